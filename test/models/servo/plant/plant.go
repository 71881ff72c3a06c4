// Package plant is the mass that the test system servo.ssd positions.
package plant

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/ode"
)

// Plant is a unit mass with a spring and a damper.
type Plant struct {
	Stiffness float64 `fmi:",parameter"`
	Damping   float64 `fmi:",parameter"`

	Force    ode.In[unit.Force]
	Position ode.State[unit.Length] `fmi:",output"`
	Speed    ode.State[unit.Velocity]
}

// New returns the model with its defaults.
func New() *Plant { return &Plant{Stiffness: 1, Damping: 1} }

// Derive is Newton's law.
func (p *Plant) Derive() {
	x, v := float64(p.Position.Read()), float64(p.Speed.Read())
	p.Position.SetRate(v)
	p.Speed.SetRate(float64(p.Force.Read()) - p.Stiffness*x - p.Damping*v)
}
