package ode

import (
	"slices"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

// Setup is where a module ties handlers to events. It is valid only during the module's method Setup.
//
// A handler takes no time. It sees the values at its event, and may set states, write [Held] outputs
// and change the module's own fields. The integration then starts anew.
type Setup struct {
	system *system
	member *member // nil once the method Setup has returned
}

// MoC tells the kernel that a module with this Setup belongs to ODE, even if it has no ports.
func (*Setup) MoC() *kernel.MoC { return MoC }

// OnFall runs the handler when the guard goes from zero or above to below zero, smoothly or by a jump.
// The guard is called after Derive and, like it, must keep nothing.
func (s *Setup) OnFall(guard func() float64, handler func()) { s.addGuard(guard, 1, handler) }

// OnRise runs the handler when the guard goes from zero or below to above zero. See [Setup.OnFall].
func (s *Setup) OnRise(guard func() float64, handler func()) { s.addGuard(guard, -1, handler) }

func (s *Setup) addGuard(value func() float64, sign float64, handler func()) {
	r := s.add(handler)
	if value == nil {
		s.failf("a guard is nil; give a function that is zero at the event")
	}
	s.member.guards++
	s.system.guards = append(s.system.guards, guard{value, sign, r, s.member.module, s.member.guards})
}

// OnChange runs the handler when one of the module's inputs changes. They must be discrete:
// connected to a [Held] output or to something outside the system.
func (s *Setup) OnChange(handler func(), inputs ...kernel.AnyPort) {
	r := s.add(handler)
	if len(inputs) == 0 {
		s.failf("OnChange has no input, so its handler would never run; give one")
	}
	for _, port := range inputs {
		pin := kernel.PinOf(port)
		in, isInput := port.(inPort)
		if !isInput || pin == nil || pin.Module() != s.member.module {
			s.failf("OnChange takes only the module's own ode.In ports; give the address of such a field")
		}
		if w := pin.Writer(); w != nil && !is[heldPort](w) {
			s.failf("%s is continuous, so it has no changes to wait for; use OnRise or OnFall with a threshold", pin.Path())
		}
		i := slices.Index(s.member.watched, pin)
		if i < 0 {
			i, s.member.watched = len(s.member.watched), append(s.member.watched, pin)
			s.system.watches = append(s.system.watches, watch{input: in})
		}
		w := &s.system.watches[len(s.system.watches)-len(s.member.watched)+i]
		w.reactions = append(w.reactions, r)
	}
}

// OnStart runs the handler at the start time, when inputs have their initial values.
func (s *Setup) OnStart(handler func()) {
	s.system.starters = append(s.system.starters, s.add(handler))
	s.member.starts = true
}

// At makes steps end at the given times, and runs the handler there. The handler may be nil:
// Derive can then simply compare the time with one of these, and each step sees only its own side of the jump.
func (s *Setup) At(handler func(), times ...unit.Time) {
	t := timer{reaction: s.add(orNothing(handler))}
	for _, when := range times {
		if when != when {
			s.failf("At has a time that is not a number (NaN)")
		}
		if exact := kernel.TimeOf(when); !exact.Before(s.system.cluster.Now()) {
			t.times = append(t.times, exact)
		}
	}
	slices.SortFunc(t.times, kernel.Time.Compare)
	t.times = slices.Compact(t.times)
	s.system.timers = append(s.system.timers, t)
}

// Every is [Setup.At] for the end of each period, counted from the start time.
func (s *Setup) Every(period unit.Time, handler func()) {
	t := timer{reaction: s.add(orNothing(handler)), period: s.duration("Every", period)}
	s.system.timers = append(s.system.timers, t)
}

// MaxStep limits the steps of the whole system, so that none jumps over a short pulse.
func (s *Setup) MaxStep(step unit.Time) {
	s.duration("MaxStep", step)
	s.system.maxStep = min(s.system.maxStep, float64(step))
}

// FixedStep turns error control off for the whole system. Steps then end at the multiples of step,
// counted from the start time, and at events. Of several requests the shortest stands.
func (s *Setup) FixedStep(step unit.Time) {
	s.system.fixedStep = kernel.Earlier(s.system.fixedStep, s.duration("FixedStep", step))
}

// Stopper returns a function that ends the simulation once the current instant has settled.
// Use it as a handler, or call it in one. It works only under DE.
func (s *Setup) Stopper() func() {
	s.mustBeOpen()
	y := s.system
	y.stoppers = append(y.stoppers, s.member.module)
	return func() {
		if !y.handling {
			y.cluster.Failf("", "only a handler can stop the simulation, since Derive also runs at trial points; use OnRise or OnFall")
		}
		y.cluster.Stop()
	}
}

func (s *Setup) add(handler func()) (index int) {
	s.mustBeOpen()
	if handler == nil {
		s.failf("a handler is nil; give a function")
	}
	s.system.reactions = append(s.system.reactions, reaction{handler, s.member.module})
	return len(s.system.reactions) - 1
}

func orNothing(handler func()) func() {
	if handler == nil {
		return func() {}
	}
	return handler
}

func (s *Setup) duration(method string, d unit.Time) kernel.Time {
	s.mustBeOpen()
	if !(d >= 1e-17) {
		s.failf("%s has a time of %g s; it must be at least 1e-17 s", method, float64(d))
	}
	return kernel.TimeOf(d)
}

func (s *Setup) mustBeOpen() {
	if s.member == nil {
		s.failf("a Setup works only during the method Setup; add all handlers there")
	}
}

func (s *Setup) failf(format string, args ...any) { s.system.cluster.Failf("", format, args...) }
