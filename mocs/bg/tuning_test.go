package bg_test

import (
	"math"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/bg"
)

// sled is a mass under a force of 1.
type sled struct {
	Mass  float64 `fmi:"mass,tunable"`
	Speed kernel.Out[float64]
	push  se
	body  i
}

func (s *sled) Calculate() { s.push.Effort, s.body.I = 1, s.Mass }

func (s *sled) Connect(w *kernel.Wiring) {
	bg.Bond(w, &s.push, &s.body)
	kernel.Connect(w, &s.body.Flow, &s.Speed)
}

func TestTuningKeepsTheMomentum(t *testing.T) {
	sim, err := kernel.New(&sled{Mass: 2}, kernel.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, err := range []error{sim.AdvanceTo(1), sim.Set("mass", 6), sim.AdvanceTo(3)} {
		if err != nil {
			t.Fatal(err)
		}
	}
	if got, _ := sim.Get("speed"); !(math.Abs(got.(float64)-0.5) < 1e-9) {
		t.Errorf("the speed is %v, want 0.5", got)
	}
}
