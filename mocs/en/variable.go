package en

import (
	"cmp"

	"gonum.org/v1/gonum/unit"
)

// defaultOff is the resistance of an open switch, as in SPICE. It keeps what is behind one from floating.
const defaultOff = 1 / leakage

// Switch has the resistance On while Closed is true, and otherwise Off. On may be 0; an Off of 0 stands for 1e12 Ω.
type Switch struct {
	P, N    Terminal
	Closed  In[bool]
	On, Off unit.Resistance
}

// Stamp implements [Element].
func (e *Switch) Stamp(c *Circuit) {
	c.Switch("", c.Net(&e.P), c.Net(&e.N), float64(e.On), cmp.Or(float64(e.Off), defaultOff), c.Input(&e.Closed))
}

// VoltageSwitch is a [Switch] that closes when the voltage of CP against CN rises above High, and opens when it falls below Low.
type VoltageSwitch struct {
	P, N, CP, CN Terminal
	Low, High    unit.Voltage
	On, Off      unit.Resistance
}

// Stamp implements [Element].
func (e *VoltageSwitch) Stamp(c *Circuit) {
	closed := c.Compare("", c.Voltage(c.Net(&e.CP), c.Net(&e.CN)), float64(e.Low), float64(e.High), false)
	c.Switch("", c.Net(&e.P), c.Net(&e.N), float64(e.On), cmp.Or(float64(e.Off), defaultOff), closed)
}

// VariableResistor is v = In·i.
type VariableResistor struct {
	P, N Terminal
	In   In[unit.Resistance]
}

// Stamp implements [Element].
func (e *VariableResistor) Stamp(c *Circuit) {
	c.VariableResistor("", c.Net(&e.P), c.Net(&e.N), c.Input(&e.In))
}

// VariableCapacitor is i = d(In·v)/dt.
type VariableCapacitor struct {
	P, N Terminal
	In   In[unit.Capacitance]
}

// Stamp implements [Element].
func (e *VariableCapacitor) Stamp(c *Circuit) {
	c.VariableCapacitor("", c.Net(&e.P), c.Net(&e.N), c.Input(&e.In))
}

// VariableInductor is v = d(In·i)/dt.
type VariableInductor struct {
	P, N Terminal
	In   In[unit.Inductance]
}

// Stamp implements [Element].
func (e *VariableInductor) Stamp(c *Circuit) {
	c.VariableInductor("", c.Net(&e.P), c.Net(&e.N), c.Input(&e.In))
}
