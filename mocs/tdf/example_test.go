package tdf_test

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/unit"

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

// PWM runs only at the edges of its output.
type PWM struct {
	Duty   tdf.In[float64]
	Out    tdf.Out[bool]
	low    float64 // The share of the cycle that is still to come.
	timing *tdf.Timing
	pacing *tdf.Pacing
}

func (p *PWM) Setup(s *tdf.Setup) {
	s.SetStep(1)
	p.timing, p.pacing = s.Timing(), s.Pacing()
}

func (p *PWM) Process() {
	share, high := p.low, p.low == 0
	if p.low = 0; high {
		share = min(max(p.Duty.Read(), 0.01), 0.99)
		p.low = 1 - share
	}
	p.Out.Write(high)
	p.pacing.NextAfter(unit.Time(share))
	fmt.Println(p.timing.Now(), high)
}

func ExamplePacing() {
	sim, err := kernel.New(&PWM{}, kernel.Options{Values: map[string]any{"duty": 0.25}})
	if err != nil {
		panic(err)
	}
	if err := sim.AdvanceTo(1.5); err != nil {
		panic(err)
	}
	// Output:
	// 0 s true
	// 0.25 s false
	// 1 s true
	// 1.25 s false
}
