package receiver_test

import (
	"math"
	"testing"

	"github.com/fmugen/fmugen/examples/receiver"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
)

var refinements = []receiver.Refinement{receiver.Ideal, receiver.Impaired, receiver.Circuit}

func TestTheErrorsAreThoseOfAMatchedFilter(t *testing.T) {
	const bits = 5000
	for _, refinement := range refinements {
		for _, noise := range []float64{0, 0.6} {
			sim, err := kernel.New(receiver.New(), kernel.Options{Values: map[string]any{"refinement": refinement, "noise": noise, "mixer.noise": 0}})
			if err != nil {
				t.Fatal(err)
			}
			if err := sim.AdvanceTo((bits + 1) * 1e-3); err != nil {
				t.Fatal(err)
			}
			counted, _ := sim.Get("bits")
			got, _ := sim.Get("ber")
			want := math.Erfc(1/(noise*math.Sqrt2)) / 2
			if counted != int64(bits) || math.Abs(got.(float64)-want) > 3.29*math.Sqrt(want*(1-want)/bits) { // 99.9 %
				t.Errorf("refinement %d with noise %v gets %v of %v bits wrong, want %v", refinement, noise, got, counted, want)
			}
		}
	}
}

func TestEachRefinementKeepsThePromises(t *testing.T) {
	for _, refinement := range refinements {
		trial := modeltest.Trial{Stop: 0.05, Options: kernel.Options{Values: map[string]any{"refinement": refinement, "noise": 2}}}
		if err := modeltest.Check(func() any { return receiver.New() }, trial); err != nil {
			t.Error(err)
		}
	}
}
