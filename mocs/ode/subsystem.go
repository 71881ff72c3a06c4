package ode

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/integrate"
	"github.com/fmugen/fmugen/mocs/internal/newton"
)

// Subsystem makes the struct that embeds it one ODE module with a kernel of its own inside.
// It is evaluated at the solver's trial points, and keeps only what happens on accepted steps.
// Where a continuous input makes something discrete change inside, the solver locates that instant.
type Subsystem = kernel.Subsystem[*Setup]

// An enclosure is the module that stands for a subsystem.
type enclosure struct {
	nested   *kernel.Nested
	module   *kernel.Module
	system   *system
	followed []*kernel.Gate // the inputs that are read from the ports of other modules
}

func (y *system) addEnclosure(m *kernel.Module) *enclosure {
	e := &enclosure{nested: m.Nested(), module: m, system: y}
	y.enclosures = append(y.enclosures, e)
	for _, pin := range pinsOf[*gateIn](m) {
		pin.Port().(*gateIn).enclosure = e
	}
	return e
}

// Derive tries the subsystem at the time of the evaluation.
func (e *enclosure) Derive() {
	for _, gate := range e.followed {
		gate.Load()
	}
	n := e.system.nesting
	if e.nested.Try(n.trialTime()); n.jumpy && !n.pinned && e.nested.Crossed() {
		if offset := n.solver.time - n.solver.base; offset > 0 {
			n.spoilt = min(n.spoilt, offset)
		}
	}
}

// nesting is what a solver with subsystems keeps besides.
type nesting struct {
	solver *solver     `fmi:"-"`
	next   kernel.Time // of the first event inside that is known ahead
	// coupled says that a solver inside follows a continuous input, for whose sake the next step has a limit.
	coupled bool
	limit   float64
	// ordered says that the model has paused, resumed or reset a subsystem, which has yet to obey.
	ordered bool

	pinned   bool // the evaluation is at exactly the time pinnedAt
	pinnedAt kernel.Time

	scanner
}

func (s *solver) enclose() {
	if len(s.enclosures) == 0 {
		return
	}
	s.nesting = &nesting{solver: s, next: kernel.Forever(), limit: math.Inf(1), scanner: scanner{spoilt: math.Inf(1)}}
	for _, e := range s.enclosures {
		crosses, coupled := e.nested.Drive(func() kernel.Time { return s.look(e) })
		if s.nesting.coupled = s.nesting.coupled || coupled; crosses {
			s.nesting.watch(e.followed)
			s.nesting.jumpy = s.nesting.jumpy || s.fixedStep == kernel.Forever() && len(pinsOf[*gateOut](e.module)) > 0
		}
	}
}

// look shows the inside of a subsystem as it is now.
func (s *solver) look(e *enclosure) (nextSample kernel.Time) {
	now := s.cluster.Now()
	if s.started {
		s.observe(now)
		e.nested.Try(now)
	}
	return s.nextSample(now)
}

func (n *nesting) trialTime() kernel.Time {
	if n.pinned {
		return n.pinnedAt
	}
	s := n.solver
	return kernel.Earlier(n.next, s.origin.Add(kernel.TimeOf(unit.Time(max(s.time-s.base, 0)))))
}

// evaluateAt is [system.evaluate] at an offset within the plan, whose exact time is t. It leaves no trace in the solver.
func (s *solver) evaluateAt(offset float64, t kernel.Time) (outcome newton.Outcome, culprit int) {
	if n := s.nesting; n != nil {
		n.pinned, n.pinnedAt = true, t
		defer func() { n.pinned = false }()
	}
	s.shown = false
	s.stepper.At(offset, s.point)
	return s.evaluate(s.clockAt(t), s.point, s.algebra.aside())
}

// visit tries the subsystems at an offset within the step, and reports whether all is defined there.
func (s *solver) visit(offset float64) (defined bool) {
	defer func() { _ = recover() }() // If it matters, it happens again when the run gets there.
	outcome, _ := s.evaluateAt(offset, s.endAt(offset))
	return outcome == newton.Solved
}

// stepCoupled finds a step so short that the solvers inside see enough of their continuous inputs, and the system of their outputs.
func (s *solver) stepCoupled(limit float64) (length float64, outcome integrate.Outcome) {
	const shortest, mostGrowth = 1e-15, 5
	// The estimate is that of a method of order 2, and the result is of order 4.
	n, allowed := s.nesting, math.Pow(s.tolerance, 0.75)
	for {
		if length, outcome = s.stepper.Step(min(limit, n.limit)); outcome != integrate.Stepped {
			return length, outcome
		}
		relative, busy := s.couplingError(length)
		factor := 0.9 * math.Cbrt(allowed/relative)
		suited := max(length*min(max(factor, 0.1), mostGrowth), shortest)
		if busy {
			suited = min(suited, max(length/2, s.cautiousStep()))
		}
		if busy || factor < mostGrowth || suited > n.limit { // Otherwise the step was too short to tell.
			n.limit = suited
		}
		if length <= 2*shortest || relative <= allowed && !(busy && length > s.cautiousStep()) {
			return length, outcome
		}
		s.stepper.Restart()
	}
}

// couplingError is zero where the step is undefined, which the scan deals with.
func (s *solver) couplingError(length float64) (worst float64, busy bool) {
	defer func() { _ = recover() }()
	for i, defined := 0, s.visit(length); defined && i < len(s.enclosures); i++ {
		relative, itsBusy := s.enclosures[i].nested.Error()
		if busy = busy || itsBusy; relative > worst {
			worst = relative
		}
	}
	return worst, busy
}

// acceptInside takes the subsystems to an offset within the plan for good, while the inputs still have their old values.
func (s *solver) acceptInside(offset float64, t kernel.Time) {
	if outcome, culprit := s.evaluateAt(offset, t); outcome != newton.Solved {
		s.failAlgebraic(outcome, culprit)
	}
	for _, e := range s.enclosures {
		if e.nested.Accept(); e.nested.Next() == t {
			e.nested.React()
		}
	}
	s.noteNext()
	s.nesting.notePeaks()
	s.nesting.spoilt = math.Inf(1)
}

// reactInside gives the subsystems the values of the last evaluation, which was at the origin.
// After an order that evaluation is out of date, and it returns a module to say so.
func (s *solver) reactInside(defined bool) (ordered *kernel.Module) {
	n := s.nesting
	if n == nil || !defined && !n.ordered {
		return nil
	}
	for _, e := range s.enclosures {
		e.nested.React()
		e.nested.Restart()
	}
	if s.noteNext(); n.ordered {
		n.ordered, ordered = false, s.enclosures[0].module
	}
	return ordered
}

// collect returns a subsystem of which a discrete output has changed, or nil.
func (s *solver) collect() (changed *kernel.Module) {
	for _, e := range s.enclosures {
		if e.nested.Collect() {
			changed = e.module
		}
	}
	return changed
}

func (s *solver) noteNext() {
	n := s.nesting
	n.next = kernel.Forever()
	for _, e := range s.enclosures {
		n.next = kernel.Earlier(n.next, e.nested.Next())
	}
}

// obeySubsystems has the process run after a subsystem has been paused, resumed or reset.
func (s *solver) obeySubsystems(run func()) {
	for _, e := range s.enclosures {
		s.cluster.Modules()[0].NewProcess(func() {
			s.retuned, s.nesting.ordered = true, true
			run()
		}, e.nested.Trigger())
	}
}

func isEnclosure(m *kernel.Module) bool { return m.Nested() != nil }

func refuseSubsystemsUnderTDF(c *kernel.Cluster) (refused bool) {
	i := slices.IndexFunc(c.Modules(), isEnclosure)
	if i >= 0 {
		c.Faultf(c.Modules()[i].Path(), "an ode.Subsystem cannot be part of a system under TDF, which may lag behind; "+
			"embed de.Subsystem in its place, or pass the connections between that system and TDF through DE modules")
	}
	return i >= 0
}
