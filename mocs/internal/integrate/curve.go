package integrate

import "math"

// quartic is a state's change since the start of a step, as a polynomial in the step's share θ:
// q[0] θ + q[1] θ² + q[2] θ³ + q[3] θ⁴.
type quartic [4]float64

func (q *quartic) at(theta float64) float64 {
	return theta * (q[0] + theta*(q[1]+theta*(q[2]+theta*q[3])))
}

func (q *quartic) slope(theta float64) float64 {
	return q[0] + theta*(2*q[1]+theta*(3*q[2]+theta*4*q[3]))
}

// At sets dst to the state at an offset within the step. With no step, that is X.
func (s *Stepper) At(offset float64, dst []float64) {
	for i := range dst {
		dst[i] = s.StateAt(offset, i)
	}
}

// StateAt returns one element of what [Stepper.At] gives.
func (s *Stepper) StateAt(offset float64, i int) float64 {
	switch {
	case s.length == 0 || offset == 0:
		return s.X[i]
	case offset >= s.length:
		return s.end[i]
	}
	return s.X[i] + s.curve[i].at(offset/s.length)
}

// Retreat gives each state of x its value at the start of the step if that is within the tolerance, and reports whether any has changed.
// A curve that runs along the edge of the region in which the system is defined may stray out of it by that much.
func (s *Stepper) Retreat(x []float64) (changed bool) {
	for i, start := range s.X {
		if x[i] != start && math.Abs(x[i]-start) <= s.allowed(i, start) {
			x[i], changed = start, true
		}
	}
	return changed
}
