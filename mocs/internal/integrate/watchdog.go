package integrate

import "math"

// watchdog tells steps that are short for a while from steps that will never get anywhere.
type watchdog struct {
	forced int // steps of the least length that were taken although they missed the tolerance

	calm     int     // steps since the system was last undefined
	troubled int     // steps since calm was last reached
	widest   float64 // of those and the one before

	steps     int     // since the last search for a jump
	longest   float64 // of those
	suspicion int     // searches that found one, less those that did not
}

const (
	calmAfter    = 10
	searchPeriod = 200
)

// mayForce lets a few steps of the least length pass a jump of a rate that is too high for the tolerance.
// A state that is already racing is heading for a pole instead.
func (s *Stepper) mayForce() bool {
	i := s.culprit
	s.watchdog.forced++
	return s.watchdog.forced <= 20 && minStep*math.Abs(s.rate[i]) < 1e-3*max(s.magnitude[i], math.Abs(s.X[i]))
}

func (w *watchdog) noteUndefined() { w.calm = 0 }

func (w *watchdog) noteStep(h float64) {
	if h > 1e3*minStep {
		w.forced = 0
	}
	if w.calm < calmAfter {
		w.calm, w.troubled, w.widest = w.calm+1, w.troubled+1, max(w.widest, h)
	} else {
		w.troubled, w.widest = 0, h
	}
	w.steps, w.longest = w.steps+1, max(w.longest, h)
}

// isBlocked reports whether the state has crept up to the edge of the region in which the rates are defined.
// There, steps succeed only because they are too short to change it.
func (s *Stepper) isBlocked(h float64) bool {
	if s.watchdog.troubled < 30 {
		return false
	}
	for i, x := range s.X {
		if h < 1e-9 && s.rate[i] != 0 && x+h/100*s.rate[i] == x {
			return true
		}
	}
	return h < 1e-9*s.watchdog.widest
}

// isSliding looks now and then for a jump of a rate that is so near, and so high, that it limits every step.
func (s *Stepper) isSliding() bool {
	w := &s.watchdog
	if w.steps < searchPeriod || len(s.X) == 0 {
		return false
	}
	i := s.culprit
	missed := w.longest * s.jumpAhead(i, 8*w.longest) / s.allowed(i, s.X[i])
	if missed > 0 && missed < min(1e5, 0.01/s.tolerance) {
		w.suspicion += 2
	} else if w.suspicion > 0 {
		w.suspicion--
	}
	w.steps, w.longest = 0, 0
	return w.suspicion >= 40
}

// jumpAhead follows the rates in a straight line with time held, and returns the height of a jump
// in the rate of state i, or zero. A jump is a change that halving the interval does not shrink.
func (s *Stepper) jumpAhead(i int, reach float64) float64 {
	rateAt := func(offset float64) float64 {
		for j, x := range s.X {
			s.point[j] = x + offset*s.rate[j]
		}
		if !s.system.Rates(0, s.point, s.last) {
			return math.NaN()
		}
		return s.last[i]
	}
	low, high, atLow, atHigh := 0.0, reach, s.rate[i], rateAt(reach)
	height := math.Abs(atHigh - atLow)
	for range 30 {
		if !(math.Abs(atHigh-atLow) > height/4) {
			return 0
		}
		middle := (low + high) / 2
		if rate := rateAt(middle); math.Abs(rate-atLow) > math.Abs(atHigh-rate) {
			high, atHigh = middle, rate
		} else {
			low, atLow = middle, rate
		}
	}
	if height < 1e-6*math.Abs(atLow) || height*reach < s.allowed(i, s.X[i]) {
		return 0 // It is rounding, or too low to limit a step.
	}
	return height
}
