// Package bouncingball is a ball that is dropped, bounces and comes to rest.
package bouncingball

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/ode"
)

// Ball falls freely and loses a share of its speed in each impact.
type Ball struct {
	G    unit.Acceleration `fmi:"g,parameter"`           // Acceleration of gravity; negative is down.
	E    float64           `fmi:"e,tunable,min=0,max=1"` // Coefficient of restitution.
	H0   unit.Length       `fmi:"h0,parameter,min=0"`    // Height of the drop.
	VMin unit.Velocity     `fmi:"v_min,parameter,min=0"` // Rebound speed under which the ball rests.

	H       ode.State[unit.Length]   `fmi:"h,output"` // Height above the floor.
	V       ode.State[unit.Velocity] `fmi:"v,output"` // Velocity; positive is up.
	Bounces ode.Held[int32]          // Impacts so far.

	resting bool
}

// New returns the model with its defaults.
func New() *Ball { return &Ball{G: -9.81, E: 0.7, H0: 1, VMin: 0.1} }

// Experiment lasts until the ball rests.
func (*Ball) Experiment() kernel.Experiment { return kernel.Experiment{Stop: 3, Step: 0.01} }

// Calculate lifts the ball.
func (b *Ball) Calculate() { b.H.Init(b.H0) }

// Setup watches for the floor.
func (b *Ball) Setup(s *ode.Setup) {
	s.OnFall(func() float64 { return float64(b.H.Read()) }, b.bounce)
}

// Derive is free fall.
func (b *Ball) Derive() {
	if !b.resting {
		b.H.SetRate(float64(b.V.Read()))
		b.V.SetRate(float64(b.G))
	}
}

func (b *Ball) bounce() {
	rebound := -unit.Velocity(b.E) * b.V.Read()
	if rebound < b.VMin || rebound == 0 {
		rebound, b.resting = 0, true
	}
	b.H.Set(0)
	b.V.Set(rebound)
	b.Bounces.Write(b.Bounces.Read() + 1)
}
