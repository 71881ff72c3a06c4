// Package nested is a relay in DE inside an ODE, which counts its switches in SR inside DE.
package nested

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/mocs/sr"
)

// Oscillator is x' = ±1 - x, turned around at ±level.
type Oscillator struct {
	Level    kernel.In[float64]
	X        kernel.Out[float64]
	Switches kernel.Out[int32]

	lag   lag
	relay relay
}

// New returns the model with its defaults.
func New() *Oscillator {
	o := &Oscillator{}
	o.Level.Init(0.5)
	return o
}

// Connect closes the loop.
func (o *Oscillator) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &o.Level, &o.relay.Level)
	kernel.Connect(w, &o.lag.X, &o.relay.In, &o.X)
	kernel.Connect(w, &o.relay.Down, &o.lag.Down, &o.relay.counter.In)
	kernel.Connect(w, &o.relay.counter.Count, &o.Switches)
}

type lag struct {
	Down ode.In[bool]
	X    ode.State[float64]
}

func (l *lag) Derive() {
	if l.Down.Read() {
		l.X.SetRate(-1 - l.X.Read())
	} else {
		l.X.SetRate(1 - l.X.Read())
	}
}

type relay struct {
	ode.Subsystem
	In, Level de.In[float64]
	Down      de.Out[bool]
	counter   counter
}

func (r *relay) Setup(s *de.Setup) {
	s.On(func() {
		x, level := r.In.Read(), r.Level.Read()
		r.Down.Write(x > level || r.Down.Read() && x >= -level)
	}, &r.In, &r.Level)
}

type counter struct {
	de.Subsystem
	In    sr.In[bool]
	Count sr.Out[int32]
}

func (c *counter) Setup(s *sr.Setup) { s.On(&c.In) }

func (c *counter) React() {
	if c.In.Present() {
		c.Count.Write(c.Count.Read() + 1)
	}
}
