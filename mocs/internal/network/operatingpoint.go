package network

import (
	"math"
	"slices"
)

// holdingConductance ties a held unknown to its value in the operating point.
const holdingConductance = 1e10

// searchOperatingPoint runs the searches that [System.Search] tells apart. If both fail, the first says why.
func (s *solver) searchOperatingPoint() failure {
	of := s.system.search
	if of == One {
		return s.untilQuiet((*solver).operatingPoint)
	}
	s.signals[of] = 1
	failed := s.untilQuiet((*solver).operatingPoint)
	if failed.kind == singular {
		if s.signals[of] = 2; s.untilQuiet((*solver).operatingPoint).kind == sound {
			failed = failure{}
		} else {
			s.signals[of] = 1
			failed = s.untilQuiet((*solver).operatingPoint) // The message reads the matrix.
		}
	}
	s.signals[of] = 0
	return failed
}

// operatingPoint finds where all rates are zero, and leaves that as the step's end.
func (s *solver) operatingPoint() failure {
	_, t := s.sampleSources(0, 0)
	s.followSuggestions(t)
	s.leavePoles(t)
	s.prepareSteady(0, 1)
	failed := s.insist(&s.steady, t, s.start.x, s.end.x, s.end.q)
	if failed.kind != sound && len(s.devices) > 0 && s.powerUp(t) {
		if s.prepareSteady(0, 1); s.insist(&s.steady, t, s.middle.x, s.end.x, s.end.q).kind == sound {
			return failure{}
		}
	}
	return failed
}

// absent stands in for a device.
type absent struct{}

func (absent) Evaluate(_ float64, _ []float64, r *Response) {
	clear(r.Flow)
	clear(r.FlowSlope)
}

// leavePoles moves a guess at which devices have a pole, as a load of constant power has at 0 V, to the solution
// without them. From the pole itself the iteration would reach the nearest solution, which is the unstable one.
func (s *solver) leavePoles(t float64) {
	const pole = 1e20
	s.newton.evaluate(t, s.start.x, s.start.x)
	found := false
	for i := range s.newton.parts {
		if slices.ContainsFunc(s.newton.parts[i].response.Flow, func(f float64) bool { return !(math.Abs(f) < pole) }) {
			defer func(d Device) { s.devices[i] = d }(s.devices[i])
			s.devices[i], found = absent{}, true
		}
	}
	if found {
		s.improveGuess(t)
	}
}

// followSuggestions moves the guess to the solution with the suggested unknowns held.
func (s *solver) followSuggestions(t float64) {
	if s.suggesting = slices.ContainsFunc(s.system.unknowns, func(u unknown) bool { return u.suggested }); s.suggesting {
		s.improveGuess(t)
	}
	s.suggesting = false
}

func (s *solver) improveGuess(t float64) {
	if s.prepareSteady(0, 1); s.insist(&s.steady, t, s.start.x, s.end.x, s.end.q).kind == sound {
		copy(s.start.x, s.end.x)
	}
}

// prepareSteady factors G + αC with the held unknowns tied down, and sets the right side to a share of the sources.
func (s *solver) prepareSteady(alpha, share float64) {
	clear(s.right)
	s.drive(s.right, s.signals)
	s.combine(s.matrix.Values, 1, alpha)
	for i, u := range s.system.unknowns {
		if u.held || u.suggested && s.suggesting {
			s.matrix.Values[s.diagonal[i]] += holdingConductance
			s.right[i] += holdingConductance * s.first.x[i]
		}
		s.right[i] *= share
	}
	s.steady.alpha = alpha
	s.cache.factor(&s.steady)
}

// powerUp is the last resort: it switches the system on from rest, and follows it with ever longer backward Euler steps.
// Its own storage then tames loops of high gain. The result is the step's middle.
func (s *solver) powerUp(t float64) (rests bool) {
	const rise, longest, rounds = 1e-9, 1e6, 1000
	clear(s.middle.x)
	clear(s.middle.q)
	elapsed, h := 0.0, rise/100
	for round := 0; round < rounds && h < longest && h > shortestStep; round++ {
		s.prepareSteady(1/h, min((elapsed+h)/rise, 1))
		for i, r := range s.stored {
			s.right[r.row] += s.middle.q[i] / h
		}
		copy(s.end.x, s.middle.x)
		if s.newton.solve(&s.steady, t, s.right, s.middle.x, s.end.x, s.end.q, true).kind == sound {
			s.middle.copyFrom(&s.end)
			elapsed, h = elapsed+h, 2*h
		} else {
			h /= 8
		}
	}
	return h >= longest
}
