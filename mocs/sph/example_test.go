package sph_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/sph"
)

// Capillary passes dyed water.
type Capillary struct {
	Arrival kernel.Out[unit.Time]

	water    sph.Fluid
	settings sph.Settings
	tank     sph.PressureSource
	dye      sph.Dye
	pipe     sph.Pipe
	end      sph.Detector
	waste    sph.Sink
}

func (c *Capillary) Calculate() {
	c.water.Density, c.water.Viscosity, c.settings.Step = 1000, 1e-3, 1e-3
	c.tank.Pressure, c.dye.Tracer, c.end.Tracer = 2, 1, 1
	c.pipe.Length, c.pipe.Width, c.pipe.Height = 8e-4, 2e-4, 2e-4
}

func (c *Capillary) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &c.tank.P, &c.pipe.P, &c.water.P, &c.settings.P, &c.dye.P)
	kernel.Connect(w, &c.pipe.N, &c.waste.P, &c.end.P)
	kernel.Tie(w, &c.dye.Inject, true)
	kernel.Connect(w, &c.end.Time, &c.Arrival)
}

func Example() {
	c := new(Capillary)
	sim, err := kernel.New(c, kernel.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if err := sim.AdvanceTo(0.25); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("dye after %.1f\n", c.end.Time.Read())
	// Output: dye after 0.2 s
}
