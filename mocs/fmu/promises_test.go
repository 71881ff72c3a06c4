package fmu_test

import (
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/fmu"
)

// pair is a loop of two FMUs, with an input and events.
type pair struct {
	Signal   kernel.In[int32]
	U        kernel.In[float64]
	Y, Heard kernel.Out[float64]
	Events   kernel.Out[int32]
	A, B, C  *block
}

func (p *pair) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &p.A.Y, &p.B.U, &p.Y)
	kernel.Connect(w, &p.B.Y, &p.A.U)
	kernel.Connect(w, &p.U, &p.C.U)
	kernel.Connect(w, &p.Signal, &p.A.Signal, &p.C.Signal)
	kernel.Connect(w, &p.C.Events, &p.B.Signal, &p.Events)
	kernel.Connect(w, &p.B.Heard, &p.Heard)
}

func TestThePromisesHold(t *testing.T) {
	for _, module := range []fmu.Module{{File: "plain"}, {File: "rigid"}, {File: "eventful"}, {File: "clocked"}, {File: "eventful", Tolerance: 0.02}} {
		with := func(values start) *block {
			module.Start = values
			return &block{Module: module}
		}
		err := modeltest.Check(func() any {
			return &pair{
				A: with(start{"x": 1, "a": -1, "b": 1, "c": 1, "d": -2}), B: with(start{"b": 1, "c": -1, "d": 1.5}),
				C: with(start{"b": 1, "level": 0.01, "alarmAt": 0.77}),
			}
		}, modeltest.Trial{Stop: 2, Options: kernel.Options{Resources: resources()}})
		if err != nil {
			t.Errorf("%s with the tolerance %v: %v", module.File, module.Tolerance, err)
		}
	}
}

func TestTheFMUThatCannotBeSavedIsNamed(t *testing.T) {
	mentions(t, elaborate(t, ring(newBlock("plain", nil), newBlock("unsavable", nil))).Savable(), "modules[1] (unsavable) lacks canGetAndSetFMUState")
}

func TestAStateRevivesAFailedFMU(t *testing.T) {
	b := newBlock("plain", start{"b": 1, "failAt": 0.55})
	b.U.Init(2)
	sim := elaborate(t, b)
	before, err := sim.Save(nil)
	must(t, err)
	must(t, sim.AdvanceTo(0.2))
	during, err := sim.Save(nil)
	must(t, err)
	for _, state := range [][]byte{during, before, during} {
		mentions(t, sim.AdvanceTo(1), "at t = 0.6 s", "the block has burnt out")
		must(t, sim.Restore(state))
		must(t, sim.AdvanceTo(0.5))
		near(t, "x", b.X.Read(), 1, 1e-15)
	}
}
