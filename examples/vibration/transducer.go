package vibration

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/en"
)

const (
	mass      = 1e-3             // kg
	resonance = 2 * math.Pi * 50 // rad/s
	damping   = 0.7              // as a share of the critical
	gap       = 200e-6           // m
	bias      = 1                // V
	preamp    = 2
)

var ground en.Net

// oscillator is a mass on a spring and a damper, as a series circuit in which a volt stands for a metre.
// With the housing's place across all three, the inductor has the mass's distance from the housing.
type oscillator struct {
	Housing    en.In[unit.Length]
	Deflection en.Terminal
}

func (o *oscillator) Stamp(c *en.Circuit) {
	housing, inner, deflection := c.NewNet("housing"), c.NewNet("inner"), c.Net(&o.Deflection)
	c.VoltageSource("shaker", housing, ground, c.Input(&o.Housing))
	c.Capacitor("spring", housing, inner, 1/(mass*resonance*resonance))
	c.Resistor("damper", inner, deflection, 2*damping*mass*resonance)
	c.Inductor("mass", deflection, ground, mass)
}

// pickup is a plate between two electrodes at ±bias. Its capacitances go with 1/(gap ± x), so it has the voltage bias·x/gap.
type pickup struct{ Deflection, Out en.Terminal }

func (p *pickup) Stamp(c *en.Circuit) {
	c.ControlledVoltage("", c.Net(&p.Out), ground, bias/gap, c.Voltage(c.Net(&p.Deflection), ground))
}

// amplifier is a non-inverting stage.
type amplifier struct {
	In  en.Terminal
	Out en.Out[unit.Voltage]
}

func (a *amplifier) Stamp(c *en.Circuit) {
	const lower = 10e3 // Ω
	out, tap := c.NewNet("output"), c.NewNet("tap")
	c.OpAmp("op", c.Net(&a.In), tap, out)
	c.Resistor("upper", out, tap, (preamp-1)*lower)
	c.Resistor("lower", tap, ground, lower)
	c.Output(&a.Out, c.Voltage(out, ground))
}
