package network

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/vector"
)

// solver moves a system through time. It stands at origin and may have planned one step ahead, up to due.
// Its master lets it complete that step, or interrupts it; looking at a time in between changes nothing.
type solver struct {
	*equations
	step
	control
	sources
	toggles  []toggle
	coverage coverage
	first    point // the guesses and the contents that the view has given

	started, moved bool
	retuned        bool
	origin         kernel.Time
	base           float64 // origin in seconds
	planned        bool
	due            kernel.Time
	reach          float64 // the share of the step that ends at due
	crossed        bool    // the plan ends, or has just ended, at a crossing
	failure        failure

	tools `fmi:"-"`
}

// tools are the parts of a solver that hold no state.
type tools struct {
	view       View
	planCount  *kernel.Counter
	controlled bool // errors choose the steps
	suggesting bool // the suggested unknowns are held
	cache      *cache
	newton     *newton
	steady     factorization
	ladder     []rung
	handlers   [][]func(on bool, t float64) // by comparator
	mapped     []Signal
	inner      []input // written by Held ports of the cluster
	outer      []input // their read is the driver's to set
	helds      []*kernel.Pin

	past                                                  []float64 // what the contents give to the right sides of their rows
	right, fullRight, foothold, landed, slopes, crossings []float64
}

type input struct {
	of   Signal
	pin  *kernel.Pin
	read func() float64
}

// newSolver returns nil if the cluster has faults.
func newSolver(c *kernel.Cluster, view View) *solver {
	y := describe(c, view, false)
	if y.faulty {
		return nil
	}
	s := &solver{equations: newEquations(y), origin: c.Now(), base: float64(c.Now().Seconds()), tools: tools{view: view, planCount: c.Counter("steps"), controlled: true}}
	s.cache = newCache(s.equations)
	s.newton = s.cache.newton
	s.allocate()
	s.slopes, s.crossings = make([]float64, len(y.signals)), make([]float64, len(y.comparators))
	waveforms := len(y.waveforms)
	s.sines, s.lines, s.called = make([]sinusoid, 0, waveforms), make([]line, 0, waveforms), make([]int, 0, waveforms)
	s.floor, s.corner, s.rampLength = math.Inf(-1), kernel.Forever(), 1

	if s.ladder = usualLadder(); y.maxStep < longestStep {
		s.ladder = newLadder(y.maxStep)
	}
	s.rung = s.rungAbove(firstStep)
	s.traces = make([]trace, len(s.forms))
	for i, terms := range s.forms {
		for _, term := range terms {
			s.traces[i].peak = max(s.traces[i].peak, math.Abs(term.Factor)*y.unknowns[term.Of].nominal)
		}
	}
	s.sortSignals()
	s.adoptStart(y)
	for _, m := range c.Modules() {
		for _, pin := range m.Pins() {
			if held, holds := pin.Port().(holder); holds {
				held.reset(pin)
				s.helds = append(s.helds, pin)
			}
		}
	}
	return s
}

func (s *solver) allocate() {
	n, stored, spare := len(s.system.unknowns), len(s.stored), 0
	if s.cache.condenser != nil {
		spare = vector.Padded(n) // The unknowns come out behind the contents.
	}
	// Vectors of unknowns begin at 1, and are faster if that is aligned.
	unknowns := func() []float64 { return make([]float64, vector.Padded(n)+vector.Width)[vector.Width-1:][:n:n] }
	contents := func() []float64 { return make([]float64, stored) }
	for _, p := range []*point{&s.start, &s.middle, &s.end, &s.first} {
		*p = point{unknowns(), make([]float64, stored, stored+spare)}
	}
	s.rate, s.endRate, s.peaks, s.landed = contents(), contents(), contents(), contents()
	s.earlier, s.earliest, s.right, s.fullRight, s.foothold = unknowns(), unknowns(), unknowns(), unknowns(), unknowns()
	switch {
	case s.cache.condenser != nil:
		s.past = s.cache.condenser.given[0][:stored]
	case s.system.chained > 0: // The two overlap, which puts the past of the chained rows in its place.
		both := make([]float64, vector.Padded(s.unchained-1+n))
		s.past, s.right = both[:stored], both[s.unchained-1:][:n]
	default:
		s.past = contents()
	}
}

func (s *solver) sortSignals() {
	y := s.system
	for i, sig := range y.signals {
		switch of := Signal(i); sig.origin {
		case fromWaveform:
			s.waveSignals = append(s.waveSignals, of)
		case fromComparator:
			s.toggles = append(s.toggles, toggle{of: of, on: y.comparators[sig.index].initially})
		case fromMap:
			s.mapped = append(s.mapped, of)
		case fromDelay:
			s.delays = append(s.delays, delay{of: of, form: len(y.outputs) + len(y.comparators) + len(s.delays)})
		case fromInput:
			if pin := kernel.PinOf(sig.input); pin.Writer() == nil {
				s.outer = append(s.outer, input{of: of, pin: pin})
			} else if y.innerWriter(of) == nil {
				s.inner = append(s.inner, input{of, pin, sig.input.follow(pin.Writer().Port())})
			}
		}
	}
	s.handlers = make([][]func(bool, float64), len(s.toggles))
	for _, h := range y.handlers {
		if sig := y.signals[h.of]; sig.origin == fromComparator {
			s.handlers[sig.index] = append(s.handlers[sig.index], h.run)
		} else {
			y.Faultf(y.cluster.Modules()[0].Path(), "OnToggle has a signal that does not come from Compare; give it one that does")
		}
	}
}

// adoptStart takes the numbers that matter only until time has passed.
func (s *solver) adoptStart(y *System) {
	for i, u := range y.unknowns {
		if s.first.x[i] = u.guess; s.storedIndex[i] != 0 {
			s.first.q[s.storedIndex[i]-1] = u.content
		}
	}
	for i := range s.delays {
		d := &s.delays[i]
		sig := y.signals[d.of]
		if s.moved && d.time != sig.delay {
			y.Faultf(y.unknowns[sig.delayed].name, "its delay cannot change during a run; make the parameter fixed")
		}
		d.time, d.before = sig.delay, sig.before
	}
}

// retune takes the numbers of the view anew. The caller must settle.
func (s *solver) retune() {
	y := describe(s.system.cluster, s.view, true)
	if !s.system.sameLayout(y) {
		y.Faultf(y.cluster.Modules()[0].Path(), "a tunable parameter has changed the structure of the network, "+
			"as a resistance of zero or another kind of source does; make that parameter fixed")
	}
	s.adopt(y)
	s.adoptStart(y)
	s.retuned = false
}

func (s *solver) offsetOf(t kernel.Time) float64 { return float64(t.Sub(s.origin).Seconds()) }

// plan finds the next step, which does not pass the deadline, and the first crossing in it.
func (s *solver) plan(deadline kernel.Time) {
	if s.planned {
		return
	}
	if s.corner.Before(deadline) {
		deadline = s.corner
	}
	if s.planned, s.reach = true, 1; s.failure.kind == sound {
		s.planCount.Add(1)
		s.coverage.plan(s.cache)
		s.due, s.failure = s.takeStep(deadline)
	}
	if s.crossed = false; s.failure.kind != sound {
		s.due = s.after(0)
	} else if len(s.toggles) > 0 {
		if first := s.firstCrossing(); first <= 1 {
			if due := s.after(first * s.length); due.Before(s.due) {
				s.due = due
			}
			s.crossed, s.reach = true, first
		}
	}
}

// after returns a time that is later than the origin by the offset, and at least by one tick.
func (s *solver) after(offset float64) kernel.Time {
	return s.origin.Add(kernel.TimeOf(unit.Time(max(offset, 2e-19))))
}

// eventDue reports whether the plan ends in an event.
func (s *solver) eventDue() bool { return s.crossed || s.due == s.corner }

// complete goes to the end of the plan. If an event was due, the caller must settle.
func (s *solver) complete() {
	if s.failure.kind != sound {
		s.raise()
	}
	if s.record(); s.reach < 1 {
		s.cut(s.reach)
	} else {
		s.advance()
	}
	if s.moveTo(s.due); s.crossed {
		s.cross()
	}
}

// interrupt goes to a time before the end of the plan. The caller must settle.
func (s *solver) interrupt(now kernel.Time) {
	if s.planned && now != s.origin {
		s.record()
		s.cut(s.offsetOf(now) / s.length)
		s.moveTo(now)
	}
	s.crossed = s.crossed && !s.planned
}

func (s *solver) record() {
	for i := range s.delays {
		s.delays[i].record(s.base, s.length, s.curve(s.forms[s.delays[i].form]))
	}
}

func (s *solver) moveTo(t kernel.Time) {
	s.origin, s.base, s.planned, s.moved = t, float64(t.Seconds()), false, true
	if s.calm++; len(s.ramps) > 0 {
		s.rampPassed = -s.offsetOf(s.rampStart)
	}
	s.relaxToggles()
}

// valueAt returns the sum of the terms at a time within the plan.
func (s *solver) valueAt(terms []Term, t kernel.Time) float64 {
	if t == s.origin || !s.planned || s.failure.kind != sound {
		return sum(terms, s.start.x)
	}
	c := s.curve(terms)
	return c.at(s.offsetOf(t) / s.length)
}
