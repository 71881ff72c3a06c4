package ode

import (
	"math"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/integrate"
	"github.com/fmugen/fmugen/mocs/internal/newton"
)

const domainCure = "keep the arguments of roots, logarithms and divisions in range, also a little beyond an event"

// justAfter returns a later time that reads like t in a message or, after zero, at least as a round number.
func justAfter(t kernel.Time) kernel.Time {
	if t == (kernel.Time{}) {
		return kernel.TimeOf(1e-15)
	}
	return t.Add(kernel.TimeOf(1e-18))
}

// explainFailure ends the simulation, now that time has to move on and no step can.
func (s *solver) explainFailure() {
	if s.failure == integrate.Undefined {
		s.loud = true
		s.try(s.base, s.stepper.X, s.values)
		s.step(s.offsetOf(kernel.Earlier(s.events.nextTimer, s.gridPoint)))
		s.cluster.Failf(s.members[0].module.Path(), "the equations cannot be evaluated beyond this time; %s, "+
			"and let Derive keep nothing from one call to the next", domainCure)
	}
	i := s.stepper.Culprit()
	path, value := s.states[i].pin.Path(), s.stepper.X[i]
	switch {
	case s.failure == integrate.Sliding:
		s.cluster.Failf(path, "its rate jumps back and forth near the value %g, so the steps stay tiny; "+
			"switch a mode in OnRise and OnFall handlers with some hysteresis, or smooth the jump", value)
	case s.fixedStep != kernel.Forever():
		s.cluster.Failf(path, "the fixed step of %v has no solution from the value %g; shorten it, or remove FixedStep", s.fixedStep, value)
	}
	s.cluster.Failf(path, "the step has vanished at the value %g, where the state or its rate grows without bound; "+
		"check the equation, put a jump into a handler, or give the state's typical size with the tag nominal=", value)
}

func (y *system) failOut(i int) {
	y.cluster.Failf(y.outs[i].pin.Path(), "the output is not a number (NaN); %s", domainCure)
}

func (y *system) failRate(i int) {
	state := y.states[i]
	y.cluster.Failf(state.pin.Path(), "the rate is %s at the value %g; %s", describe(y.rates[i]), *state.value, domainCure)
}

func (y *system) failGuard(i int, value float64) {
	y.cluster.Failf(y.guards[i].module.Path(), "guard %d is %s; %s", y.guards[i].number, describe(value), domainCure)
}

func describe(notFinite float64) string {
	if math.IsNaN(notFinite) {
		return "not a number (NaN)"
	}
	return "infinite"
}

func (y *system) failAlgebraic(outcome newton.Outcome, culprit int) {
	if outcome == newton.Undefined {
		if i := y.firstNaN(); i >= 0 {
			y.failOut(i)
		}
		culprit = firstNotFinite(y.residuals)
		y.cluster.Failf(y.unknowns[culprit].pin.Path(), "the residual is %s; %s, and give a first guess there with Init",
			describe(y.residuals[culprit]), domainCure)
	}
	u := y.unknowns[culprit]
	switch {
	case u.written != nil:
		y.cluster.Failf(u.pin.Path(), "the algebraic loop %s has no single solution that can be found; "+
			"put a state into the loop, or give this output a first guess with Init", loopThrough(u.pin))
	case outcome == newton.Singular:
		y.cluster.Failf(u.pin.Path(), "the algebraic equations are singular: they do not determine this variable; "+
			"call SetResidual for each Algebraic, and differentiate a constraint that contains only states")
	}
	y.cluster.Failf(u.pin.Path(), "no solution of the algebraic equations was found; "+
		"check that one exists, and give a nearer first guess with Init")
}

// loopThrough lists the Outs of a shortest loop through a torn one, as in "a.out -> b.out -> a.out".
func loopThrough(torn *kernel.Pin) string {
	const shown = 12
	feeds := map[*kernel.Pin]*kernel.Pin{}
	for queue := []*kernel.Pin{torn}; len(queue) > 0 && feeds[torn] == nil; queue = queue[1:] {
		for _, pin := range queue[0].Module().Pins() {
			if out := outBehind(pin); out != nil && feeds[out] == nil {
				feeds[out], queue = queue[0], append(queue, out)
			}
		}
	}
	text := torn.Path()
	for pin, count := feeds[torn], 0; pin != torn; pin, count = feeds[pin], count+1 {
		if count == shown {
			text += " -> ..."
			break
		}
		text += " -> " + pin.Path()
	}
	return text + " -> " + torn.Path()
}

func (y *system) failZeno(i int) {
	y.cluster.Failf(y.guards[i].module.Path(), "Zeno behaviour: guard %d has fired %d times while neither it nor the time has noticeably moved; "+
		"let the handler switch to a mode of rest or sliding, or add hysteresis", y.guards[i].number, maxCrowded)
}

func (y *system) failEndless(m *kernel.Module) {
	y.cluster.Failf(m.Path(), "Zeno behaviour: handlers keep triggering each other with no time passing; "+
		"add hysteresis, or pass one of the changes through a delay in DE")
}

// checkJump guards [State.Set] and [Held.Write].
func (y *system) checkJump(port kernel.AnyPort, valid bool) {
	switch {
	case y == nil:
		panic(&kernel.Fault{Message: "a State or Held cannot be changed before the model runs; give its initial value with Init"})
	case !y.handling:
		y.cluster.Failf(kernel.PinOf(port).Path(), "it can be changed only in a handler, since Derive also runs at trial points; "+
			"add one with OnRise, OnFall, OnChange or OnStart")
	case !valid:
		y.cluster.Failf(kernel.PinOf(port).Path(), "a handler has made it infinite or not a number (NaN); check the handler's arithmetic")
	}
}
