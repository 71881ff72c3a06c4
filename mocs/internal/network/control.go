package network

import (
	"math"
	"sort"
	"sync"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

const (
	firstStep    = 1e-9 // s
	shortestStep = 2e-17
	longestStep  = 1e15
	// fineRungs is how far below the longest step since the last jump the steps go to trace an output, or to help Newton.
	fineRungs  = 28
	mostRises  = 4              // rungs from one step to the next
	aim        = 0.7            // the share of the tolerance that steps aim for
	perRung    = 2 * math.Sqrt2 // the factor on the error
	maxForced  = 1000           // shortest steps in a row that miss the tolerance
	maxCrawled = 1_000_000
	// A failure of Newton's iteration adds perFailure to the struggle, and a step takes 1 off.
	perFailure, maxStruggle = 8, 4000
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

var usualLadder = sync.OnceValue(func() []rung { return newLadder(1) })

// rungAbove returns the lowest rung that is at least as long as h, or else the highest.
func (s *solver) rungAbove(h float64) int {
	return sort.Search(len(s.ladder)-1, func(i int) bool { return s.ladder[i].length >= h })
}

// control is the state of the choice of steps.
type control struct {
	rung, highest   int // of the next step, and of the longest since the last jump
	forced, crawled int
	calm            int       // the steps since the last jump
	struggle        int       // since the last step that was long or moved a content
	hindered        int       // counts the steps that a form has kept from growing
	roughness       float64   // the relative error of the planned step
	peaks           []float64 // by stored row: the square of the scale of its error
	traces          []trace   // by form
}

// takeStep finds an acceptable step that ends at the deadline or before, and returns its end.
func (s *solver) takeStep(deadline kernel.Time) (end kernel.Time, failed failure) {
	remaining, limit := s.ceiling-s.base, s.stepLimit()*(1+1e-9)
	if deadline != s.corner || remaining < 2*s.ladder[s.rung].length+1e-9*math.Abs(s.base) { // Only a near one must be exact.
		remaining = s.offsetOf(deadline)
	}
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
			if s.struggle += perFailure; s.struggle > maxStruggle || fine && at <= max(s.highest-2*fineRungs, 0) || len(s.devices) == 0 {
				return s.origin, failed
			}
			s.rung = max(at-4, 0)
			continue
		}
		miss := s.contentError()
		if miss != miss {
			return s.origin, failure{kind: unbounded, culprit: s.worstContent()}
		}
		if s.roughness = miss * s.tolerance; !s.controlled {
			miss = 0
		} else if miss <= 1 {
			miss = max(miss, s.traceErrorAboveRounding(fine))
		}
		if miss > 1 && at > 0 {
			s.rung = max(at-min(1+int(math.Log2(min(2*miss, 1e9))/1.5), 12), 0)
			continue
		}
		if s.struggle > 0 {
			s.ease(h, fine)
		}
		if s.stalls(h, miss) {
			return s.origin, failure{kind: stalled, culprit: s.hardest()}
		}
		if s.highest = max(s.highest, at); !rejected && (s.controlled && whole || !s.controlled && end != deadline) {
			s.climb(miss)
		}
		return end, failure{}
	}
}

// ease credits a step to the struggle. Where a law's jump undoes its own cause, only tiny steps have a solution, without end.
func (s *solver) ease(h float64, fine bool) {
	fair, share := 1e-4*s.maxStep, min(30*s.tolerance, 1e-2)
	if s.maxStep > longestStep {
		fair = 1e-6 * math.Abs(s.base)
	}
	progresses := !fine && h > fair
	for i, q := range s.start.q {
		moved := s.end.q[i] - q
		progresses = progresses || moved*moved > share*share*s.peaks[i]
	}
	if s.struggle--; progresses {
		s.struggle = 0
	}
}

// stalls counts a step that is taken, and reports whether the run gets nowhere: the shortest steps keep missing
// the tolerance, or the steps stay so short that it would take billions to cover the time so far or one step of the longest.
func (s *solver) stalls(h, miss float64) bool {
	if s.forced++; miss <= 1 {
		s.forced = 0
	}
	if s.crawled++; h > 1e-12*math.Abs(s.base) && (h > 1e-9*s.maxStep || s.maxStep > longestStep) {
		s.crawled = 0
	}
	return s.forced > maxForced || s.crawled > maxCrawled
}

// hardest returns the unknown that keeps the step short, which is that of a content or of a form.
func (s *solver) hardest() int {
	miss := s.contentError()
	if traced, form := s.traceError(false); traced > miss {
		return int(s.forms[form][0].Of)
	}
	if len(s.stored) > 0 {
		return max(s.worstContent(), int(Reference)+1)
	}
	return int(Reference) + 1
}

// climb chooses the next rung.
func (s *solver) climb(miss float64) {
	if miss > aim && s.rung > 0 {
		s.rung--
	}
	for rises := 0; rises < mostRises && miss*perRung < aim && s.rung+1 < len(s.ladder); rises++ {
		s.rung, miss = s.rung+1, miss*perRung
	}
}
