package fmu_test

import (
	"fmt"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/fmu"
)

// Odometer stands for an FMU with x' = b u, whose input u is in km/h.
type Odometer struct {
	fmu.Module
	Scale    float64               `fmi:"b,parameter"`
	Speed    fmu.In[unit.Velocity] `fmi:"u"`
	Distance fmu.Out[float64]      `fmi:"x"`
}

func Example() {
	odometer := &Odometer{Module: fmu.Module{File: "units", Step: 60}, Scale: 1.0 / 3600}
	odometer.Speed.Init(25)
	sim, err := kernel.New(odometer, kernel.Options{Resources: resources()})
	if err != nil {
		panic(err)
	}
	defer sim.Close()
	if err := sim.AdvanceTo(1800); err != nil {
		panic(err)
	}
	fmt.Printf("%.1f km\n", odometer.Distance.Read())
	// Output: 45.0 km
}
