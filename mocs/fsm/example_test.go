package fsm_test

import (
	"fmt"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/fsm"
)

// Stairwell keeps a lamp lit for a minute after each press of a button.
type Stairwell struct {
	Button fsm.In[bool]
	Lamp   fsm.Out[bool]
	Mode   fsm.Mode[string]
}

func (m *Stairwell) Setup(s *fsm.Setup) {
	dark, lit := s.State("dark"), s.State("lit")
	lit.Entry(func() { m.Lamp.Write(true) }).Exit(func() { m.Lamp.Write(false) })
	dark.To(lit).On(de.Rising(&m.Button))
	lit.To(lit).On(de.Rising(&m.Button))
	lit.To(dark).After(60)
}

func Example() {
	model := new(Stairwell)
	sim, _ := kernel.New(model, kernel.Options{})
	_ = sim.AdvanceTo(10)
	_ = sim.Set("button", true)
	_ = sim.AdvanceTo(69)
	fmt.Println(model.Mode.Read(), model.Lamp.Read())
	_ = sim.AdvanceTo(70)
	fmt.Println(model.Mode.Read(), model.Lamp.Read())
	// Output:
	// lit true
	// dark false
}
