package kernel_test

import (
	"bytes"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/sph"
)

// duct is a branch of SPH, whose solver has loops of its own.
type duct struct {
	fluid    sph.Fluid
	settings sph.Settings
	pump     sph.FlowSource
	pipe     sph.Pipe
	sink     sph.Sink
}

func newDuct(length unit.Length) duct {
	return duct{
		fluid: sph.Fluid{Density: 1000, Viscosity: 1e-3}, settings: sph.Settings{Step: 5e-4, Resolution: 4},
		pump: sph.FlowSource{Flow: 4e-11}, pipe: sph.Pipe{Length: length, Width: 1e-4, Height: 1e-4},
	}
}

func (d *duct) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &d.pump.P, &d.pipe.P, &d.fluid.P, &d.settings.P)
	kernel.Connect(w, &d.pipe.N, &d.sink.P)
}

func TestBranchesOfParticlesEndInTheSameStateOnAnyNumberOfCores(t *testing.T) {
	var states [][]byte
	for _, cores := range []int{1, 4} {
		useCores(t, cores)
		sim := start(t, &struct{ A, B duct }{newDuct(6e-4), newDuct(8e-4)}, nil)
		if independent(sim) == "" {
			t.Fatal("the ducts are not independent")
		}
		for step := range 6 {
			must(t, sim.AdvanceTo(unit.Time(step+1)*5e-4))
		}
		state, err := sim.Save(nil)
		must(t, err)
		states = append(states, state)
	}
	if !bytes.Equal(states[0], states[1]) {
		t.Error("the states differ")
	}
}
