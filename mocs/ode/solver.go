package ode

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/crossing"
	"github.com/fmugen/fmugen/mocs/internal/integrate"
	"github.com/fmugen/fmugen/mocs/internal/newton"
)

const (
	defaultTolerance = 1e-8
	finestTolerance  = 1e-13 // Below this, rounding would decide the steps.
	// A step of equations that depend on the time is at most this share of the run so far, or shortestCap.
	shareOfRun  = 0.02
	shortestCap = 1e-6
)

// solver moves a system through time. It stands at origin and has planned one step ahead, up to due.
// Its master lets it complete that step, or interrupts it; looking at a time in between changes nothing.
type solver struct {
	*system
	stepper  *integrate.Stepper
	detector *crossing.Detector
	algebra  unknownSearch
	events   agenda

	tolerance   float64
	started     bool
	retuned     bool
	start       kernel.Time
	timeVarying bool // Derive has asked for the time
	origin      kernel.Time
	base        float64 // origin as the modules see it
	// Trial times stay between floor and ceiling, so that a step sees only its own side of a timer.
	floor, ceiling float64
	gridPoint      kernel.Time // the next, for a fixed step

	deadline   kernel.Time // which no step may pass
	toDeadline float64

	planned bool
	due     kernel.Time
	reach   float64 // from origin to due
	crosses bool    // the plan ends at a crossing
	failure integrate.Outcome
	loud    bool // a failure is being repeated to learn its cause

	shown   bool // the ports hold the values at shownAt
	shownAt kernel.Time

	point  []float64 `fmi:"-"`
	values []float64 `fmi:"-"` // of the guards
	later  []float64 `fmi:"-"` // the same a moment later
}

func newSolver(y *system) *solver {
	c := y.cluster
	s := &solver{
		system: y, detector: crossing.New(len(y.guards)), algebra: newUnknownSearch(y.unknowns), events: newAgenda(y),
		start: c.Now(), origin: c.Now(), base: y.time, floor: math.Inf(-1), gridPoint: c.Now().Add(y.fixedStep),
		point: make([]float64, len(y.states)), values: make([]float64, len(y.guards)), later: make([]float64, len(y.guards)),
	}
	nominal := make([]float64, len(y.states))
	for i, state := range y.states {
		nominal[i] = state.pin.Nominal()
	}
	s.tolerance = max(cmp.Or(c.Tolerance(), defaultTolerance), finestTolerance)
	s.stepper = integrate.New(s, nominal, s.tolerance)
	for i, state := range y.states {
		s.stepper.Start(i, state.initial)
	}
	s.setCeiling()
	y.steps, y.evaluations = c.Counter("steps"), c.Counter("evaluations")
	s.enclose()
	c.Keep(s)
	return s
}

func (s *solver) setCeiling() {
	s.ceiling = math.Nextafter(float64(s.events.nextTimer.Seconds()), math.Inf(-1))
}

func (s *solver) timeAt(offset float64) float64 {
	t := s.base + offset
	if t < s.floor {
		return s.floor
	}
	if t > s.ceiling {
		return s.ceiling
	}
	return t
}

func (s *solver) offsetOf(t kernel.Time) float64 { return float64(t.Sub(s.origin).Seconds()) }

// plan finds the next step and the first crossing in it.
func (s *solver) plan() {
	if s.planned {
		return
	}
	s.planned, s.crosses = true, false
	if s.deadline = kernel.Earlier(s.events.nextTimer, s.gridPoint); s.nesting != nil {
		s.deadline = kernel.Earlier(s.deadline, s.nesting.next)
	}
	s.toDeadline = s.offsetOf(s.deadline)
	if s.failure == integrate.Stepped {
		s.steps.Add(1)
		s.reach, s.failure = s.step(s.toDeadline)
	}
	reacts := false
	if s.nesting != nil && s.failure == integrate.Stepped {
		s.reach, reacts, s.failure = s.approachInside(s.reach)
	}
	if s.failure != integrate.Stepped {
		// An input may still change at this instant and set things right, so the failure waits for the next.
		s.reach, s.due = 0, justAfter(s.origin)
		return
	}
	reach := s.reach
	s.reach, s.crosses = s.detector.Scan(s, reach)
	s.crosses, s.due = s.crosses || reacts && s.reach == reach, s.endAt(s.reach)
}

// endAt returns the time of an offset within the step.
func (s *solver) endAt(offset float64) kernel.Time {
	if offset >= s.toDeadline {
		return s.deadline
	}
	return kernel.Earlier(s.deadline, s.origin.Add(kernel.TimeOf(unit.Time(offset))))
}

func (s *solver) step(toDeadline float64) (length float64, outcome integrate.Outcome) {
	if s.algebra.search != nil {
		if !s.stepper.RenewRate() { // This leaves the unknowns at the origin.
			return 0, integrate.Undefined
		}
		s.algebra.anchor(s.unknowns)
	}
	if s.fixedStep != kernel.Forever() {
		return toDeadline, s.stepper.StepExactly(toDeadline)
	}
	limit := min(toDeadline, s.maxStep, s.detector.Limit())
	if s.timeVarying { // Steps would grow without bound while nothing moves, and jump over a pulse.
		limit = min(limit, s.cautiousStep())
	}
	if s.nesting != nil && s.nesting.coupled {
		return s.stepCoupled(limit)
	}
	return s.stepper.Step(limit)
}

func (s *solver) cautiousStep() float64 {
	return max(float64(s.origin.Sub(s.start).Seconds())*shareOfRun, shortestCap)
}

// eventDue reports whether the plan ends in an event.
func (s *solver) eventDue() bool {
	return s.crosses || s.due == s.events.nextTimer || s.nesting != nil && s.due == s.nesting.next
}

// complete goes to the end of the plan. If an event was due, or it returns true, the caller must settle.
func (s *solver) complete() (stirred bool) {
	if s.failure != integrate.Stepped {
		s.explainFailure()
	}
	if s.nesting != nil {
		event := s.eventDue()
		s.acceptInside(s.reach, s.due)
		stirred = !event && s.collect() != nil
	}
	crossedAt := s.timeAt(s.reach)
	s.stepper.Advance(s.reach)
	s.detector.Arrive()
	s.moveTo(s.due)
	if s.crosses {
		s.base = max(s.base, crossedAt) // Rounding must not put a guard of the time back before its crossing.
	}
	return stirred
}

// interrupt goes to a time before the end of the plan, while the inputs still have their old values.
// The caller must settle.
func (s *solver) interrupt(now kernel.Time) {
	if now == s.origin {
		s.stepper.Advance(0)
		return
	}
	offset := min(s.offsetOf(now), s.reach)
	if len(s.guards) > 0 && s.Guards(offset, s.values) {
		s.detector.Update(s.values)
	}
	if s.nesting != nil {
		s.acceptInside(offset, now)
	}
	s.stepper.Advance(offset)
	s.moveTo(now)
}

func (s *solver) moveTo(t kernel.Time) {
	s.origin, s.base, s.planned, s.shown = t, max(s.base, float64(t.Seconds())), false, false
	if t == s.gridPoint {
		s.gridPoint = t.Add(s.fixedStep)
	}
}

// observe gives all ports and plain fields their values at a time within the plan. It changes no later result.
func (s *solver) observe(t kernel.Time) {
	if s.shown && s.shownAt == t {
		return
	}
	outcome, culprit := s.evaluateAt(s.offsetOf(t), t)
	if (outcome != newton.Solved || s.firstNaN() >= 0) && s.nesting == nil && s.stepper.Retreat(s.point) {
		outcome, culprit = s.evaluate(s.clockAt(t), s.point, s.algebra.aside())
	}
	if outcome != newton.Solved {
		s.failAlgebraic(outcome, culprit)
	}
	s.shown, s.shownAt = true, t
}

func (s *solver) clockAt(t kernel.Time) float64 {
	return min(max(float64(t.Seconds()), s.base), s.ceiling)
}
