package particles

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// With r = xⱼ - x, the links' weights w and the correction B, one step is
//
//	∇p     = B Σ w (pⱼ - p) r
//	ρ ∂v/∂t = -∇p + 2μ Σ w (vⱼ - v) + ρg
//	∂p/∂t  = -K Σ w ((uⱼ + u)·r - 2τ (pⱼ - p)),  where u = Bv + τ∇p.
//
// The divergence is the adjoint of the gradient. So sound gains no energy, walls need no pressure, and what one particle
// passes on another receives. The terms in τ cancel for a linear pressure.
// The sums are multiplied out, so that a link needs only its weight and one record of the neighbour.

// A motion is what accelerate reads of a neighbour. It fills a cache line.
type motion struct {
	pressure float64 // with the bulk viscosity's
	lever    Vector  // that times the position
	velocity Vector
	_        float64
}

func (m *motion) set(p *Particle, pressure float64) {
	m.pressure, m.lever, m.velocity = pressure, r3.Scale(pressure, p.Position), p.Velocity
}

// A flux is what compress reads of a neighbour.
type flux struct {
	u     Vector
	lever float64 // u·x - 2τp
}

func sumMotions(links []link, motions []motion) (pressure float64, lever, velocity Vector) {
	for _, k := range links {
		m, w := &motions[k.to], float64(k.weight)
		pressure += w * m.pressure
		lever.X, lever.Y, lever.Z = lever.X+w*m.lever.X, lever.Y+w*m.lever.Y, lever.Z+w*m.lever.Z
		velocity.X, velocity.Y, velocity.Z = velocity.X+w*m.velocity.X, velocity.Y+w*m.velocity.Y, velocity.Z+w*m.velocity.Z
	}
	return pressure, lever, velocity
}

func sumFluxes(links []link, fluxes []flux) (u Vector, lever float64) {
	for _, k := range links {
		f, w := &fluxes[k.to], float64(k.weight)
		u.X, u.Y, u.Z, lever = u.X+w*f.u.X, u.Y+w*f.u.Y, u.Z+w*f.u.Z, lever+w*f.lever
	}
	return u, lever
}

func (l *Liquid) accelerate(c *chunk, first, end int) {
	mobility := l.step / l.inertia
	for i := first; i < end; i++ {
		p, s, own := &l.Particles[i], &l.stencils[i], l.motions[i].pressure
		pressures, levers, velocities := sumMotions(c.links[s.first:s.end], l.motions)
		slope := r3.Sub(levers, r3.Add(r3.Scale(pressures, p.Position), r3.Scale(own, s.moment)))
		for k := range s.ghosts {
			g := &l.ghosts[i][k]
			slope = r3.Add(slope, r3.Scale(g.pressure()-own, g.moment))
		}
		p.gradient = s.correction.times(slope)

		viscosity := l.viscosity * s.gain
		force := r3.Sub(r3.Scale(2*viscosity, r3.Sub(velocities, r3.Scale(s.weight, p.Velocity))), p.gradient)
		force.Z -= l.Weight
		// The drag is implicit, since it has no bound near a wall.
		p.Velocity = r3.Scale(1/(1+mobility*viscosity*s.drag), r3.Add(p.Velocity, r3.Scale(mobility, force)))

		u := r3.Add(s.correction.times(p.Velocity), r3.Scale(l.seepage, p.gradient))
		l.fluxes[i] = flux{u, r3.Dot(u, p.Position) - 2*l.seepage*own}
	}
}

func (l *Liquid) compress(c *chunk, first, end int) {
	for i := first; i < end; i++ {
		p, s := &l.Particles[i], &l.stencils[i]
		us, levers := sumFluxes(c.links[s.first:s.end], l.fluxes)
		divergence := levers - r3.Dot(us, p.Position) + r3.Dot(l.fluxes[i].u, s.moment) + 2*l.seepage*s.weight*l.motions[i].pressure
		for k := range s.ghosts {
			divergence += l.outflow(i, &l.ghosts[i][k])
		}
		p.Pressure -= l.step * l.stiffness * divergence
		l.motions[i].set(p, p.Pressure-l.bulkViscosity*divergence)
	}
}

// outflow returns what passes from a particle to one of its ghosts, for each of its volume.
func (l *Liquid) outflow(i int, g *ghost) float64 {
	return r3.Dot(l.fluxes[i].u, g.moment) - l.seepage*g.weight*(g.pressure()-l.motions[i].pressure)
}

// move carries the particles with the flow, and shifts them from where they crowd to where they are sparse.
func (l *Liquid) move(c *chunk, first, end int) {
	const mostShift = 0.4
	shift := min(shifting*l.speed*l.duration, mostShift)
	var fastest float64
	for i := first; i < end; i++ {
		p := &l.Particles[i]
		fastest = max(fastest, r3.Norm2(p.Velocity))
		step := r3.Sub(r3.Scale(l.duration, p.Velocity), r3.Scale(shift, l.outlines[i].imbalance))
		box, to, blocked := l.walk(int(p.box), p.Position, step, clearance)
		// The pressure stays with the place, not the particle. A steady flow is thus incompressible, whatever the stiffness.
		p.Pressure += r3.Dot(p.gradient, r3.Sub(to, p.Position))
		p.Position, p.box = to, int32(box)
		for axis, hit := range blocked {
			if hit {
				*Component(&p.Velocity, axis) = 0
			}
		}
	}
	c.speed = math.Sqrt(fastest)
}
