package clocked_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/examples/clocked"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
)

// With a constant error of 1, sample k commands kp + ki·k·0.01, until that passes the limit.
func TestTheCommandRampsUntilTheAlarm(t *testing.T) {
	model := clocked.New()
	sim, err := kernel.New(model, kernel.Options{Values: map[string]any{"limit": 2.55}})
	if err != nil {
		t.Fatal(err)
	}
	for k, want := range []float64{0, 2.1, 2.2, 2.3, 2.4, 2.5, 0, 0} {
		if err := sim.Set("sample", k); err != nil {
			t.Fatal(err)
		}
		if err := sim.AdvanceTo(unit.Time(k+1) / 100); err != nil {
			t.Fatal(err)
		}
		if got := model.Command.Read(); math.Abs(got-want) > 1e-12 {
			t.Errorf("command %d is %v, want %v", k, got, want)
		}
	}
	if model.Alarm.Read() != 1 || math.Abs(float64(model.ResumeAt)-0.165) > 1e-12 {
		t.Errorf("%d alarms and a pause until %v, want one and 0.165 s", model.Alarm.Read(), model.ResumeAt)
	}
}

func TestKeepsThePromises(t *testing.T) {
	if err := modeltest.Check(func() any { return clocked.New() }, modeltest.Trial{Stop: 3}); err != nil {
		t.Error(err)
	}
}
