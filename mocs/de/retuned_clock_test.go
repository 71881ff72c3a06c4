package de_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

type pulseWidthModulator struct {
	Duty   float64 `fmi:",tunable"`
	Out    kernel.Out[bool]
	source de.Clock
}

func (m *pulseWidthModulator) Calculate()               { m.source.Period, m.source.Duty = 1, m.Duty }
func (m *pulseWidthModulator) Connect(w *kernel.Wiring) { kernel.Connect(w, &m.source.Out, &m.Out) }

func TestAClockTakesANewDutyAtItsNextRise(t *testing.T) {
	sim, err := kernel.New(&pulseWidthModulator{Duty: 0.3}, kernel.Options{})
	if err != nil || sim.AdvanceTo(0.1) != nil || sim.Set("duty", 0.8) != nil {
		t.Fatal(err)
	}
	var got []any
	for _, time := range []unit.Time{0.29, 0.3, 1, 1.79, 1.8} {
		if err := sim.AdvanceTo(time); err != nil {
			t.Fatal(err)
		}
		out, _ := sim.Get("out")
		got = append(got, out)
	}
	if want := []any{true, false, true, true, false}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
