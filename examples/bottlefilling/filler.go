package bottlefilling

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/ode"
)

// filler is the buffer, the valve and the bottle under it, in litres.
type filler struct {
	kernel.Context
	Placed        ode.In[int32]
	Level, Buffer ode.State[float64]
	Filled        ode.Held[int32]
	TFilled       ode.Held[unit.Time]

	inflow, outflow, volume float64
	flow                    float64 // through the valve
}

func (f *filler) Setup(s *ode.Setup) {
	s.OnChange(f.open, &f.Placed)
	s.OnFall(f.Buffer.Read, f.runDry)
	s.OnRise(func() float64 { return f.Level.Read() - f.volume }, f.finish)
}

func (f *filler) Derive() {
	f.Level.SetRate(f.flow)
	f.Buffer.SetRate(f.inflow - f.flow)
}

func (f *filler) open() {
	if f.flow = f.outflow; f.Buffer.Read() <= 0 {
		f.runDry()
	}
}

func (f *filler) runDry() {
	f.Buffer.Set(0)
	f.flow = min(f.flow, f.inflow)
}

func (f *filler) finish() {
	f.flow = 0
	f.Level.Set(0)
	f.Filled.Write(f.Filled.Read() + 1)
	f.TFilled.Write(f.Now())
}
