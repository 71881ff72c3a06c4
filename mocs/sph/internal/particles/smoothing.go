package particles

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Radius is the reach of the smoothing kernel W, Wendland's C2 function with a smoothing length of one spacing.
const Radius = 2

const (
	peak = 21 / (16 * math.Pi) // W(0)
	// latticeSum is Σ W over a cubic lattice.
	latticeSum = 1.034
	// latticeMoment is Σ F x² over a cubic lattice, with F = -W'/r. An integral would give 1.
	latticeMoment = 0.982
	// layerMoment is Σ F x over the half of the lattice on one side of a particle's layer.
	layerMoment = 0.5
)

// smooth returns W and F = -W'/r at a distance below the radius.
func smooth(r float64) (w, f float64) {
	t := 1 - r/Radius
	cube := t * t * t
	return peak * cube * t * (2*r + 1), 5 * peak / latticeMoment * cube
}

// slice returns the integral of W over a plane at the distance d.
func slice(d float64) float64 {
	s := math.Abs(d) / Radius
	if s >= 1 {
		return 0
	}
	t := 1 - s
	return 0.75 * t * t * t * t * t * (1 + s*(5+8*s))
}

// tail returns the integral of W beyond a plane at the signed distance d.
func tail(d float64) float64 {
	var far float64
	if t := 1 - math.Abs(d)/Radius; t > 0 {
		cube := t * t * t
		far = cube * cube * (3.5 + t*(1.5*t-4.5))
	}
	if d < 0 {
		return 1 - far
	}
	return far
}

// shareOf returns the integral of W over a box and its gradient, as a product over the axes. That is exact except near edges.
func shareOf(b r3.Box, x Vector) (float64, Vector) {
	low, high := r3.Sub(b.Min, x), r3.Sub(b.Max, x)
	sx, sy, sz := tail(low.X)-tail(high.X), tail(low.Y)-tail(high.Y), tail(low.Z)-tail(high.Z)
	return sx * sy * sz, Vector{
		X: (slice(low.X) - slice(high.X)) * sy * sz,
		Y: (slice(low.Y) - slice(high.Y)) * sx * sz,
		Z: (slice(low.Z) - slice(high.Z)) * sx * sy,
	}
}

// symmetric is a symmetric matrix of 3 by 3.
type symmetric struct{ xx, yy, zz, xy, xz, yz float64 }

// addOuter adds w·r⊗r.
func (m *symmetric) addOuter(w float64, r Vector) {
	x, y, z := w*r.X, w*r.Y, w*r.Z
	m.xx, m.yy, m.zz = m.xx+x*r.X, m.yy+y*r.Y, m.zz+z*r.Z
	m.xy, m.xz, m.yz = m.xy+x*r.Y, m.xz+x*r.Z, m.yz+y*r.Z
}

// boundedInverse inverts a matrix of second moments. Where a particle has too few neighbours for that, as in a film,
// it first adds to the diagonal. With all its neighbours, the trace is 3.
func (m symmetric) boundedInverse() symmetric {
	const mostTrace, padding = 5, 0.05
	for {
		xx, yy, zz := m.yy*m.zz-m.yz*m.yz, m.xx*m.zz-m.xz*m.xz, m.xx*m.yy-m.xy*m.xy
		xy, xz, yz := m.xz*m.yz-m.xy*m.zz, m.xy*m.yz-m.xz*m.yy, m.xy*m.xz-m.xx*m.yz
		if det := m.xx*xx + m.xy*xy + m.xz*xz; !(xx+yy+zz+1e-9 > mostTrace*det) {
			return symmetric{xx / det, yy / det, zz / det, xy / det, xz / det, yz / det}
		}
		m.xx, m.yy, m.zz = m.xx+padding, m.yy+padding, m.zz+padding
	}
}
