package spice_test

import (
	"errors"
	"fmt"
	"testing/fstest"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/en/spice"
)

// A model would use an embed.FS.
var folder = fstest.MapFS{"filter.cir": {Data: []byte(`Low-pass filter
.param r=1k
*fmi input Vin
Vin in 0 DC 0
R1 in out {r}
C1 out 0 1uF
`)}}

var filter = spice.Must(spice.Load("filter.cir", folder.ReadFile))

// Smoother filters its input with a time constant of 2 ms.
type Smoother struct {
	In     kernel.In[float64]
	Out    kernel.Out[float64]
	Filter *spice.Circuit
}

func (s *Smoother) Calculate() { s.Filter.Set("r", 2e3) }

func (s *Smoother) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &s.In, s.Filter.Input("vin"))
	kernel.Connect(w, s.Filter.Output("v(out)"), &s.Out)
}

func Example() {
	sim, err := kernel.New(&Smoother{Filter: filter.New()}, kernel.Options{})
	if err != nil {
		panic(err)
	}
	if err := errors.Join(sim.AdvanceTo(1e-3), sim.Set("in", 1), sim.AdvanceTo(3e-3)); err != nil {
		panic(err)
	}
	out, err := sim.Get("out")
	fmt.Printf("%.2f %v\n", out, err)
	// Output: 0.63 <nil>
}
