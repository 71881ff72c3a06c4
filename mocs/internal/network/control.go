package network

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

const (
	firstStep    = 1e-9 // s
	shortestStep = 2e-17
	longestStep  = 1e15
	// fineRungs is how far below the longest step since the last jump the steps go to trace an output, or to help Newton.
	fineRungs = 28
	mostRises = 4    // rungs from one step to the next
	maxForced = 1000 // shortest steps in a row that miss the tolerance
)

// A rung is one of the step lengths. They are a factor of √2 apart, so that their factorizations can be used again.
type rung struct {
	span   kernel.Time
	length float64
}

// newLadder returns ascending lengths, among which is anchor.
func newLadder(anchor float64) (ladder []rung) {
	anchor = min(max(anchor, shortestStep), longestStep)
	for k := math.Ceil(2 * math.Log2(shortestStep/anchor)); k <= 2*math.Log2(longestStep/anchor); k++ {
		span := kernel.TimeOf(unit.Time(anchor * math.Exp2(k/2)))
		ladder = append(ladder, rung{span, float64(span.Seconds())})
	}
	return ladder
}

// rungAbove returns the lowest rung that is at least as long as h, or else the highest.
func (s *solver) rungAbove(h float64) int {
	return sort.Search(len(s.ladder)-1, func(i int) bool { return s.ladder[i].length >= h })
}

// control is the state of the choice of steps.
type control struct {
	rung, highest int // of the next step, and of the longest since the last jump
	forced        int
	roughness     float64   // the relative error of the planned step
	peaks         []float64 // by stored row: the square of the scale of its error
	traces        []trace   // by form
}

// trace is what is known of a value that somebody reads between the ends of steps.
type trace struct {
	peak float64
	// noise is a roughness that shorter steps have not cured, and strikes counts the recent tries.
	noise, strikes float64
}

// takeStep finds an acceptable step that ends at the deadline or before, and returns its end.
func (s *solver) takeStep(deadline kernel.Time) (end kernel.Time, failed failure) {
	remaining, limit := s.offsetOf(deadline), s.stepLimit()*(1+1e-9)
	if remaining < 1e-14*math.Abs(s.base)+shortestStep/2 { // Two names for one instant.
		s.middle.copyFrom(&s.start)
		s.end.copyFrom(&s.start)
		copy(s.endRate, s.rate)
		s.length, s.share, s.roughness = remaining, 1-0x1p-20, 0
		return deadline, failure{}
	}
	for rejected := false; ; rejected = true {
		for s.rung > 0 && s.ladder[s.rung].length > limit {
			s.rung--
		}
		h, whole := s.ladder[s.rung].length, true
		if end = s.origin.Add(s.ladder[s.rung].span); remaining <= min(1.05*h, limit) {
			h, end, whole = remaining, deadline, remaining > 0.7*h
		} else if remaining < 1.05*h {
			end = s.origin.Add(deadline.Sub(s.origin).Div(2))
			h = s.offsetOf(end)
		}
		at := s.rung // the rung of h, rounded up
		for at > 0 && s.ladder[at-1].length >= h {
			at--
		}
		fine := at <= max(s.highest-fineRungs, 0)
		if failed = s.try(h, at == 0 || !s.controlled && s.back == 0, fine); failed.kind != sound {
			if fine && at <= max(s.highest-2*fineRungs, 0) || len(s.devices) == 0 {
				return s.origin, failed
			}
			s.rung = max(at-4, 0)
			continue
		}
		miss, culprit := s.contentError()
		if miss != miss {
			return s.origin, failure{kind: unbounded, culprit: int(s.stored[culprit].row)}
		}
		if s.roughness = miss * s.tolerance; !s.controlled {
			miss = 0
		} else if miss <= 1 {
			miss = max(miss, s.traceError(fine))
		}
		if miss > 1 && at > 0 {
			s.rung = max(at-min(1+int(math.Log2(min(2*miss, 1e9))/1.5), 12), 0)
			continue
		}
		if s.forced++; miss <= 1 {
			s.forced = 0
		} else if s.forced > maxForced && len(s.stored) > 0 {
			return s.origin, failure{kind: stalled, culprit: int(s.stored[culprit].row)}
		}
		if s.highest = max(s.highest, at); !rejected && (s.controlled && whole || !s.controlled && end != deadline) {
			s.climb(miss)
		}
		return end, failure{}
	}
}

// climb chooses the next rung. Each multiplies the error by √8.
func (s *solver) climb(miss float64) {
	const aim, perRung = 0.7, 2 * math.Sqrt2
	if miss > aim && s.rung > 0 {
		s.rung--
	}
	for rises := 0; rises < mostRises && miss*perRung < aim && s.rung+1 < len(s.ladder); rises++ {
		s.rung, miss = s.rung+1, miss*perRung
	}
}

// traceError measures how far the parabolas of the forms may be from the truth, as a share of what is allowed.
// The contents do not tell: an output may depend on none. After fine steps it only learns what is noise.
func (s *solver) traceError(fine bool) (worst float64) {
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
		allowed := 2*s.tolerance*scale + t.noise
		if t.strikes > 0 || t.noise > 1e-3*allowed {
			t.noise, t.strikes = 0.99*t.noise, max(t.strikes-0.05, 0)
		}
		if fine && miss > allowed {
			if t.strikes++; t.strikes > 3 {
				t.noise, t.strikes = 8*miss, 3
			}
		} else if miss > worst*allowed {
			worst = miss / allowed
		}
	}
	return worst
}
