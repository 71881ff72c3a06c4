// Package rlc is one series circuit in four models of computation.
package rlc

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/bg"
	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/lsf"
	"github.com/fmugen/fmugen/mocs/ode"
)

// tolerance is finer than the default, since the error of the phase adds up while a lightly damped circuit rings.
const tolerance = 1e-10

// RLC drives four descriptions of a resistor, an inductor and a capacitor in series.
type RLC struct {
	R unit.Resistance  `fmi:"R,parameter,min=0"`     // Resistance.
	L unit.Inductance  `fmi:"L,parameter,min=1e-15"` // Inductance.
	C unit.Capacitance `fmi:"C,parameter,min=1e-18"` // Capacitance.

	Vin     kernel.In[unit.Voltage]  // Voltage across all three.
	VoutEN  kernel.Out[unit.Voltage] `fmi:"vout_en"`  // Capacitor's voltage in the electrical network.
	VoutLSF kernel.Out[unit.Voltage] `fmi:"vout_lsf"` // Capacitor's voltage from the transfer function.
	VoutBG  kernel.Out[unit.Voltage] `fmi:"vout_bg"`  // Capacitor's voltage in the bond graph.
	VoutODE kernel.Out[unit.Voltage] `fmi:"vout_ode"` // Capacitor's voltage from the differential equations.

	circuit   circuit
	diagram   diagram
	graph     graph
	equations equations
}

// New returns the model with its defaults.
func New() *RLC {
	m := &RLC{R: 10, L: 1e-3, C: 1e-6}
	m.Vin.Init(1)
	return m
}

// Experiment shows the ringing after a step.
func (*RLC) Experiment() kernel.Experiment { return kernel.Experiment{Stop: 1e-3, Step: 2e-6} }

// Calculate hands the values down.
func (m *RLC) Calculate() {
	r, l, c := float64(m.R), float64(m.L), float64(m.C)
	m.circuit.r.R, m.circuit.l.L, m.circuit.c.C = m.R, m.L, m.C
	m.diagram.filter.Num, m.diagram.filter.Den = []float64{1}, []float64{l * c, r * c, 1}
	m.graph.r.R, m.graph.l.I, m.graph.c.C = r, l, c
	m.equations.r, m.equations.l, m.equations.c = r, l, c
	m.circuit.settings.Tolerance, m.diagram.settings.Tolerance, m.graph.settings.Tolerance = tolerance, tolerance, tolerance
}

// Connect gives all four the same input.
func (m *RLC) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &m.Vin, &m.circuit.source.In, &m.diagram.filter.In, &m.graph.source.In, &m.equations.Vin)
	kernel.Connect(w, &m.circuit.meter.Out, &m.VoutEN)
	kernel.Connect(w, &m.diagram.filter.Out, &m.VoutLSF)
	kernel.Connect(w, &m.graph.c.Effort, &m.VoutBG)
	kernel.Connect(w, &m.equations.Voltage, &m.VoutODE)
}

type circuit struct {
	source   en.DrivenVoltage
	r        en.Resistor
	l        en.Inductor
	c        en.Capacitor
	meter    en.Voltmeter
	settings en.Settings
}

func (n *circuit) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &n.source.P, &n.r.P, &n.settings.P)
	kernel.Connect(w, &n.r.N, &n.l.P)
	kernel.Connect(w, &n.l.N, &n.c.P, &n.meter.P)
	en.Ground(w, &n.source.N, &n.c.N, &n.meter.N)
}

type diagram struct {
	filter   lsf.TransferFunction[unit.Voltage]
	settings lsf.Settings[unit.Voltage]
}

func (d *diagram) Connect(w *kernel.Wiring) { kernel.Connect(w, &d.filter.Out, &d.settings.In) }

type graph struct {
	source   bg.MSe[unit.Voltage, unit.Current]
	loop     bg.One[unit.Voltage, unit.Current]
	r        bg.R[unit.Voltage, unit.Current]
	l        bg.I[unit.Voltage, unit.Current]
	c        bg.C[unit.Voltage, unit.Current]
	settings bg.Settings[unit.Current]
}

func (g *graph) Connect(w *kernel.Wiring) {
	bg.Bond(w, &g.source, &g.loop)
	bg.Bond(w, &g.loop, &g.r, &g.l, &g.c)
	kernel.Connect(w, &g.loop.Flow, &g.settings.In)
}

type equations struct {
	Vin     ode.In[unit.Voltage]
	Voltage ode.State[unit.Voltage]
	Current ode.State[unit.Current]
	r, l, c float64
}

func (e *equations) Derive() {
	i := float64(e.Current.Read())
	e.Voltage.SetRate(i / e.c)
	e.Current.SetRate((float64(e.Vin.Read()-e.Voltage.Read()) - e.r*i) / e.l)
}
