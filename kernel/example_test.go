package kernel_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// Meter sums the power that it samples once a second.
type Meter struct {
	Gain   float64 `fmi:"gain,tunable,min=0"`
	Power  de.In[unit.Power]
	Energy de.Out[unit.Energy]
}

func (m *Meter) Setup(s *de.Setup) { s.Every(1, m.sample) }

func (m *Meter) sample() {
	m.Energy.Write(m.Energy.Read() + unit.Energy(m.Gain*float64(m.Power.Read())))
}

func Example() {
	meter := &Meter{Gain: 1}
	sim, err := kernel.New(meter, kernel.Options{Values: map[string]any{"power": 60}})
	if err != nil {
		log.Fatal(err)
	}
	if err := sim.AdvanceTo(10); err != nil {
		log.Fatal(err)
	}
	fmt.Println(meter.Energy.Read())
	// Output: 600 J
}

func ExampleNew_faults() {
	_, err := kernel.New(&struct{ Kitchen Meter }{}, kernel.Options{})
	fmt.Println(err)
	// Output: kitchen.power: the input is unbound; connect it to an output with kernel.Connect, or give it a constant with kernel.Tie
}

func ExampleSim_Save() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	meter := &Meter{Gain: 1}
	sim, err := kernel.New(meter, kernel.Options{Values: map[string]any{"power": 60}})
	check(err)
	check(sim.AdvanceTo(2))
	state, err := sim.Save(nil)
	check(err)
	check(sim.AdvanceTo(10))
	check(sim.Restore(state))
	fmt.Println(sim.Now(), meter.Energy.Read())
	// Output: 2 s 120 J
}

func ExampleTimeOf() {
	frame := kernel.TimeOf(1.0 / 60)
	fmt.Println(frame.Mul(60) == kernel.TimeOf(1), kernel.TimeOf(0.1).Add(kernel.TimeOf(0.2)))
	// Output: true 0.3 s
}
