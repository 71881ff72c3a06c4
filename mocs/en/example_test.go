package en_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/en"
)

// filter is an RC low-pass.
type filter struct {
	In  kernel.In[unit.Voltage]
	Out kernel.Out[unit.Voltage]

	source en.DrivenVoltage
	r      en.Resistor
	c      en.Capacitor
	meter  en.Voltmeter
}

func newFilter() *filter { return &filter{r: en.Resistor{R: 1e3}, c: en.Capacitor{C: 1e-6}} }

func (f *filter) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &f.In, &f.source.In)
	kernel.Connect(w, &f.source.P, &f.r.P)
	kernel.Connect(w, &f.r.N, &f.c.P, &f.meter.P)
	en.Ground(w, &f.source.N, &f.c.N, &f.meter.N)
	kernel.Connect(w, &f.meter.Out, &f.Out)
}

func Example() {
	f := newFilter()
	f.In.Init(1)
	sim, err := kernel.New(f, kernel.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if err := sim.AdvanceTo(1e-3); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", f.meter.Out.Read())
	// Output: 0.6321 V
}
