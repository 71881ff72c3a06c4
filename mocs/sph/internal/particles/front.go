package particles

import "math"

// A passage is a particle that has gone through a door. Its volume counts along the door's axis.
type passage struct {
	door   *Door
	volume float64
	tracer int32
}

func (l *Liquid) count(p passage) {
	p.door.passed += p.volume
	for side, box := range p.door.Sides {
		if box != Outside {
			l.held[box] += sign(side) * p.volume
		}
	}
	for _, f := range l.fronts {
		if f.tracer == p.tracer {
			f.crossings[p.door.index].traced += p.volume
		}
	}
}

// A Front follows the mean head of a tracer. Once it has entered a box, it goes on when all the liquid that the box held then has left,
// through each door that particles of the tracer have taken. That is when a plug would, whatever the profile and the tracer's length.
type Front struct {
	tracer    int32
	stages    []stage    // for each box
	crossings []crossing // for each door
}

type stage struct {
	entered bool
	ahead   float64 // the volume that has to leave
}

// The volumes of a crossing count along the door's axis.
type crossing struct {
	crossed bool
	traced  float64    // the tracer that has passed
	before  float64    // all that had passed before the last move
	marks   [2]float64 // and when the front entered the box on each side
}

// Follow returns the front of a tracer. It must first be called before the liquid moves.
func (l *Liquid) Follow(tracer int32) *Front {
	for _, f := range l.fronts {
		if f.tracer == tracer {
			return f
		}
	}
	f := &Front{tracer, make([]stage, len(l.boxes)), make([]crossing, len(l.doors))}
	for i := range l.boxes {
		f.stages[i].entered = l.boxes[i].Tracer == tracer && l.boxes[i].Level > 0
	}
	l.fronts = append(l.fronts, f)
	return f
}

// HasCrossed reports whether the front has reached a door.
func (f *Front) HasCrossed(d *Door) bool { return f.crossings[d.index].crossed }

func (l *Liquid) advanceFront(f *Front) {
	for _, d := range l.doors {
		c := &f.crossings[d.index]
		moved := d.passed - c.before
		if c.before = d.passed; c.crossed || moved*c.traced <= 0 {
			continue
		}
		from, to := d.Sides[0], d.Sides[1]
		if moved < 0 {
			from, to = to, from
		}
		lead := math.Abs(moved) // how far the front is beyond the door
		if d.Tracer != f.tracer {
			if from == Outside || !f.stages[from].entered {
				continue
			}
			lead = min(lead, l.displaced(f, from)-f.stages[from].ahead)
		}
		if c.crossed = lead > 0; c.crossed && to != Outside && !f.stages[to].entered {
			f.stages[to] = stage{entered: true, ahead: l.held[to] - lead}
			for _, other := range l.boxes[to].doors {
				f.crossings[other.index].marks[1-other.sideOf(to)] = other.passed
			}
		}
	}
}

// displaced returns the volume that has left a box since the front entered it.
func (l *Liquid) displaced(f *Front, box int) (volume float64) {
	for _, d := range l.boxes[box].doors {
		side := d.sideOf(box)
		volume += max(sign(side)*(d.passed-f.crossings[d.index].marks[1-side]), 0)
	}
	return volume
}
