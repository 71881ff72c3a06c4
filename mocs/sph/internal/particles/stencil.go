package particles

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// A stencil holds what a particle's steps need and what depends only on the positions. Below, r leads to a neighbour.
type stencil struct {
	first, end int32     // its links in the chunk
	ghosts     int32     // how many it has
	weight     float64   // Σ w
	moment     Vector    // Σ w r
	lever      Vector    // that, plus twice the same sum over the mirror images in walls
	second     symmetric // Σ w r⊗r, with walls and ghosts
	support    float64   // the walls' share of the vertical gradient, in which they bear the weight
	drag       float64   // what the walls add to the Laplacian of the velocity, over minus that velocity
	gain       float64   // on that Laplacian, which makes it exact for a parabola at a wall
	crowding   float64   // how far the neighbours are denser than in the lattice
}

// An outline says how the liquid lies around a particle.
type outline struct {
	walls     Vector  // Σ w r over the mirror images in walls
	imbalance Vector  // Σ w r over those and the neighbours, which points to where they are too dense
	disorder  Vector  // the part of it that is not due to the free surface
	intrusion Vector  // how much nearer than half a spacing it is to walls
	held      [3]bool // It lies at an opening on that axis.
}

// A ghost stands for the missing neighbours beyond an opening or the free surface, where the pressure is known.
type ghost struct {
	door   *Door  // nil at the surface
	way    Vector // to it
	moment Vector
	weight float64 // in the diffusion of pressure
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
			r, volume := r3.Sub(l.positions[j], p.Position), l.volumes[j]
			w, f := smooth(math.Sqrt(r3.Norm2(r)))
			if filled += volume * w; int(j) == i {
				continue
			}
			c.links[used] = newLink(j, volume*f)
			weight := c.links[used].weight()
			used++
			s.weight, s.moment = s.weight+weight, r3.Add(s.moment, r3.Scale(weight, r))
			second.addOuter(weight, r)
		}
		if used%2 == 1 {
			c.links[used] = newLink(int32(i), 0) // The sums take pairs.
			used++
		}
		s.end = used
		l.addWalls(i, &second)
		l.outline(i, filled, &near, &second)
		if s.second = second; !l.hasAir { // Otherwise the surface may yet add a ghost.
			l.terms[i].set(s)
		}
		l.crowdings[i], l.pressures[i] = s.crowding, p.Pressure
		l.motions[i].set(p.Pressure, &p.Position, p.Velocity.X, p.Velocity.Y, p.Velocity.Z)
	}
}

// addWalls continues the velocity into each wall through zero, as a straight line for the drag and a parabola for the gain.
func (l *Liquid) addWalls(i int, second *symmetric) {
	p, s := &l.Particles[i], &l.stencils[i]
	var nearest float64
	var intrusion Vector
	for axis := range 3 {
		for side := range 2 {
			if gap := l.boxes[p.box].gap(p.Position, axis, side); gap < Radius && l.doorAhead(int(p.box), p.Position, axis, side) == nil {
				moment := slice(gap) * (layerMoment / slice(0.5))
				s.drag += 2 * moment / max(gap, clearance)
				second.addOuter(2*moment*gap, onAxis(axis, 1))
				if axis == 2 {
					s.support += 2 * moment * gap
				}
				*Component(&intrusion, axis) += sign(side) * max(0.5-gap, 0)
				nearest = max(nearest, moment)
			}
		}
	}
	s.gain = 1 / (1 - nearest/2)
	l.outlines[i] = outline{intrusion: intrusion}
}

// outline describes the surroundings of a particle, and adds its ghosts in openings. Filled is Σ V W.
func (l *Liquid) outline(i int, filled float64, near *nearby, second *symmetric) {
	// A wall takes less from a sum over the lattice than from the integral, since the particle itself is never in it.
	const wallShare = 0.72
	p, s, o := &l.Particles[i], &l.stencils[i], &l.outlines[i]
	share, gradient := l.coverage(int(p.box), p.Position)
	open := 1 - wallShare*(1-share)
	s.crowding, o.walls = filled/latticeSum-open, r3.Scale(-layerMoment/slice(0.5), gradient)
	s.lever = r3.Add(s.moment, r3.Scale(2, o.walls))
	o.imbalance = r3.Add(s.moment, r3.Scale(1+s.crowding/open, o.walls))

	b, submerged := &l.boxes[p.box], false
	for _, d := range b.doors {
		gap := b.gap(p.Position, d.Axis, d.sideOf(int(p.box)))
		if d.Closed || !d.isOpening() || gap >= Radius {
			continue
		}
		outward, missing := d.outward(), slice(gap)*(layerMoment/slice(0.5))
		way := r3.Scale(gap, outward)
		l.addGhost(i, ghost{
			door: d, way: way, moment: r3.Scale(2*missing, outward), weight: 2 * missing / max(gap, 0.5),
			offset: l.Weight * ((d.Min.Z+d.Max.Z)/2 - p.Position.Z - way.Z),
		})
		second.addOuter(2*missing*gap, outward)
		if submerged = submerged || d.Source; gap < openingReach {
			*Component(&o.imbalance, d.Axis), o.held[d.Axis] = 0, true
		}
	}
	if o.disorder = o.imbalance; l.hasAir {
		if l.patches[i] = (patch{}); !submerged {
			l.expose(i, open, near)
		}
	}
	if o.held != [3]bool{} {
		s.crowding = max(s.crowding, 0) // It lacks those outside.
	}
}

func (l *Liquid) addGhost(i int, g ghost) {
	l.ghosts[i][l.stencils[i].ghosts] = g
	l.stencils[i].ghosts++
}
