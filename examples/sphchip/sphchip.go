// Package sphchip is a diagnostic chip in particles, which a controller loads with a dyed sample.
package sphchip

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/sph"
	"github.com/fmugen/fmugen/mocs/tdf/blocks"
)

const sample sph.Tracer = 1

// Chip is full of clear liquid at first. A dyed sample passes its two chambers until enough of it is at the outlet.
type Chip struct {
	Viscosity  sph.Viscosity `fmi:"viscosity,parameter,min=1e-6"` // Dynamic viscosity of the liquid.
	Target     float64       `fmi:"target,parameter,min=0"`       // The fraction at which the chip is loaded. Above 1 it never is.
	Resolution int32         `fmi:"resolution,parameter,min=4"`   // Particles across a channel.
	Frames     string        `fmi:"frames,parameter"`             // A name in .vtk or .png, under which the particles are written every 2 ms.

	Pressure  kernel.In[unit.Pressure] // Pressure of the inlet above that at the outlet.
	Valve     kernel.In[bool]          // Whether the inlet valve may be open.
	Fraction  kernel.Out[float64]      // Share of the sample in the liquid at the outlet.
	Particles kernel.Out[int32]        // Particles in the chip.
	Flow      kernel.Out[sph.Flow]     // Flow out of the chip.
	Loaded    kernel.Out[bool]         // The controller has shut the valve.

	liquid   sph.Fluid
	settings sph.Settings
	camera   sph.Camera

	inlet, link, outlet sph.Pipe
	mixing, sensing     sph.Chamber
	there, back         sph.Bend

	tank       sph.DrivenPressure
	tap        sph.Valve
	dye        sph.Dye
	meter      sph.Flowmeter
	waste      sph.Sink
	transducer sph.Transducer

	filter     blocks.FIR[float64]
	controller controller
	solenoid   blocks.Delay[bool] // The particles run under TDF, so DE reaches them through a block.
}

// controller shuts the valve for good once the chip is loaded.
type controller struct {
	Fraction     de.In[float64]
	Allowed      de.In[bool]
	Open, Loaded de.Out[bool]
	target       float64
}

func (c *controller) Setup(s *de.Setup) { s.On(c.decide, &c.Fraction, &c.Allowed) }

func (c *controller) decide() {
	loaded := c.Loaded.Read() || c.Fraction.Read() >= c.target
	c.Loaded.Write(loaded)
	c.Open.Write(c.Allowed.Read() && !loaded)
}

// New returns the model with its defaults.
func New() *Chip {
	const side = 40e-6
	c := &Chip{
		Viscosity: 1e-3, Target: 0.7, Resolution: 4,

		liquid:   sph.Fluid{Density: 1000, Gravity: 9.81},
		settings: sph.Settings{Step: 5e-4},
		camera:   sph.Camera{Period: 2e-3},

		inlet:   sph.Pipe{Length: 1.5 * side, Width: side, Height: side},
		mixing:  sph.Chamber{Length: 2 * side, Width: 2 * side, Height: side},
		there:   sph.Bend{Width: side, Height: side, Turn: sph.Left},
		link:    sph.Pipe{Length: 1.5 * side, Width: side, Height: side},
		back:    sph.Bend{Width: side, Height: side, Turn: sph.Right},
		sensing: sph.Chamber{Length: 1.5 * side, Width: 1.5 * side, Height: side},
		outlet:  sph.Pipe{Length: 2 * side, Width: side, Height: side},

		dye:        sph.Dye{Tracer: sample},
		transducer: sph.Transducer{Tracer: sample, Reach: 2 * side},
		filter:     blocks.FIR[float64]{Taps: []float64{0.25, 0.25, 0.25, 0.25}},
		solenoid:   blocks.Delay[bool]{Samples: 1},
	}
	c.Pressure.Init(200)
	c.Valve.Init(true)
	return c
}

// Experiment lasts until the chip is loaded.
func (*Chip) Experiment() kernel.Experiment { return kernel.Experiment{Stop: 0.025, Step: 5e-4} }

// Calculate hands the values down.
func (c *Chip) Calculate() {
	c.liquid.Viscosity, c.settings.Resolution = c.Viscosity, int(c.Resolution)
	c.controller.target, c.camera.File = c.Target, c.Frames
}

// Connect joins the parts in a row, and closes the loop from the outlet to the valve.
func (c *Chip) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &c.tank.P, &c.tap.P, &c.liquid.P, &c.settings.P, &c.camera.P)
	kernel.Connect(w, &c.tap.N, &c.inlet.P, &c.dye.P)
	kernel.Connect(w, &c.inlet.N, &c.mixing.P)
	kernel.Connect(w, &c.mixing.N, &c.there.P)
	kernel.Connect(w, &c.there.N, &c.link.P)
	kernel.Connect(w, &c.link.N, &c.back.P)
	kernel.Connect(w, &c.back.N, &c.sensing.P)
	kernel.Connect(w, &c.sensing.N, &c.outlet.P)
	kernel.Connect(w, &c.outlet.N, &c.meter.P, &c.transducer.P)
	kernel.Connect(w, &c.meter.N, &c.waste.P)
	kernel.Tie(w, &c.dye.Inject, true)

	kernel.Connect(w, &c.Pressure, &c.tank.In)
	kernel.Connect(w, &c.Valve, &c.controller.Allowed)
	kernel.Connect(w, &c.transducer.Out, &c.filter.In, &c.Fraction)
	kernel.Connect(w, &c.filter.Out, &c.controller.Fraction)
	kernel.Connect(w, &c.controller.Open, &c.solenoid.In)
	kernel.Connect(w, &c.solenoid.Out, &c.tap.Open)
	kernel.Connect(w, &c.controller.Loaded, &c.Loaded)
	kernel.Connect(w, &c.liquid.Particles, &c.Particles)
	kernel.Connect(w, &c.meter.Out, &c.Flow)
}
