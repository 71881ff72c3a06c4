package particles

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// move carries the particles with the flow, and shifts them from where they crowd to where they are sparse.
func (l *Liquid) move(c *chunk, first, end int) {
	const shifting, mostShift = 2, 0.2 // for each spacing that the fastest particle moves, and in all; 0.3 would overshoot
	evenness := min(shifting*l.speed*l.duration, mostShift)
	var fastest float64
	c.passages = c.passages[:0]
	for i := first; i < end; i++ {
		p := &l.Particles[i]
		l.update(p, i)
		fastest = max(fastest, r3.Norm2(p.Velocity))
		step := r3.Sub(r3.Scale(l.duration, p.Velocity), r3.Scale(evenness, l.repulsion(c, i)))
		box, to, met := l.walk(int(p.box), p.Position, step, clearance)
		// The pressure stays with the place, not the particle. A steady flow is thus incompressible, whatever the stiffness.
		p.Pressure += r3.Dot(p.gradient, r3.Sub(to, p.Position))
		for axis, d := range met.doors {
			if d != nil {
				p.Tracer = cmp.Or(d.Tracer, p.Tracer)
				c.passages = append(c.passages, passage{d, math.Copysign(p.Volume, along(step, axis)), p.Tracer})
			}
		}
		if p.Position, p.box = to, int32(box); box == Outside {
			c.leavers = append(c.leavers, int32(i))
		}
		clearAxes(&p.Velocity, met.blocked)
	}
	c.speed = math.Sqrt(fastest)
}

// repulsion points away from where a particle should shift to. It is the gradient of the crowding, the disorder and the walls' push.
func (l *Liquid) repulsion(c *chunk, i int) Vector {
	const ordering = 1.5
	s, o := &l.stencils[i], &l.outlines[i]
	sum := r3.Add(r3.Add(r3.Scale(2*s.crowding, o.walls), r3.Scale(ordering, o.disorder)), o.intrusion)
	for _, k := range c.links[s.first:s.end] {
		sum = r3.Add(sum, r3.Scale(k.weight()*(s.crowding+l.crowdings[k.to()]), r3.Sub(l.positions[k.to()], l.positions[i])))
	}
	clearAxes(&sum, o.held)
	return sum
}
