package de

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

// A Process chooses for itself what wakes its method next. Keep the one from [Setup.Process] in a field.
type Process = kernel.Waiter

// Setup is where a module says when its methods run. It is valid only during the module's method Setup,
// in which ports already have their initial values and events can be notified.
type Setup struct {
	cluster     *kernel.Cluster
	module      *kernel.Module
	feedthrough kernel.Feedthrough
	dynamic     bool
}

// MoC tells the kernel that a module with this Setup belongs to DE, even if it has no ports.
func (*Setup) MoC() *kernel.MoC { return MoC }

// On runs the method whenever one of the triggers occurs. If a port is among them, the method also runs
// at the start, so that outputs agree with the initial inputs; edges, events and clock ports
// (of [kernel.Ticks]) alone do not cause that.
func (s *Setup) On(method func(), triggers ...Trigger) {
	if len(triggers) == 0 {
		s.cluster.Failf(s.module.Path(), "On has no trigger, so its method would never run; give one, or use OnStart or Every")
	}
	p := s.add(method, triggers)
	for _, trigger := range triggers {
		if port, isPort := trigger.(kernel.AnyPort); isPort && !isClock(port) {
			p.Wake()
		}
	}
}

func isClock(port kernel.AnyPort) bool {
	_, carriesTicks := port.(kernel.PortOf[kernel.Ticks])
	return carriesTicks && port.Kind().Channel == ""
}

// OnStart runs the method once, at the start time.
func (s *Setup) OnStart(method func()) { s.add(method, nil).Wake() }

// Every runs the method once in each period, the first time one period after the start.
func (s *Setup) Every(period unit.Time, method func()) {
	exact := kernel.TimeOf(period)
	if !(period > 0) || exact == (kernel.Time{}) {
		s.cluster.Failf(s.module.Path(), "Every has a period of %g s; it must be above zero", float64(period))
	}
	s.module.NewProcess(method, s.module.NewTimer(s.cluster.Now().Add(exact), exact))
}

// Process runs the method at the start, and from then on when the trigger occurs that the method has chosen
// through the returned value. If it has chosen none, the triggers given here apply.
func (s *Setup) Process(method func(), triggers ...Trigger) *Process {
	s.dynamic = true
	p := s.add(method, triggers)
	p.Wake()
	return p.NewWaiter()
}

// StopOn ends the simulation when one of the triggers occurs, once that instant has settled.
func (s *Setup) StopOn(triggers ...Trigger) {
	if len(triggers) == 0 {
		s.cluster.Failf(s.module.Path(), "StopOn has no trigger, so it would never stop; give one")
	}
	s.module.NewProcess(s.cluster.Stop, triggers...)
}

// Retuned returns the trigger of the host having changed a tunable parameter.
func (s *Setup) Retuned() Trigger { return s.cluster.Retuned() }

func (s *Setup) add(method func(), triggers []Trigger) *kernel.Process {
	p := s.module.NewProcess(method, triggers...)
	for _, trigger := range triggers {
		if pin := kernel.PinOf(trigger); pin != nil {
			s.feedthrough.Triggers = append(s.feedthrough.Triggers, pin)
		} else {
			s.feedthrough.Events = true
		}
	}
	return p
}

// declareFeedthrough assumes that any method may read any input and write any output.
func (s *Setup) declareFeedthrough() {
	f := s.feedthrough
	for _, pin := range s.module.Pins() {
		// Both ends of a FIFO affect the other.
		kind := pin.Port().Kind()
		if kind.MoC != nil && (kind.Direction == kernel.Reads || kind.Channel != "") {
			f.Reads = append(f.Reads, pin)
		}
		if kind.MoC != nil && (kind.Direction == kernel.Writes || kind.Channel != "") {
			f.Outputs = append(f.Outputs, pin)
		}
	}
	if s.dynamic {
		f.Triggers, f.Events = append(f.Triggers, f.Reads...), true
	}
	s.module.Declare(f)
}
