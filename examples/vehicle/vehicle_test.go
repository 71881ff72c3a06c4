package vehicle_test

import (
	"math"
	"testing"

	"github.com/fmugen/fmugen/examples/vehicle"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
)

func speedAfterAMinute(t *testing.T, values map[string]any) float64 {
	t.Helper()
	model := vehicle.New()
	sim, err := kernel.New(model, kernel.Options{Values: values})
	if err == nil {
		err = sim.AdvanceTo(60)
	}
	if err != nil {
		t.Fatal(err)
	}
	return float64(model.Speed.Read())
}

func TestAConstantTorqueGivesTheHyperbolicTangent(t *testing.T) {
	force, drag := 40*9/0.3-0.01*1200*9.81, 0.5*1.2*0.6
	top := math.Sqrt(force / drag)
	want := top * math.Tanh(60*drag*top/1200+math.Atanh(2/top))
	if got := speedAfterAMinute(t, map[string]any{"torque": 40, "mass": 1200, "speed0": 2}); math.Abs(got-want) > 1e-5 {
		t.Errorf("speed = %v, want %v", got, want)
	}
}

func TestItRollsToAStop(t *testing.T) {
	if got := speedAfterAMinute(t, map[string]any{"speed0": 3}); got != 0 {
		t.Errorf("speed = %v", got)
	}
}

func TestKeepsThePromises(t *testing.T) {
	if err := modeltest.Check(func() any { return vehicle.New() }, modeltest.Trial{Stop: 20}); err != nil {
		t.Error(err)
	}
}
