// Package guarded is a model of three MoCs that brings its own assertions.
package guarded

import (
	"fmt"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/monitor"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/mocs/tdf/blocks"
)

// Guarded is a lag of 0.1 s, a sine of 5 Hz sampled each 4 ms, and a counter of hundredths of a second.
type Guarded struct {
	U    kernel.In[float64]
	Y    kernel.Out[float64]
	Echo kernel.Out[float64]

	lag     lag
	sine    blocks.Sine[float64]
	Counter counter
}

// New returns the model at rest.
func New() *Guarded {
	return &Guarded{sine: blocks.Sine[float64]{Step: 0.004, Amplitude: 1, Frequency: 5}}
}

// Connect shows the lag's input and output.
func (g *Guarded) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &g.U, &g.lag.In, &g.Echo)
	kernel.Connect(w, &g.lag.X, &g.Y)
}

// Monitors bounds the input, and gives the lag a deadline.
func (*Guarded) Monitors() []kernel.Monitor {
	return []kernel.Monitor{
		monitor.Never("overdriven", monitor.Above("u", 100)),
		monitor.Within("follows", 0.25, monitor.Above("u", 10), monitor.Above("lag.x", 10)),
	}
}

type lag struct {
	In ode.In[float64]
	X  ode.State[float64]
}

func (l *lag) Derive() { l.X.SetRate(10 * (l.In.Read() - l.X.Read())) }

type counter struct {
	Down  de.Out[int16]
	Odd   [1][2]de.Out[bool]
	Label de.Out[string] `fmi:"'=é $end'"`
}

func (c *counter) Setup(s *de.Setup) {
	s.Every(0.01, func() {
		n := 1 - c.Down.Read()
		c.Down.Write(-n)
		c.Odd[0][1].Write(n%2 == 1)
		c.Label.Write(fmt.Sprintf("=\"%d\" $end\n", n))
	})
}
