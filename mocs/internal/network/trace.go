package network

import "math"

// trace is what is known of a value that somebody reads between the ends of steps.
type trace struct {
	peak float64
	// noise is a roughness that shorter steps have not cured, and strikes counts the recent tries.
	noise, strikes float64
	// rounding is what rounding was found to do in a step of the length. In a longer one it does less.
	rounding, length float64
}

func (t *trace) roundingIn(length float64) float64 {
	if length <= t.length {
		return t.rounding
	}
	return t.rounding * t.length / length
}

// traceErrorAboveRounding makes sure that it is not rounding which shortens the steps, or keeps them from growing.
func (s *solver) traceErrorAboveRounding(fine bool) float64 {
	miss, _ := s.traceError(fine)
	if miss*perRung < aim {
		return miss
	}
	if s.hindered++; miss <= 1 && s.hindered%32 != 0 {
		return miss
	}
	s.measureRounding()
	miss, _ = s.traceError(fine)
	return miss
}

// traceError measures how far the parabolas of the forms may be from the truth, as a share of what is allowed.
// The contents do not tell: an output may depend on none. After fine steps it only learns what is noise.
func (s *solver) traceError(fine bool) (worst float64, culprit int) {
	// A cubic through the earlier point too differs from the parabola by about gain times its miss there.
	theta := -s.back / s.length
	middle, end := lagrange(theta, s.share, 1)
	gain := 0.062 / (theta * (theta - s.share) * (theta - 1))
	for i, terms := range s.forms {
		t := &s.traces[i]
		start, toMiddle, toEnd := s.changes(terms)
		if size := math.Abs(start); size > t.peak {
			t.peak = size
		}
		scale, miss := t.peak+math.Abs(toEnd), 0.0
		if s.back > 0 {
			miss = math.Abs(gain * (start + middle*toMiddle + end*toEnd - sum(terms, s.earlier)))
		} else if bend := math.Abs(toMiddle - s.share*toEnd); bend > 0 {
			miss = bend * math.Sqrt(bend/scale)
		}
		allowed := 2*s.tolerance*scale + t.noise + t.roundingIn(s.length)
		if t.strikes > 0 || t.noise > 1e-3*allowed {
			t.noise, t.strikes = 0.99*t.noise, max(t.strikes-0.05, 0)
		}
		if fine && miss > allowed {
			if t.strikes++; t.strikes > 3 {
				t.noise, t.strikes = 8*miss, 3
			}
		} else if miss > worst*allowed {
			worst, culprit = miss/allowed, i
		}
	}
	return worst, culprit
}

// measureRounding repeats the step's last stage with the time and the contents slightly changed, and notes what rounding does
// to each form. In one that is a derivative, such as the current between two capacitors, that grows as the step shrinks.
func (s *solver) measureRounding() {
	const nudge, margin = 0x1p-44, 2 // Together they stand for 512 ulp.
	f := s.cache.get(s.formula.Alpha)
	s.prepareSecondStage()
	for i := range s.past {
		_, scatter := math.Modf(float64((i+1)*(s.hindered%1000+1)) * math.Phi)
		s.past[i] *= 1 + nudge*(4*scatter-2)
	}
	nudged := point{s.foothold, s.landed}
	copy(nudged.x, s.end.x)
	_, t := s.sampleSources(0, s.length-nudge*math.Abs(s.base))
	if s.stage(f, t, s.signals, &s.end, &nudged, false).kind != sound {
		return
	}
	for i, terms := range s.forms {
		t, shift := &s.traces[i], math.Abs(sum(terms, nudged.x)-sum(terms, s.end.x))
		t.rounding, t.length = max(margin*shift, t.roundingIn(s.length)/2), s.length // One try may happen to show little.
	}
}
