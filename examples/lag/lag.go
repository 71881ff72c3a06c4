// Package lag is a sampled first-order lag.
package lag

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// Lag follows its input with a time constant, once in each period.
type Lag struct {
	Period unit.Time `fmi:"period,parameter,min=1e-9"` // Sample period.
	Tau    unit.Time `fmi:"tau,tunable,min=1e-12"`     // Time constant.
	Alpha  float64   `fmi:"alpha,calculated"`          // Share of the error that one sample removes.

	U     de.In[float64]  // Input.
	Y     de.Out[float64] // Output.
	Ticks de.Out[int32]   // Samples so far.
}

// New returns the model with its defaults.
func New() *Lag { return &Lag{Period: 1e-3, Tau: 0.1} }

// Experiment shows five time constants of the step response.
func (*Lag) Experiment() kernel.Experiment { return kernel.Experiment{Stop: 0.5, Step: 1e-3} }

// Calculate derives Alpha.
func (l *Lag) Calculate() { l.Alpha = 1 - math.Exp(-float64(l.Period/l.Tau)) }

// Setup samples once in each period.
func (l *Lag) Setup(s *de.Setup) { s.Every(l.Period, l.sample) }

func (l *Lag) sample() {
	y := l.Y.Read()
	l.Y.Write(y + l.Alpha*(l.U.Read()-y))
	l.Ticks.Write(l.Ticks.Read() + 1)
}
