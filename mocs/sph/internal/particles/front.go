package particles

import "math"

// A passage is a particle that has gone through a door. Its volume counts along the door's axis.
type passage struct {
	door   *Door
	volume float64
	tracer int32
}

func (p passage) count() {
	p.door.passed += p.volume
	for _, t := range p.door.tallies {
		if t.tracer == p.tracer {
			t.passed += p.volume
		}
	}
}

// A Tally is how much of one tracer has passed a door.
type Tally struct {
	door   *Door
	tracer int32
	passed float64
}

// NewTally starts to count a tracer.
func (d *Door) NewTally(tracer int32) *Tally {
	t := &Tally{door: d, tracer: tracer}
	d.tallies = append(d.tallies, t)
	return t
}

// FrontHasPassed reports whether more of a tracer is past a door than other liquid is left behind among the tracer.
// That is when a plug would arrive, whatever the profile. The time at which half of a section is the tracer
// is near to it, but depends on the few speeds that the layers of particles have.
func (l *Liquid) FrontHasPassed(t *Tally) bool {
	if t.passed == 0 {
		return false
	}
	// A negative volume marks a box that the tracer has not reached.
	clear(l.untraced)
	for i := range l.Particles {
		if p := &l.Particles[i]; p.Tracer != t.tracer {
			l.untraced[p.box] -= p.Volume
		}
	}
	for i := range l.Particles {
		if p := &l.Particles[i]; p.Tracer == t.tracer {
			l.untraced[p.box] = math.Abs(l.untraced[p.box])
		}
	}
	return math.Abs(t.passed) >= l.backlog(t.door, t.passed)
}

// backlog returns how much of the untraced liquid upstream is bound for a door, if that goes on getting its share of the flow.
func (l *Liquid) backlog(d *Door, direction float64) float64 {
	box := d.Sides[0]
	if direction < 0 {
		box = d.Sides[1]
	}
	if box == Outside || l.untraced[box] < 0 {
		return 0
	}
	volume, left := l.untraced[box], 0.0
	l.untraced[box] = -1 // A loop ends here.
	for _, other := range l.boxes[box].doors {
		if out := other.passed * sign(other.sideOf(box)); out > 0 {
			left += out
		} else if out < 0 && other != d {
			volume += l.backlog(other, other.passed)
		}
	}
	return volume * min(math.Abs(d.passed)/max(left, 1), 1)
}
