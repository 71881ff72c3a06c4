package rfid

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/en"
)

var ground en.Net

func diode() en.DiodeModel {
	model := en.DefaultDiode()
	model.IS, model.N, model.RS = 2.5e-9, 1.75, 0.6
	return model
}

// readerCircuit drives its coil in a series tank, and demodulates the voltage of the tank's capacitor.
type readerCircuit struct {
	Coil, Antenna  en.Terminal
	Envelope, Data en.Out[unit.Voltage]
}

func (r *readerCircuit) Stamp(c *en.Circuit) {
	drive, antenna := c.NewNet("drive"), c.Net(&r.Antenna)
	c.VoltageSource("generator", drive, ground, c.Waveform(en.Sine{Amplitude: 5, Frequency: carrier}))
	c.Resistor("rlr", drive, c.Net(&r.Coil), 39)
	c.Capacitor("cr", antenna, ground, 1.6e-9)

	envelope := c.NewNet("detected")
	c.Diode("dr", antenna, envelope, diode())
	c.Capacitor("c1", envelope, ground, 270e-12)
	c.Resistor("r2", envelope, ground, 230e3)
	c.Output(&r.Envelope, c.Voltage(envelope, ground))

	// A high-pass centres the envelope, and a low-pass takes the carrier out.
	coupled, centred, filtered := c.NewNet("coupled"), c.NewNet("centred"), c.NewNet("filtered")
	c.Resistor("r1", envelope, coupled, 15e3)
	c.Capacitor("c3", coupled, centred, 8e-9)
	c.Resistor("r3", centred, ground, 47e3)
	c.Resistor("r4", centred, filtered, 1e6)
	c.Resistor("r5", filtered, ground, 1e6)
	c.Capacitor("c2", filtered, ground, 47e-12)
	c.Output(&r.Data, c.Voltage(filtered, ground))
}

// tagCircuit is a parallel tank with a rectifier and a switched load.
type tagCircuit struct {
	Coil            en.Terminal
	Load            en.In[bool]
	Carrier, Supply en.Out[unit.Voltage]
}

func (t *tagCircuit) Stamp(c *en.Circuit) {
	coil, supply := c.Net(&t.Coil), c.NewNet("rectified")
	c.Capacitor("ct", coil, ground, 1.5e-9)
	c.Switch("modulator", coil, ground, 101, 1e9, c.Input(&t.Load))
	c.Output(&t.Carrier, c.Voltage(coil, ground))

	// The load starves the rectifier for up to 0.6 ms, which the time constant of 2.2 ms bridges.
	c.Diode("dt", coil, supply, diode())
	c.Capacitor("cp", supply, ground, 10e-9)
	c.Resistor("rp", supply, ground, 220e3)
	c.Output(&t.Supply, c.Voltage(supply, ground))
}
