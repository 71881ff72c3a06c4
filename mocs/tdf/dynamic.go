package tdf

import (
	"slices"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

// dynamicSolver runs a cluster whose timing or rates may change. Each period is a short static run that counts
// activations and samples from zero; between two periods each net holds just its delay. It lags as [solver] does.
type dynamicSolver struct {
	*graph
	state   periodState
	plan    *plan
	plans   []*plan
	buffers []periodStorage
	timed   []*actor // those that can ask for the elapsed time
	alarm   *kernel.Event
	probed  bool
}

type periodState struct {
	tick           int64 // the last that has been run
	over           bool  // The period has been run, and next is the start of another.
	previous, next kernel.Time
	// Of a period that is over: the time of its last sample, and the end that its steps give it.
	lastSample, end kernel.Time
}

func newDynamicSolver(g *graph) {
	c := g.cluster
	s := &dynamicSolver{graph: g, state: periodState{over: true, next: c.Now()}, plan: g.newPlan(), probed: c.NewTap() != nil}
	s.plans = []*plan{s.plan}
	g.timebase.scratch = make([]unit.Time, maxBlock)
	c.Keep(&s.state)
	c.Keep(g.timebase)
	for _, out := range g.outputs {
		out.allocate(s)
	}
	for _, e := range g.variables {
		c.Keep(e.variable)
	}
	for _, p := range g.pacings {
		c.Keep(p)
	}
	for _, a := range g.actors {
		c.Keep(&a.fired)
		c.Keep(&a.step)
		if a.timed {
			a.previous, s.timed = c.Now().Sub(g.timebase.span(a.step)), append(s.timed, a)
			c.Keep(&a.previous)
		}
	}
	g.setClocks()
	g.declareFeedthrough()
	s.addProcesses(c.Modules()[0])
	if s.probed { // It then tells the monitors, which all clusters share, of each period.
		c.Follow(s.follow)
	} else {
		c.Branch(s.catchUp, s.follow)
	}
	g.monitor()
	s.plan.schedule.prepare()
	g.refuse = s.refuseChange
}

func (s *dynamicSolver) addProcesses(m *kernel.Module) {
	m.NewProcess(func() {
		s.startModules()
		s.ring()
	}).Wake()
	s.alarm = m.NewEvent()
	m.NewProcess(s.ring, s.alarm)
	var inputs []kernel.Trigger
	for _, sampler := range s.samplers {
		inputs = append(inputs, sampler.trigger())
	}
	m.NewProcess(s.takeInputs, inputs...)
}

// takeInputs holds all inputs before any can start a period, so that it sees those that change together.
func (s *dynamicSolver) takeInputs() {
	s.catchUp()
	for _, sampler := range s.samplers {
		sampler.hold()
	}
	p, now := &s.state, s.cluster.Now()
	if !p.over || !slices.ContainsFunc(s.pacings, (*Pacing).alerted) {
		return
	}
	if now.Before(p.lastSample) {
		s.startNextAt(kernel.Earlier(p.next, p.end))
	} else {
		s.startNextAt(now)
		s.beginPeriod(true)
	}
	s.ring()
}

// ring catches up, and asks to be called when the next heard sample is due or the next period can be foreseen.
func (s *dynamicSolver) ring() {
	s.catchUp()
	s.adoptRates()
	if s.alarm.Cancel(); len(s.plan.alarms) == 0 && !s.probed {
		return
	}
	if p := &s.state; !p.over {
		s.alarm.NotifyAt(s.timebase.at(min(nextDue(s.plan.alarms, p.tick), s.plan.lastTick)))
	} else if p.next != kernel.Forever() {
		s.alarm.NotifyAt(p.next)
	}
}

func (s *dynamicSolver) follow() (previous, next kernel.Time) {
	s.catchUp()
	return s.state.previous, s.state.next
}

// catchUp runs all ticks up to and including the kernel's time.
func (s *dynamicSolver) catchUp() {
	for p, b, now := &s.state, s.timebase, s.cluster.Now(); !now.Before(p.next); {
		if p.over {
			s.beginPeriod(false)
		} else {
			s.adoptRates()
		}
		if p.tick, p.previous = s.plan.lastTick, b.at(s.plan.lastTick); now.Before(p.previous) {
			p.tick = b.tickAt(now)
			p.previous, p.next = b.at(p.tick), b.at(p.tick+1)
		}
		b.running = true
		s.plan.schedule.runTo(p.tick)
		if b.running = false; p.tick == s.plan.lastTick {
			s.endPeriod()
		}
	}
}

// beginPeriod puts the requested rates and steps into effect.
func (s *dynamicSolver) beginPeriod(woken bool) {
	b, changed := s.timebase, false
	b.start, b.woken, s.state.over = s.state.next, woken, false
	for _, a := range s.actors {
		a.fired = 0
	}
	for _, e := range s.variables {
		changed, e.variable.current = changed || e.variable.current != e.variable.wanted, e.variable.wanted
	}
	if s.adoptRates(); changed {
		s.adoptSteps() // After a rollback the plan may fit the new rates already, while the steps are the restored ones.
	}
	if shortest := s.takeRequests(); shortest != nil {
		if a, step := shortest.timing.actor, shortest.request.step; step != b.anchor || a.step != b.anchorTicks {
			s.anchorAt(a, step)
		}
	} else if changed {
		s.fixSteps(true)
	}
	for i := 0; changed && i < len(s.buffers); i++ {
		s.buffers[i].resize(s.graph, s.plan.period)
	}
}

// takeRequests clears those that hold for one period. It returns the one whose step makes the shortest period, or nil.
func (s *dynamicSolver) takeRequests() (shortest *Pacing) {
	var least kernel.Time
	for _, p := range s.pacings {
		if p.request.timed, p.request.onChange = false, false; p.request.step == (kernel.Time{}) {
			continue
		}
		if period := p.request.step.Mul(s.plan.period / p.timing.actor.step); shortest == nil || period.Before(least) {
			shortest, least = p, period
		}
	}
	return shortest
}

// endPeriod finds the start of the next. That cannot lie among this one's samples, so such a request waits for its end.
func (s *dynamicSolver) endPeriod() {
	p, b, plan := &s.state, s.timebase, s.plan
	for _, sampler := range s.samplers {
		sampler.noteLast()
	}
	for _, buffer := range s.buffers {
		buffer.carryOver()
	}
	for _, a := range s.timed {
		a.previous = b.at(plan.period - a.step)
	}
	p.over, p.end, p.lastSample = true, b.at(plan.period), p.previous
	if plan.finestRate > 1 {
		p.lastSample = b.sampleTime(plan.period/plan.finestStep*plan.finestRate-1, plan.finestStep, plan.finestRate)
	}
	next, requested := kernel.Forever(), false
	for _, pacing := range s.pacings {
		if t, wishes := pacing.wanted(); wishes {
			if requested = true; !p.lastSample.Before(t) {
				t = p.end
			}
			next = kernel.Earlier(next, t)
		}
	}
	if !requested || slices.ContainsFunc(s.pacings, (*Pacing).alerted) {
		next = kernel.Earlier(next, p.end)
	}
	s.startNextAt(next)
}

func (s *dynamicSolver) startNextAt(t kernel.Time) {
	if s.state.next = t; s.probed {
		s.cluster.SetNextSample(t)
	}
}
