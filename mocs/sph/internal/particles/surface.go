package particles

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// meetsAir reports whether a particle is at the free surface: it lacks neighbours on one side, and a particle would fit there.
// The second condition keeps mere disorder from opening a leak in a liquid under pressure.
func (l *Liquid) meetsAir(p *Particle, o *outline, near *nearby) bool {
	const leastMissing, reach, wallGap, openingGap = 0.15, 1.2, 0.4, 0.9
	missing := math.Sqrt(r3.Norm2(o.imbalance))
	if missing < leastMissing*o.open {
		return false
	}
	box, spot, _ := l.walk(int(p.box), p.Position, r3.Scale(-reach/missing, o.imbalance), wallGap)
	if box == Outside {
		return false
	}
	for _, d := range l.boxes[box].doors {
		if gap := l.boxes[box].gap(spot, d.Axis, d.sideOf(box)); d.isOpening() && !d.Closed && gap < openingGap {
			spot = r3.Add(spot, r3.Scale(gap-openingGap, d.outward()))
		}
	}
	for _, j := range near.all() {
		if r3.Norm2(r3.Sub(l.positions[j], spot)) < 1 {
			return false
		}
	}
	return true
}

// curve gives the surface its Laplace pressure, from the way in which the normals of neighbours diverge.
// It also takes out of the imbalance what a smooth surface has anyway.
func (l *Liquid) curve(c *chunk, first, end int) {
	const leastWet, mostCurvature = 0.6, 1.5
	for i := first; i < end; i++ {
		s, o := &l.stencils[i], &l.outlines[i]
		if o.normal == (Vector{}) {
			continue
		}
		mean := o.normal
		var turn, spread float64
		for _, k := range c.links[s.first:s.end] {
			if other := l.outlines[k.to].normal; r3.Dot(other, o.normal) > 0 {
				r, w := r3.Sub(l.positions[k.to], l.positions[i]), math.Sqrt(float64(k.weight))
				turn, spread = turn+w*r3.Dot(r3.Sub(other, o.normal), r), spread+w*r3.Norm2(r)
				mean = r3.Add(mean, r3.Scale(w, other))
			}
		}
		if spread > 0 {
			// The particles' centres lie half a spacing below the surface.
			curvature := min(max(2*turn/spread, -mostCurvature), mostCurvature)
			l.ghosts[i][s.ghosts-1].offset = l.SurfaceTension * curvature / (1 + curvature/4)
		}
		if o.wet < leastWet {
			o.imbalance = Vector{} // Spray has no order to keep.
		} else {
			o.imbalance = r3.Add(o.imbalance, r3.Scale(layerMoment*o.open/math.Sqrt(r3.Norm2(mean)), mean))
		}
	}
}
