package fmu_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/fmu"
)

// stopwatch notes when its input last changed.
type stopwatch struct {
	kernel.Context
	In   de.In[int32]
	time unit.Time
}

func (s *stopwatch) Setup(setup *de.Setup) { setup.On(func() { s.time = s.Now() }, &s.In) }

// relay has a ramp whose event goes to a stopwatch and to another FMU, which stands before it in the model.
func relay(source, listener *block) (*diagram, *stopwatch) {
	watch := &stopwatch{}
	return &diagram{[]any{listener, source, watch}, func(w *kernel.Wiring) {
		kernel.Connect(w, &source.Events, &listener.Signal, &watch.In)
		kernel.Tie(w, &source.U, 3)
		kernel.Tie(w, &listener.U, 1)
		kernel.Tie(w, &source.Signal, 0)
	}}, watch
}

func TestAnEventArrivesAtItsOwnTimeWhereFMUsAllow(t *testing.T) {
	for _, c := range []struct {
		source, listener string
		seen, heard      float64
	}{
		{"eventful", "plain", 1.0 / 3, 1.0 / 3},
		{"eventful", "eventful", 1.0 / 3, 1.0 / 3}, // The listener is rolled back.
		{"eventful", "forgetful", 1.0 / 3, 0.4},
		{"eventful", "rigid", 1.0 / 3, 0.4},
		{"plain", "eventful", 0.4, 0.4},
	} {
		listener := newBlock(c.listener, start{"b": 1})
		model, watch := relay(newBlock(c.source, start{"b": 1, "level": 1}), listener)
		run(t, model, 1)
		near(t, c.source+" to DE", watch.time, c.seen, 1e-12)
		near(t, c.source+" to "+c.listener, listener.Heard.Read(), c.heard, 1e-12)
		near(t, "the listener's integral of 1", listener.X.Read(), 1, 1e-12)
	}
}

func TestATimeEventIsACommunicationPoint(t *testing.T) {
	for _, at := range []float64{0.123, 0.3, 0.1 + 0.2} {
		model, watch := relay(newBlock("eventful", start{"alarmAt": at}), newBlock("plain", nil))
		run(t, model, 1)
		near(t, "the event", watch.time, at, 1e-15)
	}
}

type sampler struct {
	fmu.Module
	U           fmu.In[float64]
	Held, Heard fmu.Out[float64]
	Sample      fmu.Out[kernel.Ticks]
}

func TestAPeriodicClockTicksBetweenTheSteps(t *testing.T) {
	decay, s := newBlock("plain", start{"x": 1, "a": -1, "c": 1}), &sampler{Module: fmu.Module{File: "clocked"}}
	run(t, &diagram{[]any{s, decay}, func(w *kernel.Wiring) {
		kernel.Connect(w, &decay.Y, &s.U)
		kernel.Tie(w, &decay.U, 0)
		kernel.Tie(w, &decay.Signal, 0)
	}}, 0.5)
	near(t, "the ticks at 0.01, 0.04, ..., 0.49", float64(s.Sample.Read()), 17, 0)
	near(t, "the last tick", s.Heard.Read(), 0.49, 1e-15)
	near(t, "the sample", s.Held.Read(), math.Exp(-0.49), 1e-14)
}

func TestAnOutputClockTriggersAnInputClock(t *testing.T) {
	type triggerable struct {
		fmu.Module
		Trigger fmu.In[kernel.Ticks]
		Crossed fmu.Out[kernel.Ticks]
		Heard   fmu.Out[float64]
		Ticks   fmu.Out[int]
	}
	source := &triggerable{Module: fmu.Module{File: "eventful", Start: start{"u": 3, "b": 1, "level": 1}}}
	listener := &triggerable{Module: fmu.Module{File: "eventful"}}
	run(t, &diagram{[]any{listener, source}, func(w *kernel.Wiring) {
		kernel.Connect(w, &source.Crossed, &listener.Trigger)
		kernel.Connect(w, &listener.Crossed, &source.Trigger)
	}}, 1)
	if near(t, "the tick", listener.Heard.Read(), 1.0/3, 1e-12); listener.Ticks.Read() != 1 || source.Ticks.Read() != 0 {
		t.Errorf("the listener had %d ticks, and the source %d", listener.Ticks.Read(), source.Ticks.Read())
	}
}
