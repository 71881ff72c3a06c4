package sr

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

// Setup is where a block asks for ticks and says when it needs its inputs. It is valid only during the block's method Setup.
// All connected blocks react in each tick, whichever of them has asked for it.
type Setup struct {
	system *system
	block  *block // nil once the method Setup has returned
}

// MoC tells the kernel that a module with this Setup belongs to SR, even if it has no ports.
func (*Setup) MoC() *kernel.MoC { return MoC }

// Every asks for a tick once in each period, the first one period after the start.
// Connected blocks must agree on the period; a [Clock] adds another.
func (s *Setup) Every(period unit.Time) {
	y, exact := s.system, s.exact(period)
	if y.pacemaker == nil {
		y.pacemaker, y.period = s.block, exact
		s.every(exact, y.tick.Wake)
	} else if exact != y.period {
		s.failf("it asks for a tick every %v, but is connected to %s, which asks for one every %v; "+
			"give one period, or let the slower block wait for an sr.Clock", exact, y.pacemaker.module.Path(), y.period)
	}
}

func (s *Setup) exact(period unit.Time) kernel.Time {
	s.mustBeOpen()
	exact := kernel.TimeOf(period)
	if !(kernel.Time{}).Before(exact) || exact == kernel.Forever() {
		s.failf("the period is %g s; give one that is finite and above zero", float64(period))
	}
	return exact
}

func (s *Setup) every(period kernel.Time, run func()) {
	m := s.block.module
	m.NewProcess(run, m.NewTimer(s.system.cluster.Now().Add(period), period))
	s.system.ticks = true
}

// On asks for a tick whenever one of the triggers occurs: a change or an edge of an input of the block
// that comes from outside, or a de.Event. Such an input is present only in the ticks that it causes.
// As in DE, an input that is neither an edge nor a clock also asks for a tick at the start, in which it is absent.
func (s *Setup) On(triggers ...kernel.Trigger) {
	s.mustBeOpen()
	if len(triggers) == 0 {
		s.failf("On has no trigger, so it would never cause a tick; give one, or use Every")
	}
	y := s.system
	y.ticks = true
	for _, trigger := range triggers {
		pin := kernel.PinOf(trigger)
		if pin == nil {
			y.causes.Events = true
			s.block.module.NewProcess(y.tick.Wake, trigger)
			continue
		}
		in := s.own("On", pin.Port())
		if w := in.end().writer; w != nil {
			s.failf("%s cannot cause a tick, since %s writes it within one; ask Present in React", pin.Path(), w.end().pin.Path())
		}
		in.end().event, y.causes.Triggers = true, append(y.causes.Triggers, pin)
		s.block.module.NewProcess(func() {
			in.fire()
			y.tick.Wake()
		}, trigger)
		_, isPort := trigger.(kernel.AnyPort)
		if _, isClock := trigger.(kernel.PortOf[kernel.Ticks]); isPort && !isClock {
			s.OnStart()
		}
	}
}

// OnStart asks for a tick at the start time.
func (s *Setup) OnStart() {
	s.mustBeOpen()
	s.system.ticks = true
	s.system.tick.Wake()
}

// NonStrict lets React run before the given inputs are known, or with none given before any is, and again as they become known.
// It must then be monotonic: what it has written once in a tick, it writes in each later call. It must leave the state to Commit.
func (s *Setup) NonStrict(inputs ...kernel.AnyPort) { s.relax("NonStrict", nonStrict, inputs) }

// Delayed says that only Commit reads the given inputs, or with none given all. A loop through such an input is no causality loop.
func (s *Setup) Delayed(inputs ...kernel.AnyPort) { s.relax("Delayed", delayed, inputs) }

func (s *Setup) relax(method string, to need, ports []kernel.AnyPort) {
	s.mustBeOpen()
	var inputs []*inlet
	for _, port := range ports {
		inputs = append(inputs, s.own(method, port).end())
	}
	if len(ports) == 0 {
		inputs = s.block.inputs
	}
	for _, in := range inputs {
		in.need = max(in.need, to)
	}
}

func (s *Setup) own(method string, port kernel.AnyPort) reader {
	in, reads := port.(reader)
	if pin := kernel.PinOf(port); !reads || pin == nil || pin.Module() != s.block.module {
		s.failf("%s takes no port but the block's own sr.In; give the address of such a field", method)
	}
	return in
}

func (s *Setup) mustBeOpen() {
	if s.block == nil {
		s.failf("a Setup works only during the method Setup; make all its calls there")
	}
}

func (s *Setup) failf(format string, args ...any) { s.system.cluster.Failf("", format, args...) }
