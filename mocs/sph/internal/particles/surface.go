package particles

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// A patch is a particle's share in the free surface.
type patch struct {
	exposure float64 // 1 at the surface, and 0 within the liquid
	depth    float64 // below the surface, by its own neighbours

	normal, centre Vector  // the means over the exposed particles around; the normal is zero if there are none
	turn, spread   float64 // The curvature is 2·turn/spread.
}

// ownWeight is that of a particle in the means over its neighbours, a little above that of the nearest ones.
const ownWeight = 0.6

// ramp rises from 0 at low to 1 at high.
func ramp(x, low, high float64) float64 { return min(max((x-low)/(high-low), 0), 1) }

// expose finds how far a particle is at the free surface: it lacks neighbours on one side, or on all sides as in a film.
// Open is the share of the surroundings that walls leave.
func (l *Liquid) expose(i int, open float64, near *nearby) {
	// At a flat surface of the lattice the lopsidedness is 0.5. The lack is this, and falls with the depth.
	const flatLack, depthPerLack = 0.124, 2.8
	s, o, own := &l.stencils[i], &l.outlines[i], &l.patches[i]
	lopsidedness, lack := math.Sqrt(r3.Norm2(o.imbalance))/open, -s.crowding/open
	if own.exposure = ramp(lopsidedness, 0.15, 0.3) * ramp(lack, 0, 0.05); own.exposure > 0 {
		own.exposure *= ramp(l.room(&l.Particles[i], r3.Unit(r3.Scale(-1, o.imbalance)), near), 0.8, 1)
	}
	if own.depth = 0.5; o.held == [3]bool{} {
		own.exposure, own.depth = max(own.exposure, ramp(lack, 0.17, 0.27)), 0.5-(lack-flatLack)*depthPerLack
	}
	if s.crowding < 0 {
		s.crowding *= 1 - own.exposure
	}
}

// room returns how far the particles are from a spot beside one of them, up to 1.
// Asking for room keeps mere disorder from opening a leak in a liquid under pressure.
func (l *Liquid) room(p *Particle, outward Vector, near *nearby) float64 {
	const reach, wallGap, openingGap = 1.15, 0.4, 0.9
	box, spot, _ := l.walk(int(p.box), p.Position, r3.Scale(reach, outward), wallGap)
	if box == Outside {
		return 0
	}
	for _, d := range l.boxes[box].doors {
		if gap := d.distance(spot); d.isOpening() && !d.Closed && gap < openingGap {
			spot = r3.Add(spot, r3.Scale(gap-openingGap, d.outward()))
		}
	}
	least := 1.0
	for _, j := range near.all() {
		least = min(least, r3.Norm2(r3.Sub(l.positions[j], spot)))
	}
	return math.Sqrt(least)
}

// skin gives the particles near the surface a ghost on it. The surface is the mean of what the exposed ones around say,
// since its roughness would otherwise stir the liquid for ever.
func (l *Liquid) skin(c *chunk, first, end int) {
	const leastDepth, flattening = 0.25, 0.5
	for i := first; i < end; i++ {
		s, o, own := &l.stencils[i], &l.outlines[i], &l.patches[i]
		var near, weight, depth float64
		var normal, way Vector
		add := func(j int32, w float64) {
			w *= l.patches[j].exposure
			near, weight, depth = max(near, ramp(w, 0, 0.1)), weight+w, depth+w*l.patches[j].depth
			normal = r3.Sub(normal, r3.Scale(w, l.outlines[j].imbalance))
			way = r3.Add(way, r3.Scale(w, r3.Sub(l.positions[j], l.positions[i])))
		}
		add(int32(i), ownWeight)
		for _, k := range c.links[s.first:s.end] {
			if l.patches[k.to()].exposure > 0 && r3.Dot(l.outlines[k.to()].imbalance, o.imbalance) >= 0 {
				add(k.to(), math.Sqrt(k.weight()))
			}
		}
		if near > 0 {
			normal = r3.Scale(1/max(math.Sqrt(r3.Norm2(normal)), 1e-9), normal)
			own.normal, own.centre = normal, r3.Add(l.positions[i], r3.Scale(1/weight, way))
			depth = (depth + r3.Dot(way, normal)) / weight
			missing, protrusion := near*max(-r3.Dot(o.imbalance, normal), 0), own.exposure*min(max(0.5-depth, -0.5), 0.5)
			o.disorder = r3.Add(o.imbalance, r3.Scale(missing+flattening*protrusion, normal))

			depth = max(depth, leastDepth)
			l.addGhost(i, ghost{way: r3.Scale(depth, normal), moment: r3.Scale(2*missing, normal), weight: own.exposure})
			s.second.addOuter(2*missing*depth, normal)
			thickening := 1 + near*(l.skinViscosity/l.viscosity-1)
			s.gain, s.drag = s.gain*thickening, s.drag/thickening
		}
		l.terms[i].set(s)
	}
}
