package newton

import "math"

// differentiate builds and factors the Jacobian at the current iterate. If it is singular, it names a column.
func (s *Solver) differentiate(f System) (column int, ok bool) {
	n := len(s.z)
	copy(s.trial, s.z)
	for j := range n {
		for i := range n {
			s.jacobian.Entries[i*n+j] = 0
		}
		s.differentiateColumn(f, j)
		s.trial[j] = s.z[j]
	}
	column, s.factored = s.jacobian.Factor()
	return column, s.factored
}

// differentiateColumn widens the difference until two widths agree, since an unknown near zero
// tells nothing of how large a change must be to survive the rounding of the residuals.
func (s *Solver) differentiateColumn(f System, j int) {
	n, least := len(s.z), math.Inf(1)
	width, widest := 1e-7*s.scale(j), 0.01*max(s.scale(j), 1)
	s.resolved[j] = 0
	for round := 0; round < 12 && (width < widest || math.IsInf(least, 1)); round++ {
		if s.slopes(f, j, width, s.near) && s.slopes(f, j, 2.7*width, s.far) ||
			s.slopes(f, j, -width, s.near) && s.slopes(f, j, -2.7*width, s.far) {
			mismatch := disagreement(s.near, s.far)
			if mismatch <= 1.01*least {
				least = mismatch
				for i, slope := range s.near {
					s.jacobian.Entries[i*n+j] = slope
				}
			}
			if mismatch < 1e-3 {
				s.resolved[j] = width
				return
			}
		}
		width *= 100
	}
}

func (s *Solver) slopes(f System, j int, width float64, dst []float64) bool {
	s.trial[j] = s.z[j] + width
	if !f.Residuals(s.trial, dst) {
		return false
	}
	for i := range dst {
		dst[i] = (dst[i] - s.residual[i]) / (s.trial[j] - s.z[j])
	}
	return true
}

// disagreement is the relative distance of two vectors, and NaN if both are zero.
func disagreement(a, b []float64) float64 {
	var distance, size float64
	for i := range a {
		distance = max(distance, math.Abs(a[i]-b[i]))
		size = max(size, math.Abs(a[i]), math.Abs(b[i]))
	}
	return distance / size
}
