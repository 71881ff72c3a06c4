package particles

import (
	"math"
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
	mouths, cell := lattice(d.Box, false)
	_, innerCell := lattice(inner.Box, false)
	d.lanePitch = along(innerCell, d.Axis)
	d.laneVolume = d.lanePitch * along(cell, (d.Axis+1)%3) * along(cell, (d.Axis+2)%3)
	d.rim = make([]rimParticle, 0, 4*len(mouths))
	for _, mouth := range mouths {
		d.lanes = append(d.lanes, lane{mouth: mouth, depth: -d.lanePitch / 2})
	}
}

// advanceLanes lets as much liquid in as the last step has drawn, with the profile that the nearest particles have.
func (l *Liquid) advanceLanes() {
	for _, d := range l.doors {
		if d.Closed || !d.isOpening() {
			continue
		}
		inward := r3.Scale(-1, d.outward())
		var profile, wet float64
		for k := range d.lanes {
			if l.findLead(d, &d.lanes[k]) {
				profile, wet = profile+r3.Dot(d.lanes[k].lead.Velocity, inward), wet+1
			}
		}
		speed, gain := d.Inflow/d.Area(), 1.0
		if !d.Pumped {
			speed = l.speedInto(d)
		}
		if profile > 0 {
			gain = min(max(speed*wet/profile, 0), 2)
		}
		for k := range d.lanes {
			lane := &d.lanes[k]
			if lane.depth += gain * l.duration * r3.Dot(lane.lead.Velocity, inward); lane.depth < -d.lanePitch {
				lane.depth += d.lanePitch
			}
		}
	}
}

// findLead leaves a lane at rest if it is dry.
func (l *Liquid) findLead(d *Door, lane *lane) (wet bool) {
	var near nearby
	spot := r3.Sub(lane.mouth, r3.Scale(lane.depth+d.lanePitch, d.outward()))
	l.findNear(d.inner(), spot, &near)
	least := openingReach * openingReach
	lane.lead = Particle{}
	for _, j := range near.all() {
		if distance := r3.Norm2(r3.Sub(l.positions[j], spot)); distance < least {
			lane.lead, least = l.Particles[j], distance
			l.update(&lane.lead, int(j))
		}
	}
	return lane.lead.Volume > 0
}

// speedInto returns the mean speed at which the liquid behind an opening moves away from it.
func (l *Liquid) speedInto(d *Door) float64 {
	var sum Vector
	var volume float64
	for _, r := range d.rim {
		sum, volume = r3.Add(sum, r3.Scale(r.weight, l.motions[r.particle].velocity)), volume+r.weight
	}
	if volume == 0 {
		return 0
	}
	return -r3.Dot(sum, d.outward()) / volume
}

// exchange drops the particles that have left, and adds those that have entered.
func (l *Liquid) exchange() error {
	for k := len(l.chunks) - 1; k >= 0; k-- {
		for _, i := range slices.Backward(l.chunks[k].leavers) {
			last := len(l.Particles) - 1
			l.Particles[i] = l.Particles[last] // The next move sorts them anyway.
			l.Particles = l.Particles[:last]
		}
		l.chunks[k].leavers = l.chunks[k].leavers[:0]
	}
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
				l.count(passage{d, -p.Volume * along(d.outward(), d.Axis), p.Tracer})
			}
		}
	}
	return nil
}

// findRims lists the particles that have a ghost in each opening.
func (l *Liquid) findRims() {
	for _, d := range l.doors {
		d.rim = d.rim[:0]
	}
	for i := range l.Particles {
		for k := range l.terms[i].ghosts {
			if d := l.ghosts[i][k].door; d != nil {
				d.rim = append(d.rim, rimParticle{i, l.Particles[i].Volume * (1 - math.Abs(d.distance(l.positions[i])-1))})
			}
		}
	}
}

// A rimParticle lies within the radius of an opening. Its weight fades towards both ends of that depth.
type rimParticle struct {
	particle int
	weight   float64
}

// pump treats each pumped opening as a cushion of liquid, which the pump fills and the envelope drains.
// Its pressure is thus even, and the flow enters with the profile of the channel.
func (l *Liquid) pump() {
	const thickness = 4
	for _, d := range l.doors {
		if d.Pumped {
			d.Pressure += l.step * l.stiffness * (d.Inflow/d.Area() - l.speedInto(d)) / thickness
		}
	}
}
