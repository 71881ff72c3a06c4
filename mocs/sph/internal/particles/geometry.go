package particles

import "gonum.org/v1/gonum/spatial/r3"

// A Vector is a point or a direction. The z axis points up.
type Vector = r3.Vec

// Component returns the address of x, y or z for the axis 0, 1 or 2.
func Component(v *Vector, axis int) *float64 {
	switch axis {
	case 0:
		return &v.X
	case 1:
		return &v.Y
	}
	return &v.Z
}

func along(v Vector, axis int) float64 { return *Component(&v, axis) }

func onAxis(axis int, length float64) (v Vector) {
	*Component(&v, axis) = length
	return v
}

func clearAxes(v *Vector, axes [3]bool) {
	for axis, chosen := range axes {
		if chosen {
			*Component(v, axis) = 0
		}
	}
}

// A Box is a convex piece of the envelope. Its faces are walls, except where it has doors.
type Box struct {
	r3.Box
	Level  float64 // how high the liquid stands in it at the start
	Tracer int32   // of that liquid
	IsTank bool

	doors []*Door
	cells cells
}

// Outside stands for the box beyond an opening.
const Outside = -1

// A Door is a rectangle through which two boxes meet, or an opening of one box to a reservoir.
type Door struct {
	r3.Box        // flat along the axis
	Axis   int    // of its normal
	Sides  [2]int // the boxes below and above it on that axis
	Closed bool
	Tracer int32 // what passing particles become, unless it is zero

	// These are for an opening.
	Pressure float64 // at its centre
	Source   bool    // No air comes near it.
	Pumped   bool    // The pressure follows from Inflow.
	Inflow   float64

	index  int
	passed float64 // the volume so far, along the axis

	lanes      []lane
	laneVolume float64
	lanePitch  float64       // the distance between the particles of one lane
	rim        []rimParticle `fmi:"-"`
}

func (d *Door) isOpening() bool { return d.Sides[0] == Outside || d.Sides[1] == Outside }

// sideOf returns 1 if the door is in the box's upper face on its axis, and 0 if in the lower.
func (d *Door) sideOf(box int) int {
	if d.Sides[0] == box {
		return 1
	}
	return 0
}

func (d *Door) beyond(box int) int { return d.Sides[d.sideOf(box)] }

// inner returns the box of an opening.
func (d *Door) inner() int { return d.beyond(Outside) }

// outward returns the normal of an opening.
func (d *Door) outward() Vector { return onAxis(d.Axis, sign(d.sideOf(d.inner()))) }

// Area returns the size of the rectangle.
func (d *Door) Area() float64 {
	size := d.Size()
	return along(size, (d.Axis+1)%3) * along(size, (d.Axis+2)%3)
}

// faces reports whether x lies before or behind the rectangle.
func (d *Door) faces(x Vector) bool {
	return (d.Axis == 0 || d.Min.X <= x.X && x.X <= d.Max.X) &&
		(d.Axis == 1 || d.Min.Y <= x.Y && x.Y <= d.Max.Y) &&
		(d.Axis == 2 || d.Min.Z <= x.Z && x.Z <= d.Max.Z)
}

func sign(side int) float64 { return float64(2*side - 1) }

// gap returns the distance from x to a face of the box.
func (b *Box) gap(x Vector, axis, side int) float64 {
	if side == 0 {
		return along(x, axis) - along(b.Min, axis)
	}
	return along(b.Max, axis) - along(x, axis)
}

// doorAhead returns the open door that one meets on going from x to a face of a box, or nil for a wall.
func (l *Liquid) doorAhead(box int, x Vector, axis, side int) *Door {
	for _, d := range l.boxes[box].doors {
		if d.Axis == axis && !d.Closed && d.sideOf(box) == side && d.faces(x) {
			return d
		}
	}
	return nil
}

// An encounter is what lay on a particle's way.
type encounter struct {
	blocked [3]bool  // by a wall, on each axis
	doors   [3]*Door // that it passed
}

// walk goes from x by a step, one axis at a time, so that it can change boxes only through doors.
// It ends at least the clearance away from walls.
func (l *Liquid) walk(box int, x, step Vector, clearance float64) (endBox int, end Vector, met encounter) {
	for axis := range 3 {
		at := Component(&x, axis)
		*at += along(step, axis)
		for side := 0; side < 2; side++ {
			gap := l.boxes[box].gap(x, axis, side)
			if gap >= clearance {
				continue
			}
			switch d := l.doorAhead(box, x, axis, side); {
			case d == nil:
				*at += sign(side) * (gap - clearance)
				met.blocked[axis] = true
			case gap >= 0:
			default:
				if box, met.doors[axis] = d.beyond(box), d; box == Outside {
					return Outside, x, met
				}
				side-- // The next box ends somewhere too.
			}
		}
	}
	return box, x, met
}

// coverage returns the share of the smoothing kernel around x that is not in walls, and its gradient.
func (l *Liquid) coverage(box int, x Vector) (share float64, gradient Vector) {
	own := &l.boxes[box]
	share, gradient = shareOf(own.Box, x)
	for _, d := range own.doors {
		if d.Closed || own.gap(x, d.Axis, d.sideOf(box)) >= Radius {
			continue
		}
		var next r3.Box
		if d.isOpening() {
			deep := r3.Scale(Radius, d.outward())
			next = r3.Box{Min: d.Min, Max: r3.Add(d.Max, deep)}
			if d.Sides[0] == Outside {
				next = r3.Box{Min: r3.Add(d.Min, deep), Max: d.Max}
			}
		} else {
			next = l.boxes[d.beyond(box)].Box
		}
		s, g := shareOf(next, x)
		share, gradient = share+s, r3.Add(gradient, g)
	}
	return share, gradient
}
