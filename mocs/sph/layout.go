package sph

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

type vector = r3.Vec

// A part is a box of the envelope. In its own frame x leads from P to N, y to the left and z up.
type part struct {
	path   string
	index  int
	size   vector // in its own frame
	faces  []*face
	level  float64 // +Inf if it is full
	tracer Tracer
	isTank bool

	placed bool
	centre vector
	axes   [3]vector // those of its own frame
}

// A side is a face of a part in its own frame: the normal, and the way up from the floor of a channel that leaves there.
type side struct{ outward, up vector }

var (
	back   = side{vector{X: -1}, vector{Z: 1}}
	front  = side{vector{X: 1}, vector{Z: 1}}
	left   = side{vector{Y: 1}, vector{Z: 1}}
	right  = side{vector{Y: -1}, vector{Z: 1}}
	top    = side{vector{Z: 1}, vector{X: -1}}
	bottom = side{vector{Z: -1}, vector{X: 1}}
)

// A face is the terminal of a part.
type face struct {
	attached
	part *part
	side side
}

func (d declaration) addPart(size vector, empty bool, tracer Tracer) *part {
	p := &part{path: d.path, index: len(d.parts), size: size, tracer: tracer}
	if !empty {
		p.level = math.Inf(1)
	}
	d.require(tracer >= 0, "its Tracer is %d; number the species from 1, or give 0 for the clear liquid", tracer)
	d.parts, d.tracers[tracer] = append(d.parts, p), true
	return p
}

func (p *part) addFace(d declaration, t *Terminal, s side) {
	f := &face{part: p, side: s}
	d.attach(f, t)
	p.faces = append(p.faces, f)
}

func (p *part) inRow(d declaration, in, out *Terminal) {
	p.addFace(d, in, back)
	p.addFace(d, out, front)
}

// turned takes a direction from the part's frame to the envelope's.
func (p *part) turned(v vector) vector {
	return r3.Add(r3.Scale(v.X, p.axes[0]), r3.Add(r3.Scale(v.Y, p.axes[1]), r3.Scale(v.Z, p.axes[2])))
}

// towards returns the way from the part's centre to the face, edge or corner in a direction of its own frame.
func (p *part) towards(v vector) vector {
	return p.turned(vector{X: v.X * p.size.X / 2, Y: v.Y * p.size.Y / 2, Z: v.Z * p.size.Z / 2})
}

func (p *part) box() r3.Box {
	corner := p.towards(vector{X: 1, Y: 1, Z: 1})
	return r3.Box{Min: r3.Sub(p.centre, corner), Max: r3.Add(p.centre, corner)}.Canon()
}

func (f *face) outward() vector { return f.part.turned(f.side.outward) }
func (f *face) up() vector      { return f.part.turned(f.side.up) }

// sill returns the middle of the face's lower edge. The sills of joined faces coincide.
func (f *face) sill() vector {
	return r3.Add(f.part.centre, f.part.towards(r3.Sub(f.side.outward, f.side.up)))
}

func (f *face) rectangle() r3.Box {
	middle := r3.Add(f.part.centre, f.part.towards(f.side.outward))
	corner := f.part.towards(r3.Add(f.side.up, r3.Cross(f.side.up, f.side.outward)))
	return r3.Box{Min: r3.Sub(middle, corner), Max: r3.Add(middle, corner)}.Canon()
}

// placeAgainst turns and moves the face's part so that it meets the other face.
func (f *face) placeAgainst(other *face) {
	p, outward, up := f.part, r3.Scale(-1, other.outward()), other.up()
	across, ownAcross := r3.Cross(up, outward), r3.Cross(f.side.up, f.side.outward)
	for i, axis := range [3]vector{{X: 1}, {Y: 1}, {Z: 1}} {
		p.axes[i] = r3.Add(r3.Scale(r3.Dot(axis, f.side.outward), outward),
			r3.Add(r3.Scale(r3.Dot(axis, f.side.up), up), r3.Scale(r3.Dot(axis, ownAcross), across)))
	}
	p.centre, p.placed = r3.Sub(other.sill(), f.sill()), true
}

// place lays the parts out from the first tank, or else the first part. That one heads along x, with the sill of its P at the origin.
func (e *envelope) place() {
	first := e.parts[max(slices.IndexFunc(e.parts, func(p *part) bool { return p.isTank }), 0)]
	first.axes, first.placed = [3]vector{{X: 1}, {Y: 1}, {Z: 1}}, true
	first.centre = r3.Scale(-1, first.faces[0].sill())
	for queue := []*part{first}; len(queue) > 0; queue = queue[1:] {
		for _, f := range queue[0].faces {
			_, beyond := f.follow()
			if other, isFace := beyond.(*face); isFace && !other.part.placed {
				other.placeAgainst(f)
				queue = append(queue, other.part)
			}
		}
	}
}

// checkLayout refuses loops that do not close, tanks that lie on their side, and parts that run into each other.
func (e *envelope) checkLayout() {
	for _, p := range e.parts {
		d, slack := declaration{e, p.path}, 1e-6*shortest(p.size)
		d.require(!p.isTank || p.axes[2].Z == 1, "the bends before it leave it on its side or upside down; add a Bend that levels the channel")
		for _, f := range p.faces {
			_, beyond := f.follow()
			other, isFace := beyond.(*face)
			if !isFace || other.part.index > p.index {
				continue
			}
			if miss := r3.Sub(other.sill(), f.sill()); other.outward() != r3.Scale(-1, f.outward()) {
				d.require(false, "the loop does not close, since %s does not face %s; add or turn a Bend", f.path, other.path)
			} else {
				d.require(r3.Norm(miss) <= slack, "the loop does not close, since %s lies (%.4g, %.4g, %.4g) m from %s; change a Length",
					other.path, miss.X, miss.Y, miss.Z, f.path)
			}
		}
		box := p.box()
		for _, other := range e.parts[:p.index] {
			if shortest(common(box, other.box()).Size()) > slack {
				d.require(false, "it runs into %s; change a Length or a Turn", other.path)
			}
		}
	}
}

// common returns the intersection of two boxes. It has a negative size if there is none.
func common(a, b r3.Box) r3.Box {
	return r3.Box{
		Min: vector{X: max(a.Min.X, b.Min.X), Y: max(a.Min.Y, b.Min.Y), Z: max(a.Min.Z, b.Min.Z)},
		Max: vector{X: min(a.Max.X, b.Max.X), Y: min(a.Max.Y, b.Max.Y), Z: min(a.Max.Z, b.Max.Z)},
	}
}

func shortest(size vector) float64 { return min(size.X, size.Y, size.Z) }

// axisOf returns 0, 1 or 2 for a unit vector along x, y or z.
func axisOf(direction vector) int { return int(math.Abs(direction.Y + 2*direction.Z)) }
