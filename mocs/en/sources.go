package en

import "gonum.org/v1/gonum/unit"

// VoltageSource is v = Waveform(t).
type VoltageSource struct {
	P, N     Terminal
	Waveform Waveform
}

// Stamp implements [Element].
func (e *VoltageSource) Stamp(c *Circuit) {
	c.VoltageSource("", c.Net(&e.P), c.Net(&e.N), c.Waveform(e.Waveform))
}

// CurrentSource is i = Waveform(t). It drives its current out of N.
type CurrentSource struct {
	P, N     Terminal
	Waveform Waveform
}

// Stamp implements [Element].
func (e *CurrentSource) Stamp(c *Circuit) {
	c.CurrentSource("", c.Net(&e.P), c.Net(&e.N), c.Waveform(e.Waveform))
}

// DrivenVoltage is v = In.
type DrivenVoltage struct {
	P, N Terminal
	In   In[unit.Voltage]
}

// Stamp implements [Element].
func (e *DrivenVoltage) Stamp(c *Circuit) {
	c.VoltageSource("", c.Net(&e.P), c.Net(&e.N), c.Input(&e.In))
}

// DrivenCurrent is i = In. It drives its current out of N.
type DrivenCurrent struct {
	P, N Terminal
	In   In[unit.Current]
}

// Stamp implements [Element].
func (e *DrivenCurrent) Stamp(c *Circuit) {
	c.CurrentSource("", c.Net(&e.P), c.Net(&e.N), c.Input(&e.In))
}

// VCVS is v = Gain times the voltage of CP against CN.
type VCVS struct {
	P, N, CP, CN Terminal
	Gain         float64
}

// Stamp implements [Element].
func (e *VCVS) Stamp(c *Circuit) {
	c.ControlledVoltage("", c.Net(&e.P), c.Net(&e.N), e.Gain, c.Voltage(c.Net(&e.CP), c.Net(&e.CN)))
}

// VCCS is i = Gain times the voltage of CP against CN.
type VCCS struct {
	P, N, CP, CN Terminal
	Gain         unit.Conductance
}

// Stamp implements [Element].
func (e *VCCS) Stamp(c *Circuit) {
	c.ControlledCurrent("", c.Net(&e.P), c.Net(&e.N), float64(e.Gain), c.Voltage(c.Net(&e.CP), c.Net(&e.CN)))
}

// CCVS is v = Gain times the current through its short circuit from CP to CN.
type CCVS struct {
	P, N, CP, CN Terminal
	Gain         unit.Resistance
}

// Stamp implements [Element].
func (e *CCVS) Stamp(c *Circuit) {
	c.VoltageSource("sense", c.Net(&e.CP), c.Net(&e.CN), Constant(0))
	c.ControlledVoltage("", c.Net(&e.P), c.Net(&e.N), float64(e.Gain), c.Current("sense"))
}

// CCCS is i = Gain times the current through its short circuit from CP to CN.
type CCCS struct {
	P, N, CP, CN Terminal
	Gain         float64
}

// Stamp implements [Element].
func (e *CCCS) Stamp(c *Circuit) {
	c.VoltageSource("sense", c.Net(&e.CP), c.Net(&e.CN), Constant(0))
	c.ControlledCurrent("", c.Net(&e.P), c.Net(&e.N), e.Gain, c.Current("sense"))
}
