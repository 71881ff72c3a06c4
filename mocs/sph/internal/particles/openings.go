package particles

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// openingReach is the depth to which particles feel an opening.
const openingReach = 1.5

// A lane is a row of particles that wait outside an opening, and move as the nearest one inside does.
type lane struct {
	mouth Vector
	depth float64  // of the next one; it is negative until that has entered
	lead  Particle `fmi:"-"`
}

func (d *Door) layOutLanes(inner *Box) {
	mouths, cell := lattice(d.Box)
	_, innerCell := lattice(inner.Box)
	d.lanePitch = along(innerCell, d.Axis)
	d.laneVolume = d.lanePitch * along(cell, (d.Axis+1)%3) * along(cell, (d.Axis+2)%3)
	d.rim = make([]rimGhost, 0, 4*len(mouths))
	for _, mouth := range mouths {
		d.lanes = append(d.lanes, lane{mouth: mouth, depth: -d.lanePitch / 2})
	}
}

func (l *Liquid) advanceLanes() {
	var near nearby
	for _, d := range l.doors {
		if d.Closed || !d.isOpening() {
			continue
		}
		inward := r3.Scale(-1, d.outward())
		for k := range d.lanes {
			lane := &d.lanes[k]
			spot := r3.Add(lane.mouth, r3.Scale(max(lane.depth, -1)+d.lanePitch, inward))
			l.findNear(d.inner(), spot, &near)
			nearest, least := -1, 1.0
			for _, j := range near.all() {
				if distance := r3.Norm2(r3.Sub(l.positions[j], spot)); distance < least {
					nearest, least = int(j), distance
				}
			}
			if nearest < 0 {
				continue // The lane is dry.
			}
			lane.lead = l.Particles[nearest]
			if lane.depth += l.duration * r3.Dot(lane.lead.Velocity, inward); lane.depth < -d.lanePitch {
				lane.depth += d.lanePitch
			}
		}
	}
}

// exchange drops the particles that have left, and adds those that have entered.
func (l *Liquid) exchange() error {
	kept := 0
	for i := range l.Particles {
		if l.Particles[i].box != Outside {
			l.Particles[kept] = l.Particles[i]
			kept++
		}
	}
	l.Particles = l.Particles[:kept]
	for _, d := range l.doors {
		for k := range d.lanes {
			for lane := &d.lanes[k]; lane.depth > 0; lane.depth -= d.lanePitch {
				if len(l.Particles) == len(l.unsorted) {
					return ErrUnstable
				}
				p := lane.lead
				p.Position = r3.Sub(lane.mouth, r3.Scale(min(lane.depth, Radius), d.outward()))
				p.Pressure += r3.Dot(p.gradient, r3.Sub(p.Position, lane.lead.Position))
				p.Volume, p.Tracer, p.box = d.laneVolume, d.Tracer, int32(d.inner())
				l.Particles = append(l.Particles, p)
			}
		}
	}
	return nil
}

// findRims lists the particles that have a ghost in each pumped opening.
func (l *Liquid) findRims() {
	if !slices.ContainsFunc(l.doors, func(d *Door) bool { return d.Pumped }) {
		return
	}
	for _, d := range l.doors {
		d.rim = d.rim[:0]
	}
	for i := range l.Particles {
		for k := range l.stencils[i].ghosts {
			if d := l.ghosts[i][k].door; d != nil && d.Pumped {
				d.rim = append(d.rim, rimGhost{int32(i), k})
			}
		}
	}
}

// A rimGhost names one of a particle's ghosts.
type rimGhost struct{ particle, ghost int32 }

// pump treats each pumped opening as one more layer of liquid, which the pump fills and the envelope drains.
// Its pressure is thus even, and the flow enters with the profile of the channel.
func (l *Liquid) pump() {
	for _, d := range l.doors {
		if !d.Pumped {
			continue
		}
		d.excess = d.Inflow
		for _, r := range d.rim {
			d.excess += l.Particles[r.particle].Volume * l.outflow(int(r.particle), &l.ghosts[r.particle][r.ghost])
		}
	}
}

func (l *Liquid) applyPumps() {
	for _, d := range l.doors {
		if d.Pumped {
			d.Pressure += l.step * l.stiffness * d.excess / d.Area()
		}
	}
}
