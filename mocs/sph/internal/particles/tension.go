package particles

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// curve fits a sphere to the way in which the normals around an exposed particle diverge.
func (l *Liquid) curve(c *chunk, first, end int) {
	for i := first; i < end; i++ {
		s, o := &l.stencils[i], &l.patches[i]
		if o.exposure == 0 {
			continue
		}
		origin, mirrored := l.mirrors(&l.Particles[i], o)
		var weight, turn, spread float64
		var normals, ways Vector
		add := func(other *patch) {
			w, r := other.exposure, r3.Sub(other.centre, origin)
			weight, turn, spread = weight+w, turn+w*r3.Dot(other.normal, r), spread+w*r3.Norm2(r)
			normals, ways = r3.Add(normals, r3.Scale(w, other.normal)), r3.Add(ways, r3.Scale(w, r))
		}
		add(o)
		for _, k := range c.links[s.first:s.end] {
			if other := &l.patches[k.to()]; other.exposure > 0 && r3.Dot(other.normal, o.normal) > 0 {
				add(other)
			}
		}
		clearAxes(&ways, mirrored)
		o.turn, o.spread = turn-r3.Dot(normals, ways)/weight, spread-r3.Norm2(ways)/weight
	}
}

// mirrors returns the nearest point on the walls that the surface meets at a particle, and their axes.
// A fit that is symmetric about them makes the contact angle a right one.
func (l *Liquid) mirrors(p *Particle, o *patch) (origin Vector, mirrored [3]bool) {
	const reach, steepest = 1.2, 0.8
	origin = p.Position
	for axis := range 3 {
		for side := range 2 {
			gap := l.boxes[p.box].gap(p.Position, axis, side)
			if gap < reach && math.Abs(along(o.normal, axis)) < steepest && l.doorAhead(int(p.box), p.Position, axis, side) == nil {
				*Component(&origin, axis) += sign(side) * gap
				mirrored[axis] = true
			}
		}
	}
	return origin, mirrored
}

// tighten gives the ghosts on the surface the Laplace pressure of the mean curvature around.
func (l *Liquid) tighten(c *chunk, first, end int) {
	const mostCurvature, leastSpread = 1.5, 0.01
	for i := first; i < end; i++ {
		s, o := &l.stencils[i], &l.patches[i]
		if o.normal == (Vector{}) {
			continue
		}
		turn, spread := ownWeight*o.exposure*o.turn, ownWeight*o.exposure*o.spread
		for _, k := range c.links[s.first:s.end] {
			if other := &l.patches[k.to()]; other.exposure > 0 && r3.Dot(other.normal, o.normal) > 0 {
				w := other.exposure * math.Sqrt(k.weight())
				turn, spread = turn+w*other.turn, spread+w*other.spread
			}
		}
		curvature := min(max(2*turn/max(spread, leastSpread), -mostCurvature), mostCurvature)
		// The particles' centres lie half a spacing below the surface.
		l.ghosts[i][s.ghosts-1].offset = l.SurfaceTension * curvature / (1 + curvature/4)
	}
}
