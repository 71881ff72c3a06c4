package en

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

// Voltmeter shows the voltage of P against N, and draws no current.
type Voltmeter struct {
	P, N Terminal
	Out  Out[unit.Voltage]
}

// Stamp implements [Element].
func (e *Voltmeter) Stamp(c *Circuit) {
	c.Output(&e.Out, c.Voltage(c.Net(&e.P), c.Net(&e.N)))
}

// Ammeter is a short circuit that shows its current from P to N.
type Ammeter struct {
	P, N Terminal
	Out  Out[unit.Current]
}

// Stamp implements [Element].
func (e *Ammeter) Stamp(c *Circuit) {
	c.VoltageSource("", c.Net(&e.P), c.Net(&e.N), Constant(0))
	c.Output(&e.Out, c.Current(""))
}

// Threshold makes Out true when the voltage of P against N rises above High, and false when it falls below Low.
type Threshold struct {
	P, N      Terminal
	Low, High unit.Voltage
	Out       Held[bool]
}

// Stamp implements [Element].
func (e *Threshold) Stamp(c *Circuit) {
	initially := kernel.InitialOf[bool](kernel.PinOf(&e.Out))
	c.OnToggle(c.Compare("", c.Voltage(c.Net(&e.P), c.Net(&e.N)), float64(e.Low), float64(e.High), initially), e.Out.Write)
}
