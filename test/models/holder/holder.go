// Package holder is a model with FMUs in it, which the test puts into its resources.
package holder

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/fmu"
)

// Oscillator stands for an FMU of PythonFMU.
type Oscillator struct {
	fmu.Module
	Omega float64 `fmi:",parameter"`
	Force fmu.In[float64]
	X, V  fmu.Out[float64]
	Text  fmu.Out[string]
}

// Damper is in Go.
type Damper struct {
	Speed de.In[float64]
	Force de.Out[float64]
}

// Setup lets the force oppose the speed.
func (d *Damper) Setup(s *de.Setup) { s.On(func() { d.Force.Write(-d.Speed.Read()) }, &d.Speed) }

// Model is the damped oscillator.
type Model struct {
	X          kernel.Out[float64]
	Text       kernel.Out[string]
	Oscillator Oscillator
	Damper     Damper
}

// New returns the model with its defaults.
func New() *Model {
	return &Model{Oscillator: Oscillator{Module: fmu.Module{File: "oscillator.fmu", Step: 0.05, Start: map[string]any{"label": "side"}}, Omega: 2}}
}

// Connect closes the loop.
func (m *Model) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &m.Oscillator.V, &m.Damper.Speed)
	kernel.Connect(w, &m.Damper.Force, &m.Oscillator.Force)
	kernel.Connect(w, &m.Oscillator.X, &m.X)
	kernel.Connect(w, &m.Oscillator.Text, &m.Text)
}
