package ecu_test

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/examples/ecu"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
)

func start(t *testing.T, values map[string]any) *kernel.Sim {
	t.Helper()
	sim, err := kernel.New(ecu.New(), kernel.Options{Values: values})
	if err != nil {
		t.Fatal(err)
	}
	return sim
}

func torqueAt(t *testing.T, sim *kernel.Sim, at unit.Time) float64 {
	t.Helper()
	err := sim.AdvanceTo(at)
	torque, missing := sim.Get("torque")
	if err = errors.Join(err, missing); err != nil {
		t.Fatal(err)
	}
	return float64(torque.(unit.Torque))
}

func TestTorqueAtPointsWorkedOutByHand(t *testing.T) {
	for _, c := range []struct{ pedal, speed, torque float64 }{
		{1, 0, 250}, {0.6, 5, 125}, {0.2, 20, 0}, {7, 5, 250}, {0.6, -1, 125},
		{1, 20, 80e3 / 600}, {0, 40, -80e3 / 1200}, // The motor turns at 30 rad/s for each m/s.
		{0, 10, -100}, {0.1, 10, -50}, {-3, 10, -100}, {0, 1.1, -50}, {0, 0.2, 0}, {0, 0, 0}, {0, -5, 0},
	} {
		sim := start(t, map[string]any{"pedal": c.pedal, "speed": c.speed})
		if got := torqueAt(t, sim, 1e-3); math.Abs(got-c.torque) > 1e-12 {
			t.Errorf("pedal %v at %v m/s gives %v N m, want %v", c.pedal, c.speed, got, c.torque)
		}
	}
}

func TestTorqueChangesWhenTheTaskEnds(t *testing.T) {
	sim := start(t, map[string]any{"period": 0.05})
	torqueAt(t, sim, 0.01)
	if err := errors.Join(sim.Set("pedal", 1), sim.Set("drive_torque", 300)); err != nil {
		t.Fatal(err)
	}
	const end = 0.05 + 4*20e-9 + 2*2e-6 + 15e-6
	if before, after := torqueAt(t, sim, end-1e-9), torqueAt(t, sim, end); before != 0 || after != 300 {
		t.Errorf("the torque goes from %v to %v, want 0 and 300", before, after)
	}
}

func TestReleasedPedalNeverReversesTheVehicle(t *testing.T) {
	const step, mass = 0.1, 1500
	speed := 20.0
	sim := start(t, map[string]any{"speed": speed})
	for i := 1; i <= 300; i++ {
		speed += step * torqueAt(t, sim, unit.Time(i)*step) * 9 / 0.3 / mass
		if err := sim.Set("speed", speed); err != nil || speed < 0 {
			t.Fatal(speed, err)
		}
	}
	if speed > 0.21 {
		t.Errorf("the speed is still %v m/s", speed)
	}
}

func TestKeepsThePromises(t *testing.T) {
	trial := modeltest.Trial{Stop: 0.5, Options: kernel.Options{Values: map[string]any{"speed": 1.5}}}
	if err := errors.Join(start(t, nil).Savable(), modeltest.Check(func() any { return ecu.New() }, trial)); err != nil {
		t.Error(err)
	}
}
