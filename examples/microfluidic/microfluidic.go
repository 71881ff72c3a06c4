// Package microfluidic is a diagnostic chip with two chambers, through which a dye front advances.
package microfluidic

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/pfn"
)

// Chip is full of clear liquid at first. Dyed liquid enters at port 1, from a raised tank or a syringe, and leaves at port 6.
type Chip struct {
	Viscosity   pfn.Viscosity `fmi:"viscosity,parameter,min=1e-6"` // Dynamic viscosity of the liquid.
	Syringe     bool          `fmi:"syringe,parameter"`            // A syringe drives the chip, and the tank is shut off.
	SyringeFlow pfn.Flow      `fmi:"syringe_flow,parameter,min=0"` // What the syringe delivers.

	Pressure kernel.In[unit.Pressure] // Pressure of the tank above that at the outlet.
	Flow     kernel.Out[pfn.Flow]     // Flow out of port 6.
	TPort2   kernel.Out[unit.Time]    `fmi:"t_port2,discrete"` // When the dye reached the inlet of the first chamber, or 0 until then.
	TPort3   kernel.Out[unit.Time]    `fmi:"t_port3,discrete"` // When it reached the outlet of the first chamber.
	TPort4   kernel.Out[unit.Time]    `fmi:"t_port4,discrete"` // When it reached the inlet of the second chamber.
	TPort5   kernel.Out[unit.Time]    `fmi:"t_port5,discrete"` // When it reached the outlet of the second chamber.
	TPort6   kernel.Out[unit.Time]    `fmi:"t_port6,discrete"` // When it left the chip.

	liquid pfn.Fluid
	tank   pfn.DrivenPressure
	tap    pfn.Valve
	pump   pfn.FlowSource
	dye    pfn.Dye

	inlet, link, outlet pfn.RectangularChannel
	mixing, sensing     pfn.Chamber
	detectors           [5]pfn.Detector
	meter               pfn.Flowmeter
}

// New returns the model with its defaults.
func New() *Chip {
	const width, height, microlitre = 300e-6, 188e-6, 1e-9
	c := &Chip{
		Viscosity:   1e-3,
		SyringeFlow: 0.014 * pfn.MillilitrePerMinute,

		inlet:   pfn.RectangularChannel{Length: 0.02, Width: width, Height: height},
		mixing:  pfn.Chamber{Volume: 10 * microlitre},
		link:    pfn.RectangularChannel{Length: 0.03, Width: width, Height: height},
		sensing: pfn.Chamber{Volume: 6 * microlitre},
		outlet:  pfn.RectangularChannel{Length: 0.025, Width: width, Height: height},
	}
	c.Pressure.Init(200)
	return c
}

// Experiment lasts until the dye has left.
func (*Chip) Experiment() kernel.Experiment { return kernel.Experiment{Stop: 100, Step: 0.2} }

// Calculate hands the values down.
func (c *Chip) Calculate() {
	if c.liquid.Viscosity = c.Viscosity; c.Syringe {
		c.pump.Flow = c.SyringeFlow
	}
}

// Connect joins the parts in a row, with a detector at each port.
func (c *Chip) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &c.Pressure, &c.tank.In)
	kernel.Connect(w, &c.tank.P, &c.tap.P)
	kernel.Tie(w, &c.tap.Open, !c.Syringe)
	kernel.Tie(w, &c.dye.Inject, true)

	kernel.Connect(w, &c.inlet.P, &c.tap.N, &c.pump.P, &c.dye.P, &c.liquid.P)
	kernel.Connect(w, &c.inlet.N, &c.detectors[0].P, &c.mixing.P)
	kernel.Connect(w, &c.mixing.N, &c.detectors[1].P, &c.link.P)
	kernel.Connect(w, &c.link.N, &c.detectors[2].P, &c.sensing.P)
	kernel.Connect(w, &c.sensing.N, &c.detectors[3].P, &c.outlet.P)
	kernel.Connect(w, &c.outlet.N, &c.detectors[4].P, &c.meter.P)
	pfn.Vent(w, &c.tank.N, &c.pump.N, &c.meter.N)

	kernel.Connect(w, &c.meter.Out, &c.Flow)
	for i, out := range []*kernel.Out[unit.Time]{&c.TPort2, &c.TPort3, &c.TPort4, &c.TPort5, &c.TPort6} {
		kernel.Connect(w, &c.detectors[i].Time, out)
	}
}
