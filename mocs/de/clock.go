package de

import (
	"cmp"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

// Clock is a module whose output rises at Delay after the start and then once in each Period.
type Clock struct {
	Out    Out[bool]
	Period unit.Time
	Duty   float64 // The share of the period in which Out is true; zero means one half.
	Delay  unit.Time
}

// Setup schedules the edges.
func (c *Clock) Setup(s *Setup) {
	period := kernel.TimeOf(c.Period)
	high := period.Div(2)
	if duty := cmp.Or(c.Duty, 0.5); duty != 0.5 {
		high = kernel.TimeOf(c.Period * unit.Time(duty))
	}
	if !(kernel.Time{}).Before(high) || !high.Before(period) || period == kernel.Forever() || !(c.Delay >= 0) {
		s.cluster.Failf(s.module.Path(), "a clock needs a Period above zero, a Duty between 0 and 1 and a Delay of zero or more, not %g s, %g and %g s",
			float64(c.Period), c.Duty, float64(c.Delay))
	}
	rise := s.cluster.Now().Add(kernel.TimeOf(c.Delay))
	s.module.NewProcess(func() { c.Out.Write(true) }, s.module.NewTimer(rise, period))
	s.module.NewProcess(func() { c.Out.Write(false) }, s.module.NewTimer(rise.Add(high), period))
}
