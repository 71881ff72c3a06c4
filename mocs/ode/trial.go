package ode

import "github.com/fmugen/fmugen/mocs/internal/newton"

// Rates implements [integrate.System].
func (s *solver) Rates(offset float64, x, dst []float64) bool {
	s.clockRead = false
	defined := s.try(s.timeAt(offset), x, nil)
	if s.timeVarying = s.timeVarying || s.clockRead; !defined {
		return false
	}
	for i, rate := range s.rates {
		if dst[i] = rate; !isFinite(rate) {
			if s.loud {
				s.failRate(i)
			}
			return false
		}
	}
	return true
}

// Guards implements [crossing.Sampler].
func (s *solver) Guards(offset float64, dst []float64) bool {
	s.stepper.At(offset, s.point)
	return s.try(s.timeAt(offset), s.point, dst)
}

// try evaluates the system, and as many guards as fit into values. The run may never get to a trial point,
// so a NaN or a panic there only makes try return false, unless the solver is loud.
func (s *solver) try(t float64, x, values []float64) (ok bool) {
	if !s.loud {
		defer func() {
			if !ok {
				_ = recover() // If it matters, explainFailure makes it happen again.
			}
		}()
	}
	s.shown = false
	if outcome, culprit := s.evaluate(t, x, s.algebra.towards(t)); outcome != newton.Solved {
		if s.loud {
			s.failAlgebraic(outcome, culprit)
		}
		return false
	}
	if i := s.firstNaN(); i >= 0 {
		if s.loud {
			s.failOut(i)
		}
		return false
	}
	for i := range values {
		g := &s.guards[i]
		g.module.Enter()
		if values[i] = g.sign * g.value(); !isFinite(values[i]) {
			if s.loud {
				s.failGuard(i, g.sign*values[i])
			}
			return false
		}
	}
	return true
}
