package tdf_test

import (
	"errors"
	"fmt"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// Mean gives the mean of the last full window of four samples, taken a millisecond apart.
type Mean struct {
	U tdf.In[float64]
	Y tdf.Out[float64]
}

func (m *Mean) Setup(s *tdf.Setup) {
	s.SetStep(4e-3)
	m.U.SetRate(4)
	m.Y.SetDelay(1) // A mean cannot leave before its window is full.
}

func (m *Mean) Process() { m.Y.Write((m.U.At(0) + m.U.At(1) + m.U.At(2) + m.U.At(3)) / 4) }

func Example() {
	sim, err := kernel.New(&Mean{}, kernel.Options{})
	if err != nil {
		panic(err)
	}
	// The sample at 1 ms is taken before u changes; those at 2 and 3 ms see the new value.
	if err := errors.Join(sim.AdvanceTo(1e-3), sim.Set("u", 10), sim.AdvanceTo(4e-3)); err != nil {
		panic(err)
	}
	fmt.Println(sim.Get("y"))
	// Output: 5 <nil>
}
