package network

// holdingConductance ties a held unknown to its value in the operating point.
const holdingConductance = 1e10

// operatingPoint finds where all rates are zero, and leaves that as the step's end.
func (s *solver) operatingPoint() failure {
	t := s.sampleSources(0)
	s.prepareSteady(0, 1)
	failed := s.insist(&s.steady, t, s.start.x, s.end.x, s.end.q)
	if failed.kind != sound && len(s.devices) > 0 && s.powerUp(t) {
		if s.prepareSteady(0, 1); s.insist(&s.steady, t, s.middle.x, s.end.x, s.end.q).kind == sound {
			return failure{}
		}
	}
	return failed
}

// prepareSteady factors G + αC with the held unknowns tied down, and sets the right side to a share of the sources.
func (s *solver) prepareSteady(alpha, share float64) {
	clear(s.right)
	s.drive(s.right)
	s.combine(s.matrix.Values, 1, alpha)
	for i, u := range s.system.unknowns {
		if u.held {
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
		if s.newton.solve(&s.steady, t, s.right, s.middle.x, s.end.x, s.end.q, patientIterations).kind == sound {
			s.middle.copyFrom(&s.end)
			elapsed, h = elapsed+h, 2*h
		} else {
			h /= 8
		}
	}
	return h >= longest
}
