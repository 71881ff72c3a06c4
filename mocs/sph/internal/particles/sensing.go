package particles

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// A Place is a face of a box, at which the liquid is measured.
type Place struct {
	Box  int
	Face r3.Box
	Axis int   // of its normal
	Door *Door // nil at a wall
}

// window returns the door, or the whole face as one, and the box that can be seen beyond it.
func (at *Place) window() (window Door, beyond int) {
	switch {
	case at.Door == nil:
		return Door{Box: at.Face, Axis: at.Axis}, Outside
	case at.Door.Closed:
		return *at.Door, Outside
	}
	return *at.Door, at.Door.beyond(at.Box)
}

func (d *Door) distance(x Vector) float64 { return math.Abs(along(x, d.Axis) - along(d.Min, d.Axis)) }

// Share returns how much of the liquid before and behind a place is a tracer. The reach is at least the radius.
func (l *Liquid) Share(at *Place, reach float64, tracer int32) float64 {
	window, beyond := at.window()
	var traced, all float64
	for i := range l.Particles {
		p := &l.Particles[i]
		if (p.Box() == at.Box || p.Box() == beyond) && window.distance(p.Position) <= max(reach, Radius) && window.faces(p.Position) {
			if all += p.Volume; p.Tracer == tracer {
				traced += p.Volume
			}
		}
	}
	if all == 0 {
		return 0
	}
	return traced / all
}

// PressureAt continues the pressures of the particles near the middle of a place up to there. In the air it is zero.
func (l *Liquid) PressureAt(at *Place) float64 {
	window, beyond := at.window()
	middle := window.Center()
	var sum, weight float64
	for i := range l.Particles {
		p := &l.Particles[i]
		if r := r3.Sub(middle, p.Position); (p.Box() == at.Box || p.Box() == beyond) && r3.Norm2(r) < Radius*Radius {
			w, _ := smooth(math.Sqrt(r3.Norm2(r)))
			sum, weight = sum+w*(p.Pressure+r3.Dot(p.gradient, r)), weight+w
		}
	}
	if weight == 0 {
		return 0
	}
	return sum / weight
}

// FlowThrough returns the flow along a door's axis, as a weighted mean over the sections near it.
// Counting the particles that pass would give the same on average, but in jumps.
func (l *Liquid) FlowThrough(d *Door) (flow float64) {
	if d.Closed {
		return 0
	}
	middle, reach := l.gauge(d)
	for i := range l.Particles {
		if p := &l.Particles[i]; p.Box() == d.Sides[0] || p.Box() == d.Sides[1] {
			distance := math.Abs(along(p.Position, d.Axis) - along(d.Min, d.Axis) - middle)
			flow += p.Volume * along(p.Velocity, d.Axis) * max(reach-distance, 0) / (reach * reach)
		}
	}
	if middle == 0 && d.isOpening() { // There are no particles beyond it.
		return 2 * flow
	}
	return flow
}

// gauge chooses the sections that carry the flow of a door. In a bend or a fork, only the nearest do.
func (l *Liquid) gauge(d *Door) (middle, reach float64) {
	below, above := l.isStraight(d.Sides[0], d), l.isStraight(d.Sides[1], d)
	if below && above {
		return 0, Radius
	}
	for side, isStraight := range [2]bool{below, above} {
		if isStraight {
			reach = min(math.Floor(along(l.boxes[d.Sides[side]].Size(), d.Axis)/2+1e-3), Radius) // Whole spacings do not ripple.
			return sign(side) * reach, reach
		}
	}
	return 0, 1
}

// isStraight reports whether a box only continues a door.
func (l *Liquid) isStraight(box int, d *Door) bool {
	return box != Outside && !l.boxes[box].IsTank &&
		!slices.ContainsFunc(l.boxes[box].doors, func(other *Door) bool { return other.Axis != d.Axis })
}
