package particles

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// A link leads to a neighbour. Its weight is that particle's volume times F.
type link struct {
	to     int32
	weight float32
}

// A stencil holds what a particle's steps need and what depends only on the positions. Below, r leads to a neighbour.
type stencil struct {
	first, end int32     // its links in the chunk
	ghosts     int32     // how many it has
	weight     float64   // Σ w
	moment     Vector    // Σ w r
	correction symmetric // the inverse of Σ w r⊗r, which makes the gradient of a linear pressure exact, also at walls
	drag       float64   // what the walls add to the Laplacian of the velocity, over minus that velocity
	gain       float64   // on that Laplacian, which makes it exact for a parabola at a wall
}

// An outline says how the liquid lies around a particle.
type outline struct {
	imbalance Vector  // It points to where neighbours and walls are too dense.
	normal    Vector  // out of the free surface, or zero within the liquid
	open      float64 // the share of the surroundings that walls leave
	wet       float64 // the share of that which the liquid fills
}

// A ghost stands for the missing neighbours beyond an opening or the free surface, where the pressure is known.
type ghost struct {
	door   *Door // nil at the surface
	weight float64
	moment Vector
	offset float64 // its pressure, less that of the door
}

// mostGhosts allows an opening on each side and the surface.
const mostGhosts = 5

// clearance is how near to a wall a particle can come.
const clearance = 0.1

func (g *ghost) pressure() float64 {
	if g.door == nil {
		return g.offset
	}
	return g.door.Pressure + g.offset
}

// link makes the stencils of a chunk.
func (l *Liquid) link(c *chunk, first, end int) {
	var near nearby
	var used int32
	c.crowded = false
	for i := first; i < end; i++ {
		p, s := &l.Particles[i], &l.stencils[i]
		l.findNear(int(p.box), p.Position, &near)
		if c.crowded = near.count >= min(len(near.indices), len(c.links)-int(used)); c.crowded {
			return
		}
		*s = stencil{first: used}
		var second symmetric
		var filled float64
		for _, j := range near.all() {
			r, volume := r3.Sub(l.positions[j], p.Position), l.Particles[j].Volume
			w, f := smooth(math.Sqrt(r3.Norm2(r)))
			if filled += volume * w; int(j) == i {
				continue
			}
			stored := float32(volume * f)
			c.links[used] = link{j, stored}
			used++
			weight := float64(stored)
			s.weight, s.moment = s.weight+weight, r3.Add(s.moment, r3.Scale(weight, r))
			second.addOuter(weight, r)
		}
		s.end = used
		l.addWalls(p, s)
		l.addBoundaries(i, filled, &near, &second)
		s.correction = second.boundedInverse()
		l.motions[i].set(p, p.Pressure)
	}
}

// addWalls continues the velocity into each wall through zero, as a straight line for the drag and a parabola for the gain.
func (l *Liquid) addWalls(p *Particle, s *stencil) {
	var nearest float64
	for axis := range 3 {
		for side := range 2 {
			if gap := l.boxes[p.box].gap(p.Position, axis, side); gap < Radius && l.doorAhead(int(p.box), p.Position, axis, side) == nil {
				moment := slice(gap) * (layerMoment / slice(0.5))
				s.drag += 2 * moment / max(gap, clearance)
				nearest = max(nearest, moment)
			}
		}
	}
	s.gain = 1 / (1 - nearest/2)
}

// addBoundaries makes a particle's outline and ghosts. Filled is Σ V W.
func (l *Liquid) addBoundaries(i int, filled float64, near *nearby, second *symmetric) {
	// A wall takes less from a sum over the lattice than from the integral, since the particle itself is never in it.
	const wallShare = 0.72
	p, s, o := &l.Particles[i], &l.stencils[i], &l.outlines[i]
	share, gradient := l.coverage(int(p.box), p.Position)
	*o = outline{open: 1 - wallShare*(1-share)}
	o.wet = filled / (latticeSum * o.open)
	o.imbalance = r3.Sub(s.moment, r3.Scale(o.wet*layerMoment/slice(0.5), gradient))

	// addGhost mirrors the neighbours that are missing in a direction onto one point of the boundary, and returns its distance.
	addGhost := func(door *Door, outward Vector, missing float64) (*ghost, float64) {
		depth := depthOf(missing / o.open)
		g := &l.ghosts[i][s.ghosts]
		s.ghosts++
		*g = ghost{door: door, weight: 2 * missing / depth, moment: r3.Scale(2*missing, outward)}
		second.addOuter(2*missing*depth, outward)
		return g, depth
	}
	b := &l.boxes[p.box]
	for _, d := range b.doors {
		gap := b.gap(p.Position, d.Axis, d.sideOf(int(p.box)))
		if d.Closed || !d.isOpening() || gap >= openingReach {
			continue
		}
		outward := d.outward()
		if missing := -r3.Dot(o.imbalance, outward); missing > 0 {
			g, depth := addGhost(d, outward, missing)
			height := p.Position.Z + gap*outward.Z - (d.Min.Z+d.Max.Z)/2
			g.offset = min(max(depth-gap, -0.5), 0.5)*r3.Dot(p.gradient, outward) - l.Weight*height
		}
		*Component(&o.imbalance, d.Axis) = 0
	}
	if l.hasAir && l.meetsAir(p, o, near) {
		missing := math.Sqrt(r3.Norm2(o.imbalance))
		o.normal = r3.Scale(-1/missing, o.imbalance)
		addGhost(nil, o.normal, missing)
	}
}
