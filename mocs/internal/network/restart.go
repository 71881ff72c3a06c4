package network

import "math"

const (
	// An instant is this share of the usual step: short enough for an error below any tolerance,
	// and long enough that rounding does not spoil the rates, which are differences over it.
	longInstant = 0x1p-11
	// What is over within this share, of a step of at most 0.1 ms, counts as an impulse.
	shortInstant = 0x1p-24
	firstInstant = 0x1p-22 // s, the longest that is tried at the start
)

// restart finds the unknowns and the rates just after a jump, and leaves them as the step's end.
func (s *solver) restart() failure {
	usual := s.ladder[s.rung].length
	long, short := usual*longInstant, min(usual, 1e-4)*shortInstant
	instant := long
	if !s.moved && s.controlled { // The first step says nothing of how slow the system is.
		instant = max(long, min(firstInstant, s.maxStep*longInstant))
	}
	for ; instant >= long; instant = min(instant/2, max(instant*0x1p-10, long)) {
		if s.land(s.start.q, instant).kind == sound && s.kept(s.start.q) {
			return failure{}
		}
	}
	if failed := s.land(s.start.q, short); failed.kind != sound || s.kept(s.start.q) {
		return failed
	}
	// An impulse has moved the contents. From where it has left them, the long instant may serve.
	if copy(s.landed, s.end.q); s.land(s.landed, long).kind == sound && s.kept(s.landed) {
		return failure{}
	}
	return s.land(s.start.q, short)
}

// kept reports whether a landing has left the contents as they were, but for a small share of the tolerance.
func (s *solver) kept(contents []float64) bool {
	share := max(1e-3*s.tolerance, 1e-14)
	for i, q := range contents {
		if moved := s.end.q[i] - q; moved*moved > share*share*max(s.peaks[i], q*q) {
			return false
		}
	}
	return true
}

// land takes three backward Euler steps of about an instant. The first lets impulses pass, as when a switch joins
// two capacitors; the second shows the rates after that; the third comes from just before the origin and lands on it.
func (s *solver) land(contents []float64, instant float64) failure {
	_, exponent := math.Frexp(instant)
	instant = math.Ldexp(1, (exponent-1)&^1) // There are few of these, to spare the cache.
	f, t := s.cache.get(1/instant), s.sourceSlopes()
	euler := func(steps float64, past []float64, from, to *point) failure {
		clear(s.right)
		for i, r := range s.stored {
			s.right[r.row] = f.alpha * past[i]
		}
		for _, d := range s.drives {
			s.right[d.row] += d.factor * (s.signals[d.by] + steps*instant*s.slopes[d.by])
		}
		return s.insist(f, t, from.x, to.x, to.q)
	}
	if failed := euler(1, contents, &s.start, &s.middle); failed.kind != sound {
		return failed
	}
	if failed := euler(2, s.middle.q, &s.middle, &s.end); failed.kind != sound {
		return failed
	}
	past := s.endRate
	for i, q := range s.middle.q {
		past[i] = q - 2*(s.end.q[i]-q)
	}
	if failed := euler(0, past, &s.end, &s.end); failed.kind != sound {
		return failed
	}
	for i, q := range s.end.q {
		s.rate[i] = f.alpha * (q - past[i])
	}
	for i, x := range s.end.x {
		if x-x != 0 && s.cache.needed[i] {
			return failure{kind: unbounded, culprit: i}
		}
	}
	return failure{}
}

// sourceSlopes samples the sources at the origin, which it returns, and finds their tangents.
// A landing goes along those, since the time itself cannot resolve its steps.
func (s *solver) sourceSlopes() (t float64) {
	ahead := min(max(0x1p-12*s.ladder[s.rung].length, 0x1p-36*math.Abs(s.base)), (s.ceiling-s.base)/2)
	later, t := s.sampleSources(ahead, 0)
	for i, value := range s.signals {
		if s.slopes[i] = s.earlySignals[i] - value; later > t {
			s.slopes[i] /= later - t
		}
	}
	return t
}
