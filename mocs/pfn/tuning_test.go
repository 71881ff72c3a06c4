package pfn_test

import (
	"math"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/pfn"
)

// heated is a capillary whose dye takes 40 s at the viscosity of water.
type heated struct {
	Viscosity pfn.Viscosity `fmi:"viscosity,tunable"`
	capillary
}

func (h *heated) Calculate() {
	h.capillary.Calculate()
	h.water.Viscosity = h.Viscosity
}

func TestTuningKeepsTheFront(t *testing.T) {
	h := &heated{Viscosity: water}
	sim, err := kernel.New(h, kernel.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, err := range []error{sim.AdvanceTo(10), sim.Set("viscosity", water/2), sim.AdvanceTo(60)} {
		if err != nil {
			t.Fatal(err)
		}
	}
	if got := h.end.Time.Read(); !(math.Abs(float64(got)-25) < 1e-6) {
		t.Errorf("the dye arrives at %v, want 25 s", got)
	}
}
