package lag_test

import (
	"math"
	"testing"

	"github.com/fmugen/fmugen/examples/lag"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
)

func TestStepResponseIsTheExponential(t *testing.T) {
	model := lag.New()
	sim, err := kernel.New(model, kernel.Options{Values: map[string]any{"u": 2, "tau": 0.05}})
	if err != nil {
		t.Fatal(err)
	}
	if err := sim.AdvanceTo(0.12); err != nil {
		t.Fatal(err)
	}
	if got, want := model.Y.Read(), 2*(1-math.Exp(-0.12/0.05)); math.Abs(got-want) > 1e-13 {
		t.Errorf("y = %v, want %v", got, want)
	}
	if got := model.Ticks.Read(); got != 120 {
		t.Errorf("ticks = %d, want 120", got)
	}
}

func TestKeepsThePromises(t *testing.T) {
	if err := modeltest.Check(func() any { return lag.New() }, modeltest.Trial{Stop: 0.5}); err != nil {
		t.Error(err)
	}
}
