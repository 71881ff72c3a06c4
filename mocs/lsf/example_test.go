package lsf_test

import (
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/lsf"
)

// servo closes a loop around an integrator.
type servo struct {
	Gain     float64 `fmi:"gain,tunable"`
	Target   kernel.In[float64]
	Position kernel.Out[float64]

	miss  lsf.Sum[float64]
	motor lsf.Integrator[float64]
}

func newServo() *servo {
	return &servo{Gain: 2, miss: lsf.Sum[float64]{In: make([]lsf.In[float64], 2)}}
}

func (s *servo) Calculate() { s.miss.Weights = []float64{s.Gain, -s.Gain} }

func (s *servo) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &s.Target, &s.miss.In[0])
	kernel.Connect(w, &s.miss.Out, &s.motor.In)
	kernel.Connect(w, &s.motor.Out, &s.miss.In[1], &s.Position)
}

func Example() {
	sim, err := kernel.New(newServo(), kernel.Options{Values: map[string]any{"target": 1}})
	if err != nil {
		log.Fatal(err)
	}
	if err := sim.AdvanceTo(0.5); err != nil {
		log.Fatal(err)
	}
	position, _ := sim.Get("position")
	fmt.Printf("%.3f\n", position)
	// Output: 0.632
}

func TestTuningKeepsTheState(t *testing.T) {
	sim, err := kernel.New(newServo(), kernel.Options{Values: map[string]any{"target": 1}})
	if err != nil {
		t.Fatal(err)
	}
	for _, err := range []error{sim.AdvanceTo(0.5), sim.Set("gain", 0.5), sim.AdvanceTo(1.5)} {
		if err != nil {
			t.Fatal(err)
		}
	}
	got, _ := sim.Get("position")
	if want := 1 - math.Exp(-1.5); math.Abs(got.(float64)-want) > 1e-4 {
		t.Errorf("the position is %g, want %g", got, want)
	}
}
