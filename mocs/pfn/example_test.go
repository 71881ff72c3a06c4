package pfn_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/pfn"
)

// capillary passes dyed water from a tank.
type capillary struct {
	Flow    kernel.Out[pfn.Flow]
	Arrival kernel.Out[unit.Time]

	tank  pfn.PressureSource
	water pfn.Fluid
	dye   pfn.Dye
	tube  pfn.RoundChannel
	end   pfn.Detector
	meter pfn.Flowmeter
}

func (c *capillary) Calculate() {
	c.tank.Pressure, c.water.Viscosity = 200, 1e-3
	c.tube.Length, c.tube.Radius = 0.1, 1e-4
}

func (c *capillary) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &c.tank.P, &c.water.P, &c.dye.P, &c.tube.P)
	kernel.Connect(w, &c.tube.N, &c.end.P, &c.meter.P)
	pfn.Vent(w, &c.tank.N, &c.meter.N)
	kernel.Tie(w, &c.dye.Inject, true)
	kernel.Connect(w, &c.meter.Out, &c.Flow)
	kernel.Connect(w, &c.end.Time, &c.Arrival)
}

func Example() {
	c := new(capillary)
	sim, err := kernel.New(c, kernel.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if err := sim.AdvanceTo(60); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3g m³/s, dye after %.1f\n", c.meter.Out.Read(), c.end.Time.Read())
	// Output: 7.85e-11 m³/s, dye after 40.0 s
}
