package network

const (
	quickIterations   = 12 // A shorter step is cheaper than more.
	patientIterations = 60
	homotopyRounds    = 400
)

// insist is [newton.solve] where no shorter step can help: at the start, after a jump, or where the solution itself jumps.
// It begins at from, and goes on to gmin stepping and then to source stepping.
func (s *solver) insist(f *factorization, t float64, from, x, q []float64) failure {
	copy(s.fullRight, s.right)
	copy(s.foothold, from)
	failed := s.attempt(f, t, 1, x, q)
	if failed.kind == sound || len(s.devices) == 0 {
		return failed
	}
	if s.stepShunts(f, t, x, q) || s.stepSources(f, t, x, q) {
		return failure{}
	}
	return failed
}

// attempt solves from the foothold, with a share of the right side. A solution becomes the new foothold.
func (s *solver) attempt(f *factorization, t, share float64, x, q []float64) failure {
	for i, b := range s.fullRight {
		s.right[i] = share * b
	}
	for i, unknown := range s.newton.kept {
		x[unknown], s.newton.anchor[i] = s.foothold[unknown], s.foothold[unknown]
	}
	failed := s.newton.solve(f, t, s.right, s.foothold, x, q, true)
	if failed.kind == sound {
		copy(s.foothold, x)
	}
	return failed
}

// stepShunts ties each device's unknown to its last value by a conductance, which it then takes away.
// That acts like a small capacitor, so it also follows a latch through its flip.
func (s *solver) stepShunts(f *factorization, t float64, x, q []float64) (solved bool) {
	n := s.newton
	defer func() { n.shunt = 0 }()
	shunt := 1e-2
	for round := 0; round < homotopyRounds && shunt < 1e9; round++ {
		if n.shunt = shunt; shunt < 1e-13 {
			n.shunt = 0
		}
		switch {
		case s.attempt(f, t, 1, x, q).kind != sound:
			shunt *= 10
		case n.shunt == 0:
			return true
		default:
			shunt /= 3
		}
	}
	return false
}

// stepSources raises the right side from zero.
func (s *solver) stepSources(f *factorization, t float64, x, q []float64) (solved bool) {
	clear(s.foothold)
	reached, stride := 0.0, 0.01
	for round := 0; round < homotopyRounds && reached < 1 && stride > 1e-9; round++ {
		if share := min(reached+stride, 1); s.attempt(f, t, share, x, q).kind == sound {
			reached, stride = share, 2*stride
		} else {
			stride /= 4
		}
	}
	return reached == 1
}
