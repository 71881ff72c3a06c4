package tdf

import (
	"fmt"
	"slices"
)

// maxPlans bounds the memory of a cluster that keeps finding new rates.
const maxPlans = 256

// A plan is all that follows from one choice of the variable rates.
type plan struct {
	rates    []int64 // by variable port
	steps    []int64 // by actor
	period   int64
	lastTick int64 // at which an activation is due
	// The samples of the fastest net lie finestStep/finestRate ticks apart.
	finestStep, finestRate int64
	schedule               schedule
	alarms                 []int64
}

// newPlan takes a graph that has passed all checks.
func (g *graph) newPlan() *plan {
	p := &plan{period: g.period, finestStep: g.period, finestRate: 1, schedule: newSchedule(g.groups), alarms: g.alarms()}
	for _, e := range g.variables {
		p.rates = append(p.rates, e.rate)
	}
	for _, a := range g.actors {
		p.steps, p.lastTick = append(p.steps, a.step), max(p.lastTick, g.period-a.step)
	}
	for _, out := range g.outputs {
		if e := out.end(); e.actor.step*p.finestRate < p.finestStep*e.rate {
			p.finestStep, p.finestRate = e.actor.step, e.rate
		}
	}
	return p
}

func (p *plan) fits(variables []*endpoint) bool {
	for i, e := range variables {
		if p.rates[i] != e.variable.current {
			return false
		}
	}
	return true
}

// adoptRates makes the graph agree with the state's rates, which a request or a rollback may have changed.
func (s *dynamicSolver) adoptRates() {
	if s.plan != nil && s.plan.fits(s.variables) {
		return
	}
	s.plan = nil // Planning may fail half way.
	for _, e := range s.variables {
		e.rate = e.variable.current
	}
	for _, l := range s.links {
		l.produced, l.consumed, l.delay = l.from.rate, l.to.rate, l.from.delay+l.to.delay
	}
	i := slices.IndexFunc(s.plans, func(p *plan) bool { return p.fits(s.variables) })
	if i < 0 {
		if len(s.plans) == maxPlans {
			s.plans = slices.Delete(s.plans, 0, 1)
		}
		i, s.plans = len(s.plans), append(s.plans, s.replan())
	}
	s.plan = s.plans[i]
	s.adoptSteps()
}

func (s *dynamicSolver) adoptSteps() {
	for i, a := range s.actors {
		a.step = s.plan.steps[i]
	}
}

// replan repeats the checks of elaboration, in which a fault now ends the run.
func (s *dynamicSolver) replan() *plan {
	fired := make([]int64, len(s.actors)) // A restored state may stand within a period.
	for i, a := range s.actors {
		fired[i] = a.fired
	}
	s.rewind()
	s.balanceRates()
	s.checkOrder()
	for i, a := range s.actors {
		a.fired = fired[i]
	}
	p := s.newPlan()
	p.schedule.prepare()
	return p
}

// refuseChange ends the run with a fault that new rates or a new step have caused.
func (s *dynamicSolver) refuseChange(path, message string) {
	var rates []string
	for _, e := range s.variables {
		rates = append(rates, fmt.Sprintf("%d at %s", e.rate, e.pin.Path()))
	}
	if rates != nil {
		message = fmt.Sprintf("with the new rate of %s, %s", abridge(rates, " and "), message)
	}
	s.cluster.FailAtf(s.timebase.start, path, "%s", message)
}
