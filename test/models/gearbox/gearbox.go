// Package gearbox is a car whose gears are modes that ODEs refine, with a circuit that times the shift.
package gearbox

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/fsm"
	"github.com/fmugen/fmugen/mocs/ode"
)

// Gearbox shifts up above 10 m/s and down below 8 m/s. Its speed holds during a shift up.
type Gearbox struct {
	Tau unit.Time       `fmi:"tau,tunable"` // Time constant of the speed.
	R   unit.Resistance `fmi:"r,tunable"`   // A shift takes r × 1 mF × ln 2.

	Pedal fsm.In[float64]
	Speed fsm.Flow[unit.Velocity]
	Mode  fsm.Mode[int32]

	gears  [2]gear
	timer  timer
	speeds [2]fsm.In[unit.Velocity]
	charge fsm.In[unit.Voltage]
	entry  fsm.Out[unit.Velocity]
}

// New returns the model with its defaults.
func New() *Gearbox {
	g := &Gearbox{Tau: 5, R: 1e3}
	g.Pedal.Init(1)
	return g
}

// Experiment covers the shift up.
func (*Gearbox) Experiment() kernel.Experiment { return kernel.Experiment{Stop: 20, Step: 0.1} }

// Calculate passes the parameters on.
func (g *Gearbox) Calculate() {
	for i := range g.gears {
		g.gears[i].tau, g.gears[i].top = g.Tau, unit.Velocity(20*(i+1))
	}
	g.timer.r.R = g.R
}

// Connect joins the machine and its refinements.
func (g *Gearbox) Connect(w *kernel.Wiring) {
	for i := range g.gears {
		kernel.Connect(w, &g.Pedal, &g.gears[i].Pedal)
		kernel.Connect(w, &g.entry, &g.gears[i].Entry)
		kernel.Connect(w, &g.gears[i].Speed, &g.speeds[i])
	}
	kernel.Connect(w, &g.timer.meter.Out, &g.charge)
}

// Setup declares the modes.
func (g *Gearbox) Setup(s *fsm.Setup) {
	low, shifting, high := s.State("low").Refine(&g.gears[0]), s.State("shifting").Refine(&g.timer), s.State("high").Refine(&g.gears[1])
	fsm.Forward(low, &g.speeds[0], &g.Speed)
	fsm.Forward(high, &g.speeds[1], &g.Speed)
	handOver := func() { g.entry.Write(g.Speed.Read()) }
	low.To(shifting).WhenAbove(func() float64 { return float64(g.Speed.Read() - 10) })
	shifting.To(high).WhenAbove(func() float64 { return float64(g.charge.Read() - 0.5) }).Do(handOver)
	high.To(low).WhenBelow(func() float64 { return float64(g.Speed.Read() - 8) }).Do(handOver)
}

type gear struct {
	de.Subsystem
	Pedal ode.In[float64]
	Entry ode.In[unit.Velocity]
	Speed ode.State[unit.Velocity]
	tau   unit.Time
	top   unit.Velocity
}

func (g *gear) Setup(s *ode.Setup) { s.OnStart(func() { g.Speed.Set(g.Entry.Read()) }) }

func (g *gear) Derive() {
	g.Speed.SetRate((g.Pedal.Read()*float64(g.top) - float64(g.Speed.Read())) / float64(g.tau))
}

type timer struct {
	de.Subsystem
	source en.DrivenVoltage
	r      en.Resistor
	c      en.Capacitor
	meter  en.Voltmeter
}

func (t *timer) Connect(w *kernel.Wiring) {
	t.c.C = 1e-3
	kernel.Tie(w, &t.source.In, 1)
	kernel.Connect(w, &t.source.P, &t.r.P)
	kernel.Connect(w, &t.r.N, &t.c.P, &t.meter.P)
	en.Ground(w, &t.source.N, &t.c.N, &t.meter.N)
}
