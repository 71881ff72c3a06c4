package main

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/mocs/sr"
	"github.com/fmugen/fmugen/mocs/tdf"
)

type port = kernel.PortOf[unit.Voltage]

// A section is what a model repeats. Its output follows its input and the section before it, which may be nil.
type section[S any] interface {
	*S
	follow(w *kernel.Wiring, before *S)
	ports() (in, out port)
}

const period = 1e-3

type deSection struct {
	Before, In de.In[unit.Voltage]
	Out        de.Out[unit.Voltage]
}

func (s *deSection) Setup(setup *de.Setup) { setup.On(s.add, &s.Before, &s.In) }
func (s *deSection) add()                  { s.Out.Write(s.Before.Read() + s.In.Read()) }
func (s *deSection) ports() (in, out port) { return &s.In, &s.Out }

func (s *deSection) follow(w *kernel.Wiring, before *deSection) { link(w, before, &s.Before) }

type tdfSection struct {
	Before, In tdf.In[unit.Voltage]
	Out        tdf.Out[unit.Voltage]
}

func (s *tdfSection) Setup(setup *tdf.Setup) { setup.SetStep(period) }
func (s *tdfSection) Process()               { s.Out.Write(s.Before.Read() + s.In.Read()) }
func (s *tdfSection) ports() (in, out port)  { return &s.In, &s.Out }

func (s *tdfSection) follow(w *kernel.Wiring, before *tdfSection) { link(w, before, &s.Before) }

type odeSection struct {
	Before, In ode.In[unit.Voltage]
	Out        ode.State[unit.Voltage]
}

func (s *odeSection) Derive()               { s.Out.SetRate(float64(s.Before.Read() + s.In.Read() - s.Out.Read())) }
func (s *odeSection) ports() (in, out port) { return &s.In, &s.Out }

func (s *odeSection) follow(w *kernel.Wiring, before *odeSection) { link(w, before, &s.Before) }

type srSection struct {
	Before, In sr.In[unit.Voltage]
	Out        sr.Out[unit.Voltage]
}

func (s *srSection) Setup(setup *sr.Setup) { setup.On(&s.In) }
func (s *srSection) React()                { s.Out.Write(s.Before.Read() + s.In.Read()) }
func (s *srSection) ports() (in, out port) { return &s.In, &s.Out }

func (s *srSection) follow(w *kernel.Wiring, before *srSection) { link(w, before, &s.Before) }

func link[S any, P section[S]](w *kernel.Wiring, before P, to port) {
	if before == nil {
		kernel.Tie(w, to, 0)
		return
	}
	_, out := before.ports()
	kernel.Connect(w, out, to)
}

// enSection is a capacitor, charged through one resistor from its input and through another from the capacitor before it.
type enSection struct {
	source     en.DrivenVoltage
	feed, rung en.Resistor
	store      en.Capacitor
	meter      en.Voltmeter
}

const elementsPerSection = 5

func (s *enSection) Calculate()            { s.feed.R, s.rung.R, s.store.C = 1e3, 1e3, 1e-6 }
func (s *enSection) ports() (in, out port) { return &s.source.In, &s.meter.Out }

func (s *enSection) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &s.source.P, &s.feed.P)
	kernel.Connect(w, &s.store.P, &s.feed.N, &s.rung.N, &s.meter.P)
	en.Ground(w, &s.source.N, &s.store.N, &s.meter.N)
}

func (s *enSection) follow(w *kernel.Wiring, before *enSection) {
	if before == nil {
		en.Ground(w, &s.rung.P)
	} else {
		kernel.Connect(w, &before.store.P, &s.rung.P)
	}
}
