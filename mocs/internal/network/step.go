package network

import (
	"math"

	"github.com/fmugen/fmugen/mocs/internal/vector"
)

// The method is TR-BDF2: a trapezoidal stage to the share 2d of the step, and a BDF2 stage to its end. Both have the
// matrix G + C/(dh). It has order 2 and is L-stable, so nothing rings. Where the rates at the start cannot be trusted,
// the first stage is a backward Euler one to the share d; order, matrix and damping stay the same.
const (
	diagonal = 1 - math.Sqrt2/2 // d
	weight   = math.Sqrt2 / 4   // of the first two rates in the step
)

// A point holds the unknowns, and the contents of the stored rows.
type point struct{ x, q []float64 }

func (p *point) copyFrom(other *point) {
	copy(p.x, other.x)
	copy(p.q, other.q)
}

// step is the solution from the solver's origin on, as the parabola through three points.
type step struct {
	start, middle, end point
	rate, endRate      []float64 // of the contents
	length             float64
	share              float64        // of the length, at the middle
	formula            vector.Formula // the difference from one of order 3 (Hosea and Shampine)
	// The unknowns at the middle and the start of the step before, and how long ago those were. After a jump, back is 0.
	earlier, earliest []float64
	back, before      float64
}

// lagrange returns the shares of the values at a and b in that at t, for a parabola that is zero at 0.
func lagrange(t, a, b float64) (ofA, ofB float64) {
	common := t / (a * b * (a - b))
	return common * b * (t - b), common * a * (a - t)
}

// parabola is a value within a step: [0] + [1] θ + [2] θ².
type parabola [3]float64

func (c *parabola) at(theta float64) float64 { return c[0] + theta*(c[1]+theta*c[2]) }

// changes returns a sum of terms at the start, and how much more it is at the middle and at the end.
func (p *step) changes(terms []Term) (start, toMiddle, toEnd float64) {
	for _, term := range terms {
		x := p.start.x[term.Of]
		start, toMiddle, toEnd = start+term.Factor*x, toMiddle+term.Factor*(p.middle.x[term.Of]-x), toEnd+term.Factor*(p.end.x[term.Of]-x)
	}
	return start, toMiddle, toEnd
}

func (p *step) curve(terms []Term) parabola {
	start, toMiddle, rise := p.changes(terms)
	early := toMiddle / p.share
	bend := (rise - early) / (1 - p.share)
	return parabola{start, rise - bend, bend}
}

// cut moves the start to the share θ. The rates are then unknown.
func (p *step) cut(theta float64) {
	middle, end := lagrange(theta, p.share, 1)
	for i, x := range p.start.x {
		p.start.x[i] += middle*(p.middle.x[i]-x) + end*(p.end.x[i]-x)
	}
	for i, q := range p.start.q {
		p.start.q[i] += middle*(p.middle.q[i]-q) + end*(p.end.q[i]-q)
	}
}

// advance moves the start to the end.
func (p *step) advance() {
	p.earliest, p.start.x, p.end.x = p.start.x, p.end.x, p.earliest
	p.earlier, p.middle.x = p.middle.x, p.earlier
	p.start.q, p.end.q = p.end.q, p.start.q
	p.rate, p.endRate = p.endRate, p.rate
	p.back, p.before = (1-p.share)*p.length, p.length
}

// try computes a step of length h. With patient, Newton's iteration gets all the help that there is.
func (s *solver) try(h float64, damped, patient bool) failure {
	alpha := 1 / (diagonal * h)
	f, formula := s.cache.get(alpha), &s.formula
	if s.length, formula.Alpha = h, alpha; damped { // Only a formula of order 1 can do without the first rate.
		s.share, formula.Reach, formula.OfRate, formula.OfFirst, formula.OfSecond = diagonal, (1-diagonal)/diagonal, 0, -1, 1
		vector.Extend(s.past, alpha, s.start.q, 0, s.start.q)
	} else {
		s.share, formula.Reach, formula.OfRate, formula.OfFirst, formula.OfSecond = 2*diagonal, weight/diagonal, 4*weight/3*h, -1/(3*diagonal), 2.0/3
		vector.Mix(s.past, alpha, s.start.q, s.rate)
	}
	early, late := s.sampleSources(s.share*h, h)
	if !patient && s.calm >= calmSteps && (f.isCondensed || s.cache.condense(f)) {
		return s.tryCondensed(f, early, late)
	}
	s.predictMiddle()
	if failed := s.stage(f, early, s.earlySignals, &s.start, &s.middle, patient); failed.kind != sound {
		return failed
	}
	s.prepareSecondStage()
	s.predictEnd()
	return s.stage(f, late, s.signals, &s.middle, &s.end, patient)
}

func (s *solver) prepareSecondStage() {
	vector.Extend(s.past, s.formula.Alpha, s.start.q, s.formula.Reach, s.middle.q)
}

// predictMiddle guesses the devices' unknowns from the parabola of the step before.
func (s *solver) predictMiddle() {
	if len(s.newton.kept) == 0 {
		return
	}
	ofEarlier, ofEarliest := 0.0, 0.0
	if s.back > 0 {
		ofEarlier, ofEarliest = lagrange(s.share*s.length, -s.back, -s.before)
	}
	start, earlier, earliest := s.start.x, s.earlier, s.earliest
	for _, i := range s.newton.kept {
		s.middle.x[i] = start[i] + ofEarlier*(earlier[i]-start[i]) + ofEarliest*(earliest[i]-start[i])
	}
	for _, i := range s.newton.jumping {
		s.middle.x[i] = start[i]
	}
}

// predictEnd guesses them from the last three points.
func (s *solver) predictEnd() {
	if len(s.newton.kept) == 0 {
		return
	}
	ofMiddle, ofEarlier := 1/s.share, 0.0
	if s.back > 0 {
		ofMiddle, ofEarlier = lagrange(s.length, s.share*s.length, -s.back)
	}
	start, middle, earlier := s.start.x, s.middle.x, s.earlier
	for _, i := range s.newton.kept {
		s.end.x[i] = start[i] + ofMiddle*(middle[i]-start[i]) + ofEarlier*(earlier[i]-start[i])
	}
	for _, i := range s.newton.jumping {
		s.end.x[i] = middle[i]
	}
}

// stage solves for the right side that the past and the signals give.
func (s *solver) stage(f *factorization, t float64, signals []float64, from, to *point, patient bool) failure {
	right, stored := s.right, s.stored[:s.unchained]
	clear(right[1+s.system.chained:])
	for i, past := range s.past[:len(stored)] {
		right[stored[i].row] = past
	}
	right[Reference] = 0
	s.drive(right, signals)
	if patient {
		return s.insist(f, t, from.x, to.x, to.q)
	}
	return s.newton.solve(f, t, right, from.x, to.x, to.q, false)
}

// contentError finds the rates at the end. It returns the largest error of a content as a share of what is allowed, or NaN.
func (s *solver) contentError() float64 {
	worst := s.formula.Assess(s.endRate, s.peaks, s.start.q, s.middle.q, s.end.q, s.rate)
	if worst < 1e-4*s.tolerance*s.tolerance { // Less would not change the next step.
		return 0.01
	}
	return math.Sqrt(worst) / s.tolerance
}

// worstContent returns the row that has that error.
func (s *solver) worstContent() int {
	_, culprit := s.formula.Blame(s.endRate, s.peaks, s.start.q, s.middle.q, s.end.q, s.rate)
	return int(s.stored[culprit].row)
}
