package vibration_test

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/examples/vibration"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
)

// level is the mean magnitude of the steady response at a gain of 1, with 10 mV for each micrometre of deflection.
func level(amplitude, frequency float64) float64 {
	s := complex(0, frequency/50)
	return 2 / math.Pi * 1e4 * amplitude * cmplx.Abs(s*s/(s*s+1.4*s+1))
}

func expect(t *testing.T, sim *kernel.Sim, now unit.Time, axis string, gain, level float64) {
	t.Helper()
	if err := sim.AdvanceTo(now); err != nil {
		t.Fatal(err)
	}
	gotGain, _ := sim.Get("gain_" + axis)
	gotLevel, _ := sim.Get("level_" + axis)
	if gotGain != gain || !(math.Abs(gotLevel.(float64)-level) <= 1.0/1024) { // half a code
		t.Errorf("at %v, %s has the gain %v and the level %v, want %g and %g", now, axis, gotGain, gotLevel, gain, level)
	}
}

func start(t *testing.T, values map[string]any) *kernel.Sim {
	t.Helper()
	sim, err := kernel.New(vibration.New(), kernel.Options{Values: values})
	if err != nil {
		t.Fatal(err)
	}
	return sim
}

// At these frequencies a window holds a whole number of half periods.
func TestGainsSettleWhereTheLevelFirstSuffices(t *testing.T) {
	for frequency, amplitudes := range map[float64]map[string]float64{
		750:  {"x": 20e-6, "y": 3e-6, "z": 0.25e-6},
		50:   {"x": 90e-6, "y": 7e-6, "z": 0},
		2350: {"x": 1e-8, "y": 60e-6, "z": 1.5e-6},
	} {
		sim := start(t, map[string]any{"frequency": frequency,
			"amplitude_x": amplitudes["x"], "amplitude_y": amplitudes["y"], "amplitude_z": amplitudes["z"]})
		for axis, amplitude := range amplitudes {
			gain := 1.0
			for gain < 1024 && gain*level(amplitude, frequency) < 0.2 {
				gain *= 2
			}
			expect(t, sim, 0.13, axis, gain, gain*level(amplitude, frequency))
		}
	}
}

func TestTheGainFallsWhenTheVibrationGrows(t *testing.T) {
	sim := start(t, nil)
	expect(t, sim, 0.07, "y", 16, 16*level(3e-6, 750))
	if err := sim.Set("amplitude_y", 30e-6); err != nil {
		t.Fatal(err)
	}
	expect(t, sim, 0.13, "y", 2, 2*level(30e-6, 750))
}

func TestEachAxisIsACircuitUnderTDFUnderDE(t *testing.T) {
	root := start(t, nil).Root()
	if root.MoC().Name != "DE" || len(root.Slaves()) != 3 {
		t.Fatalf("the root is %s with %d slaves", root.MoC().Name, len(root.Slaves()))
	}
	for _, axis := range root.Slaves() {
		circuits := axis.Slaves()
		if axis.MoC().Name != "TDF" || len(circuits) != 1 || circuits[0].MoC().Name != "EN" || len(circuits[0].Modules()) != 3 {
			t.Errorf("the cluster of %s is not TDF above one circuit of three elements", axis.Modules()[0].Path())
		}
	}
}

func TestKeepsThePromises(t *testing.T) {
	if err := modeltest.Check(func() any { return vibration.New() }, modeltest.Trial{Stop: 0.025}); err != nil {
		t.Error(err)
	}
}
