package sr_test

import (
	"fmt"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/sr"
)

// Doubler ticks once a second.
type Doubler struct {
	In  sr.In[int]
	Out sr.Out[int]
}

func (d *Doubler) Setup(s *sr.Setup) { s.Every(1) }
func (d *Doubler) React()            { d.Out.Write(2 * d.In.Read()) }

// Powers feeds the doubler its own output of the tick before.
type Powers struct {
	Doubler Doubler
	Before  sr.Delay[int]
}

func (p *Powers) Connect(w *kernel.Wiring) {
	p.Before.Out.Init(1)
	kernel.Connect(w, &p.Doubler.Out, &p.Before.In)
	kernel.Connect(w, &p.Before.Out, &p.Doubler.In)
}

func Example() {
	model := new(Powers)
	sim, err := kernel.New(model, kernel.Options{})
	for t := unit.Time(1); err == nil && t <= 3; t++ {
		err = sim.AdvanceTo(t)
		fmt.Println(model.Doubler.Out.Read(), err)
	}
	// Output:
	// 2 <nil>
	// 4 <nil>
	// 8 <nil>
}
