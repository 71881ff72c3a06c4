// Package thermostat is a room whose heating is switched between two temperatures.
package thermostat

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/fsm"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/mocs/sr"
)

// Thermostat heats a room up to t_high, and lets it cool down to t_low.
type Thermostat struct {
	kernel.Context
	Low  unit.Temperature `fmi:"t_low,parameter,min=0"`  // Temperature under which the heating comes on.
	High unit.Temperature `fmi:"t_high,parameter,min=0"` // Temperature over which it goes off.
	Tau  unit.Time        `fmi:"tau,parameter,min=1e-6"` // Thermal time constant.

	Ambient     kernel.In[unit.Temperature]  // Outside temperature.
	Temperature kernel.Out[unit.Temperature] // Temperature of the room.
	Heating     kernel.Out[bool]             // Whether the heating is on.
	Switches    kernel.Out[int32]            // Times that it has gone off or on.
	Switched    kernel.Out[unit.Time]        `fmi:"t_switched,discrete"` // Time of the last switch.

	room       room
	controller controller
	counter    counter
}

// New returns the model with its defaults.
func New() *Thermostat {
	t := &Thermostat{Low: 293.15, High: 295.15, Tau: 100}
	t.Ambient.Init(283.15)
	t.Temperature.Init(290.15)
	t.Heating.Init(true)
	return t
}

// Experiment lasts for some cycles.
func (*Thermostat) Experiment() kernel.Experiment { return kernel.Experiment{Stop: 200, Step: 0.25} }

// Calculate passes the parameters on.
func (t *Thermostat) Calculate() {
	if t.Low >= t.High {
		t.Failf("t_low is %g K and t_high %g K, so the heating would switch without end; put t_low below t_high", float64(t.Low), float64(t.High))
	}
	t.room.tau, t.controller.low, t.controller.high = t.Tau, t.Low, t.High
}

// Connect closes the loop.
func (t *Thermostat) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &t.Ambient, &t.room.Ambient)
	kernel.Connect(w, &t.room.T, &t.controller.T, &t.Temperature)
	kernel.Connect(w, &t.controller.Heating, &t.room.Heating, &t.counter.Heating, &t.Heating)
	kernel.Connect(w, &t.counter.Count, &t.Switches)
	kernel.Connect(w, &t.counter.Last, &t.Switched)
}

// heaterRise is how far above the ambient the heating would bring the room.
const heaterRise unit.Temperature = 30

type room struct {
	Ambient ode.In[unit.Temperature]
	Heating ode.In[bool]
	T       ode.State[unit.Temperature]
	tau     unit.Time
}

// Setup keeps steps short. The tolerance is a share of some 300 K, and a switch near the final temperature hangs on microkelvins.
func (r *room) Setup(s *ode.Setup) { s.MaxStep(r.tau / 20) }

func (r *room) Derive() {
	final := r.Ambient.Read()
	if r.Heating.Read() {
		final += heaterRise
	}
	r.T.SetRate(float64(final-r.T.Read()) / float64(r.tau))
}

type controller struct {
	T         fsm.In[unit.Temperature]
	Heating   fsm.Out[bool]
	Mode      fsm.Mode[string] `fmi:",local"` // State of the controller.
	low, high unit.Temperature
}

func (c *controller) Setup(s *fsm.Setup) {
	on := s.State("on").Entry(func() { c.Heating.Write(true) })
	off := s.State("off").Entry(func() { c.Heating.Write(false) })
	on.To(off).WhenAbove(func() float64 { return float64(c.T.Read() - c.high) })
	off.To(on).WhenBelow(func() float64 { return float64(c.T.Read() - c.low) })
}

// counter has a tick for each switch.
type counter struct {
	kernel.Context
	Heating sr.In[bool]
	Count   sr.Out[int32]
	Last    sr.Out[unit.Time]
}

func (c *counter) Setup(s *sr.Setup) { s.On(&c.Heating) }

func (c *counter) React() {
	if c.Heating.Present() {
		c.Count.Write(c.Count.Read() + 1)
		c.Last.Write(c.Now())
	}
}
