package bg_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/bg"
)

// dcMotor turns a voltage into a speed.
type dcMotor struct {
	Voltage kernel.In[unit.Voltage]
	Speed   kernel.Out[float64] `fmi:"speed,unit=rad/s"`

	supply  bg.MSe[unit.Voltage, unit.Current]
	circuit bg.One[unit.Voltage, unit.Current]
	winding bg.R[unit.Voltage, unit.Current]
	field   bg.GY[unit.Voltage, unit.Current, unit.Torque, float64]
	rotor   bg.I[unit.Torque, float64]
}

func (m *dcMotor) Calculate() { m.winding.R, m.field.Ratio, m.rotor.I = 2, 0.1, 0.005 }

func (m *dcMotor) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &m.Voltage, &m.supply.In)
	bg.Bond(w, &m.supply, &m.circuit)
	bg.Bond(w, &m.circuit, &m.winding, &m.field)
	bg.Bond(w, &m.field, &m.rotor)
	kernel.Connect(w, &m.rotor.Flow, &m.Speed)
}

func Example() {
	sim, err := kernel.New(new(dcMotor), kernel.Options{Values: map[string]any{"voltage": 12}})
	if err != nil {
		log.Fatal(err)
	}
	if err := sim.AdvanceTo(1); err != nil {
		log.Fatal(err)
	}
	speed, _ := sim.Get("speed")
	fmt.Printf("%.1f rad/s\n", speed)
	// Output: 75.9 rad/s
}
