package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/mocs/tdf"
	"github.com/fmugen/fmugen/mocs/tdf/blocks"
)

// several holds branches that differ a little, as the channels of one device do.
type several[Branch any] struct{ Branches []*Branch }

func modelOf[Branch any](count int, newBranch func(detuning float64) *Branch) func() any {
	return func() any {
		model := &several[Branch]{}
		for i := range count {
			model.Branches = append(model.Branches, newBranch(1+float64(i)/100))
		}
		return model
	}
}

// channel filters and clips a sine of 1 MS/s, and gives its energy once in each millisecond.
type channel struct {
	Energy kernel.Out[float64] `fmi:",output"`

	source blocks.Sine[float64]
	filter blocks.FIR[float64]
	meter  meter
	peak   *peak // nil unless DE hears the energy
}

func newChannel(detuning float64) *channel {
	return &channel{
		source: blocks.Sine[float64]{Step: 1e-6, Amplitude: 1, Frequency: unit.Frequency(1234 * detuning)},
		filter: blocks.FIR[float64]{Taps: slices.Repeat([]float64{1.0 / 256}, 256)},
	}
}

func newHeardChannel(detuning float64) *channel {
	c := newChannel(detuning)
	c.peak = &peak{}
	return c
}

func (c *channel) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &c.source.Out, &c.filter.In)
	kernel.Connect(w, &c.filter.Out, &c.meter.in)
	if c.peak == nil {
		kernel.Connect(w, &c.meter.out, &c.Energy)
		return
	}
	kernel.Connect(w, &c.meter.out, &c.peak.in)
	kernel.Connect(w, &c.peak.out, &c.Energy)
}

type meter struct {
	in  tdf.In[float64]
	out tdf.Out[float64]
}

func (m *meter) Setup(*tdf.Setup) { m.in.SetRate(1000) }

func (m *meter) Process() {
	energy := 0.0
	for _, x := range m.in.Block() {
		for gain := 1.0; gain <= 12; gain++ {
			clipped := math.Tanh(2 * gain * x)
			energy += clipped * clipped
		}
	}
	m.out.Write(energy)
}

type peak struct {
	in  de.In[float64]
	out de.Out[float64]
}

func (p *peak) Setup(s *de.Setup) {
	s.On(func() { p.out.Write(max(p.out.Read(), p.in.Read())) }, &p.in)
}

// pendulums are a row of 200, coupled by springs.
type pendulums struct {
	Angle   []ode.State[float64] `fmi:",output"`
	speed   []ode.State[float64]
	gravity float64
}

func newPendulums(detuning float64) *pendulums {
	p := &pendulums{Angle: make([]ode.State[float64], 200), speed: make([]ode.State[float64], 200), gravity: 9.81 * detuning}
	for i := range p.Angle {
		p.Angle[i].Init(math.Cos(float64(i)))
	}
	return p
}

func (p *pendulums) Derive() {
	for i := range p.Angle {
		left, own, right := p.Angle[max(i-1, 0)].Read(), p.Angle[i].Read(), p.Angle[min(i+1, len(p.Angle)-1)].Read()
		p.Angle[i].SetRate(p.speed[i].Read())
		p.speed[i].SetRate(10*(left-2*own+right) - p.gravity*math.Sin(own))
	}
}

// ladder is 30 RC sections, each clamped by a diode, behind a sine of 1 kHz.
type ladder struct {
	Out kernel.Out[unit.Voltage] `fmi:",output"`

	source   en.VoltageSource
	sections [30]section
	meter    en.Voltmeter
}

type section struct {
	r en.Resistor
	c en.Capacitor
	d en.Diode
}

func newLadder(detuning float64) *ladder {
	l := &ladder{source: en.VoltageSource{Waveform: en.Sine{Amplitude: 5, Frequency: 1e3 * detuning}}}
	for i := range l.sections {
		l.sections[i] = section{en.Resistor{R: 100}, en.Capacitor{C: 1e-8}, en.Diode{Model: en.DefaultDiode()}}
	}
	return l
}

func (l *ladder) Connect(w *kernel.Wiring) {
	node := &l.source.P
	for i := range l.sections {
		s := &l.sections[i]
		kernel.Connect(w, node, &s.r.P)
		node = &s.r.N
		kernel.Connect(w, node, &s.c.P, &s.d.P)
		en.Ground(w, &s.c.N, &s.d.N)
	}
	kernel.Connect(w, node, &l.meter.P)
	en.Ground(w, &l.source.N, &l.meter.N)
	kernel.Connect(w, &l.meter.Out, &l.Out)
}

// tone is as light as a branch can be.
type tone struct {
	Out    kernel.Out[float64] `fmi:",output"`
	source blocks.Sine[float64]
}

func newTone(detuning float64) *tone {
	return &tone{source: blocks.Sine[float64]{Step: 1e-6, Amplitude: 1, Frequency: unit.Frequency(1234 * detuning)}}
}

func (t *tone) Connect(w *kernel.Wiring) { kernel.Connect(w, &t.source.Out, &t.Out) }
