// Package vanderpol is Van der Pol's oscillator, which is stiff for a large mu.
package vanderpol

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/ode"
)

// Oscillator has a damping that is negative for small swings and positive for large ones.
type Oscillator struct {
	Mu float64 `fmi:"mu,tunable,min=0"` // Strength of the damping.

	X0 ode.State[float64] `fmi:"x0,output"`          // Position.
	X1 ode.State[float64] `fmi:"x1,output,unit=1/s"` // Velocity.
}

// New returns the model with its defaults.
func New() *Oscillator {
	o := &Oscillator{Mu: 1}
	o.X0.Init(2)
	return o
}

// Experiment shows three periods.
func (*Oscillator) Experiment() kernel.Experiment { return kernel.Experiment{Stop: 20, Step: 0.02} }

// Derive is the oscillator's equation as two of first order.
func (o *Oscillator) Derive() {
	x0, x1 := o.X0.Read(), o.X1.Read()
	o.X0.SetRate(x1)
	o.X1.SetRate(o.Mu*(1-x0*x0)*x1 - x0)
}
