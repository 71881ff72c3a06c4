package en

import (
	"cmp"

	"gonum.org/v1/gonum/unit"
)

// Resistor is v = R i. In all elements, v is the voltage of P against N, and i enters at P.
type Resistor struct {
	P, N Terminal
	R    unit.Resistance
}

// Stamp implements [Element].
func (e *Resistor) Stamp(c *Circuit) {
	c.Resistor("", c.Net(&e.P), c.Net(&e.N), float64(e.R))
}

// Capacitor is i = C dv/dt.
type Capacitor struct {
	P, N    Terminal
	C       unit.Capacitance
	Initial unit.Voltage
}

// Stamp implements [Element].
func (e *Capacitor) Stamp(c *Circuit) {
	c.Capacitor("", c.Net(&e.P), c.Net(&e.N), float64(e.C), float64(e.Initial))
}

// Inductor is v = L di/dt.
type Inductor struct {
	P, N    Terminal
	L       unit.Inductance
	Initial unit.Current
}

// Stamp implements [Element].
func (e *Inductor) Stamp(c *Circuit) {
	c.Inductor("", c.Net(&e.P), c.Net(&e.N), float64(e.L), float64(e.Initial))
}

// CoupledInductors are two windings with the mutual inductance K √(L1 L2). The dots are at P1 and P2.
type CoupledInductors struct {
	P1, N1, P2, N2 Terminal
	L1, L2         unit.Inductance
	K              float64
}

// Stamp implements [Element].
func (e *CoupledInductors) Stamp(c *Circuit) {
	c.Inductor("l1", c.Net(&e.P1), c.Net(&e.N1), float64(e.L1))
	c.Inductor("l2", c.Net(&e.P2), c.Net(&e.N2), float64(e.L2))
	c.Coupling("", "l1", "l2", e.K)
}

// Transformer is ideal: v1 = Ratio·v2 and i2 = -Ratio·i1.
type Transformer struct {
	P1, N1, P2, N2 Terminal
	Ratio          float64
}

// Stamp implements [Element].
func (e *Transformer) Stamp(c *Circuit) {
	c.Transformer("", c.Net(&e.P1), c.Net(&e.N1), c.Net(&e.P2), c.Net(&e.N2), e.Ratio)
}

// OpAmp is ideal: it drives Out so that Plus and Minus have the same voltage.
type OpAmp struct {
	Plus, Minus, Out Terminal
}

// Stamp implements [Element].
func (e *OpAmp) Stamp(c *Circuit) {
	c.OpAmp("", c.Net(&e.Plus), c.Net(&e.Minus), c.Net(&e.Out))
}

// Diode is a junction from the anode P to the cathode N. A zero Model stands for [DefaultDiode].
type Diode struct {
	P, N  Terminal
	Model DiodeModel
}

// Stamp implements [Element].
func (e *Diode) Stamp(c *Circuit) {
	c.Diode("", c.Net(&e.P), c.Net(&e.N), cmp.Or(e.Model, DefaultDiode()))
}

// BJT is a bipolar transistor. A zero Model stands for [DefaultBJT].
type BJT struct {
	C, B, E Terminal
	Model   BJTModel
}

// Stamp implements [Element].
func (e *BJT) Stamp(c *Circuit) {
	c.BJT("", c.Net(&e.C), c.Net(&e.B), c.Net(&e.E), cmp.Or(e.Model, DefaultBJT()))
}

// MOSFET is a level-1 transistor. A zero Model stands for [DefaultMOSFET].
type MOSFET struct {
	D, G, S, B Terminal
	Model      MOSFETModel
}

// Stamp implements [Element].
func (e *MOSFET) Stamp(c *Circuit) {
	c.MOSFET("", c.Net(&e.D), c.Net(&e.G), c.Net(&e.S), c.Net(&e.B), cmp.Or(e.Model, DefaultMOSFET()))
}

// Settings chooses how the circuit runs that P is connected to, at any net but the ground.
type Settings struct {
	P              Terminal
	OperatingPoint bool      // See [Circuit.StartAtOperatingPoint].
	MaxStep        unit.Time // See [Circuit.MaxStep].
	Tolerance      float64   // See [Circuit.Tolerance].
}

// Stamp implements [Element].
func (e *Settings) Stamp(c *Circuit) {
	c.require(c.Net(&e.P) != Net{}, "", "it is connected to the ground, which belongs to no circuit; connect it to another net")
	if e.OperatingPoint {
		c.StartAtOperatingPoint()
	}
	c.MaxStep(float64(e.MaxStep))
	c.Tolerance(e.Tolerance)
}
