// Package integrate steps x' = f(t, x) with error control and dense output. It switches by itself between
// the explicit Dormand-Prince pair 5(4) and the implicit Radau IIA method of order 5.
//
// Time is an offset from the start of the current step, so that the caller can keep it exact.
// A step is a proposal: nothing moves until [Stepper.Advance], which may take only a part of it.
package integrate

import "math"

// A System gives the rates at x and a time offset. It returns false if they are not all finite.
type System interface {
	Rates(offset float64, x, dst []float64) bool
}

// Outcome says how the search for a step has ended.
type Outcome uint8

// The outcomes of a step. After a failure, [Stepper.Culprit] names a state.
const (
	Stepped   Outcome = iota
	Undefined         // the system has no rates here or just ahead; the next attempt meets that again
	Vanished          // no step is short enough
	Sliding           // a rate jumps back and forth in every step
)

const (
	// MinMagnitude is the typical size of a variable that has had no larger value.
	MinMagnitude = 1e-6

	firstStep = 1e-12 // Growing from here costs a few steps and jumps over nothing.
	minStep   = 1e-17
	maxStep   = 1e17
	maxGrowth = 10
)

// A Stepper integrates one system. All that it keeps between calls can be saved by a snapshot.
type Stepper struct {
	// X is the state at the start of the step. Call [Stepper.Restart] after changing it.
	X []float64

	system    System    `fmi:"-"`
	tolerance float64   `fmi:"-"`
	nominal   []float64 `fmi:"-"`
	magnitude []float64

	rate      []float64 // f(0, X)
	rateKnown bool

	length  float64 // of the current step; zero if there is none
	end     []float64
	endRate []float64
	// endRateKnown says that the method has left f at the end of the step in endRate.
	endRateKnown bool
	curve        []quartic

	proposal  float64 // the length to try
	successor float64 // the proposal once the whole step has been taken
	lastError float64
	culprit   int

	switcher switcher
	implicit implicit
	watchdog watchdog

	work `fmi:"-"`
}

type work struct {
	stages      [5][]float64
	point, last []float64
}

// New returns a stepper that keeps the error of each step below the tolerance times each state's magnitude:
// its nominal value or, where that is zero, the largest value so far.
func New(system System, nominal []float64, tolerance float64) *Stepper {
	n := len(nominal)
	s := &Stepper{system: system, tolerance: tolerance, nominal: nominal, curve: make([]quartic, n), proposal: firstStep, lastError: 1}
	for _, vector := range []*[]float64{&s.X, &s.magnitude, &s.rate, &s.end, &s.endRate, &s.point, &s.last} {
		*vector = make([]float64, n)
	}
	for i := range s.stages {
		s.stages[i] = make([]float64, n)
	}
	for i := range nominal {
		if s.magnitude[i] = nominal[i]; nominal[i] == 0 {
			s.magnitude[i] = MinMagnitude
		}
	}
	s.switcher = newSwitcher(n, tolerance)
	if n <= eagerOrder {
		s.implicit.allocate(n)
	}
	return s
}

// Culprit returns the index of the state that has limited the step last.
func (s *Stepper) Culprit() int { return s.culprit }

// Proposal returns the length that the next step will try.
func (s *Stepper) Proposal() float64 { return s.proposal }

// Restart drops the current step, after X or the equations have changed.
func (s *Stepper) Restart() {
	s.length, s.rateKnown, s.implicit.continues, s.implicit.current = 0, false, false, false
	s.notePeaks()
}

// Rate returns f(0, X), which the caller must not change.
func (s *Stepper) Rate() (rate []float64, ok bool) {
	return s.rate, s.rateKnown || s.RenewRate()
}

// RenewRate evaluates the system at X, whether or not the rate there is known.
func (s *Stepper) RenewRate() (ok bool) {
	s.rateKnown = s.system.Rates(0, s.X, s.rate)
	return s.rateKnown
}

// Step finds a step that meets the tolerance and is no longer than limit.
func (s *Stepper) Step(limit float64) (length float64, outcome Outcome) {
	s.length = 0
	if _, ok := s.Rate(); !ok {
		return 0, Undefined
	}
	if s.isSliding() {
		return 0, Sliding
	}
	for rejected := false; ; rejected = true {
		h := s.proposal
		if limit < 1.01*h {
			h = limit
		}
		a := s.attempt(h, false)
		switch {
		case a.undefined && (h <= minStep || s.isBlocked(h)):
			return 0, Undefined
		case a.undefined:
			s.watchdog.noteUndefined()
			s.proposal = max(h/4, minStep)
		case a.err <= 1 || h <= minStep && a.err < math.Inf(1) && s.mayForce():
			s.accept(h, a, rejected)
			return h, Stepped
		case h <= minStep:
			return 0, Vanished
		default:
			s.proposal = max(h*a.factor, minStep)
		}
	}
}

// StepExactly takes a step of the given length without error control, by the method that is stable there.
func (s *Stepper) StepExactly(h float64) Outcome {
	s.length = 0
	if _, ok := s.Rate(); !ok {
		return Undefined
	}
	s.proposal = h
	a := s.attempt(h, true)
	if !s.switcher.stiff && s.switcher.possible && (a.undefined || a.stiffness > stabilityLimit) {
		s.switchMethod()
		a = s.attempt(h, true)
	}
	switch {
	case a.undefined:
		return Undefined
	case !(a.err < math.Inf(1)):
		return Vanished
	}
	s.accept(h, a, false)
	return Stepped
}

// An attempt is the result of trying one step.
type attempt struct {
	undefined bool
	err       float64 // in units of the tolerance; infinite if the step has no result
	factor    float64 // by which the length should change
	stiffness float64 // the length times the Jacobian's spectral radius
}

func (s *Stepper) attempt(h float64, fixed bool) attempt {
	if s.switcher.stiff {
		return s.attemptRadau(h, fixed)
	}
	return s.attemptDormandPrince(h)
}

func (s *Stepper) accept(h float64, a attempt, rejected bool) {
	if s.switcher.stiff {
		s.fitRadau(h)
	} else {
		s.fitDormandPrince(h)
	}
	s.length, s.lastError, s.endRateKnown = h, max(a.err, 1e-4), !s.switcher.stiff
	if rejected {
		a.factor = min(a.factor, 1)
	}
	s.successor = min(max(h*a.factor, minStep), maxStep)
	if h < s.proposal && a.factor >= 1 { // The limit has cut the step, not the error.
		s.successor = max(s.successor, s.proposal)
	}
	s.watchdog.noteStep(h)
	if s.switcher.vote(a.stiffness) {
		s.switchMethod()
	}
}

// Advance moves X to an offset within the step, and drops the rest of the step.
func (s *Stepper) Advance(offset float64) {
	if s.length == 0 {
		return
	}
	if offset < s.length {
		s.At(offset, s.X)
		s.proposal = min(s.proposal, s.successor)
		if 0 < offset && offset < s.length/100 { // The rounding of a long curve would swamp so short a part of it.
			s.proposal = max(s.proposal/4, minStep)
		}
		s.Restart()
		return
	}
	copy(s.X, s.end)
	copy(s.rate, s.endRate)
	s.length, s.proposal, s.rateKnown = 0, s.successor, s.endRateKnown
	s.implicit.continues, s.implicit.current = !s.endRateKnown, false
	s.notePeaks()
}

// Start gives state i its initial value. One that is small but not zero tells the state's scale.
func (s *Stepper) Start(i int, x float64) {
	if s.X[i] = x; x != 0 && s.nominal[i] == 0 {
		s.magnitude[i] = min(math.Abs(x), MinMagnitude)
	}
}

func (s *Stepper) notePeaks() {
	for i, x := range s.X {
		if size := math.Abs(x); size > s.magnitude[i] && s.nominal[i] == 0 {
			s.magnitude[i] = size
		}
	}
}

// allowed returns the error that state i may have where its value is x.
func (s *Stepper) allowed(i int, x float64) float64 {
	size := s.magnitude[i]
	if x = math.Abs(x); x > size {
		size = x
	}
	return s.tolerance * size
}

// errorNorm returns the largest error in units of the tolerance, and notes whose it is.
func (s *Stepper) errorNorm(errors []float64, above float64) float64 {
	for i, e := range errors {
		relative := math.Abs(e) / s.allowed(i, s.end[i])
		if math.IsNaN(relative) || math.IsInf(s.end[i], 0) {
			relative = math.Inf(1)
		}
		if relative > above {
			above, s.culprit = relative, i
		}
	}
	return above
}

func clampFactor(factor float64) float64 { return min(max(factor, 0.1), maxGrowth) }
