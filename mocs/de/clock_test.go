package de_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

type edgeLog struct {
	kernel.Context
	In           de.In[bool]
	rises, falls []unit.Time
}

func (l *edgeLog) Setup(s *de.Setup) {
	s.On(func() { l.rises = append(l.rises, l.Now()) }, de.Rising(&l.In))
	s.On(func() { l.falls = append(l.falls, l.Now()) }, de.Falling(&l.In))
}

type clocked struct {
	Clock de.Clock
	Log   edgeLog
}

func (c *clocked) Connect(w *kernel.Wiring) { kernel.Connect(w, &c.Clock.Out, &c.Log.In) }

func TestClockEdgesAreExact(t *testing.T) {
	for _, c := range []struct {
		clock        de.Clock
		start, stop  unit.Time
		rises, falls []unit.Time
	}{
		{de.Clock{Period: 0.1}, 0, 0.3, []unit.Time{0, 0.1, 0.2, 0.3}, []unit.Time{0.05, 0.15, 0.25}},
		{de.Clock{Period: 2, Duty: 0.1, Delay: 0.5}, -1, 2, []unit.Time{-0.5, 1.5}, []unit.Time{-0.3, 1.7}},
		{de.Clock{Period: 2e-12}, 0, 3e-12, []unit.Time{0, 2e-12}, []unit.Time{1e-12, 3e-12}},
	} {
		m := &clocked{Clock: c.clock}
		sim, err := kernel.New(m, kernel.Options{Start: c.start})
		if err != nil {
			t.Fatal(err)
		}
		if err := sim.AdvanceTo(c.stop); err != nil || !slices.Equal(m.Log.rises, c.rises) || !slices.Equal(m.Log.falls, c.falls) {
			t.Errorf("period %v: rises %v, falls %v, error %v", c.clock.Period, m.Log.rises, m.Log.falls, err)
		}
	}
}

func TestImpossibleClocksAreRefused(t *testing.T) {
	for _, clock := range []de.Clock{
		{}, {Period: -1}, {Period: unit.Time(math.Inf(1))}, {Period: 1, Duty: 1}, {Period: 1, Duty: -0.5},
		{Period: 1, Duty: math.NaN()}, {Period: 1, Delay: -1},
	} {
		wantError(t, &clocked{Clock: clock}, "clock: a clock needs a Period above zero")
	}
}
