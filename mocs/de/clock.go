package de

import (
	"cmp"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

// Clock is a module whose output rises at Delay after the start and then once in each Period.
// A new Period or Duty takes effect at the next rise.
type Clock struct {
	Out    Out[bool]
	Period unit.Time
	Duty   float64 // The share of the period in which Out is true; zero means one half.
	Delay  unit.Time

	rise, fall Event
	exact      clockTimes
}

// clockTimes are the exact times for one period and duty.
type clockTimes struct {
	forPeriod    unit.Time
	forDuty      float64
	period, high kernel.Time
}

// Setup schedules the edges.
func (c *Clock) Setup(s *Setup) {
	c.convert(s)
	s.On(func() {
		if c.Period != c.exact.forPeriod || c.Duty != c.exact.forDuty {
			c.convert(s)
		}
		c.Out.Write(true)
		c.rise.NotifyAt(s.cluster.Now().Add(c.exact.period))
		c.fall.NotifyAt(s.cluster.Now().Add(c.exact.high))
	}, &c.rise)
	s.On(func() { c.Out.Write(false) }, &c.fall)
	if first := kernel.TimeOf(c.Delay); first == (kernel.Time{}) {
		c.rise.Notify()
	} else {
		c.rise.NotifyAt(s.cluster.Now().Add(first))
	}
}

func (c *Clock) convert(s *Setup) {
	period := kernel.TimeOf(c.Period)
	high := period.Div(2)
	if duty := cmp.Or(c.Duty, 0.5); duty != 0.5 {
		high = kernel.TimeOf(c.Period * unit.Time(duty))
	}
	if !(kernel.Time{}).Before(high) || !high.Before(period) || period == kernel.Forever() || !(c.Delay >= 0) {
		s.cluster.Failf(s.module.Path(), "a clock needs a Period above zero, a Duty between 0 and 1 and a Delay of zero or more, not %g s, %g and %g s",
			float64(c.Period), c.Duty, float64(c.Delay))
	}
	c.exact = clockTimes{c.Period, c.Duty, period, high}
}
