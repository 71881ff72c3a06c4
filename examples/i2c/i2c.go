// Package i2c is an I2C bus with a controller, a memory and a temperature sensor, modelled byte by byte.
package i2c

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tlm"
)

// I2C carries out one transfer for each change of its request.
type I2C struct {
	Frequency unit.Frequency `fmi:"frequency,parameter,min=1,max=5e6"` // Clock of the bus.

	Request     kernel.In[int32]            // Each change starts one transfer.
	Address     kernel.In[uint8]            // Seven-bit address of the device.
	Register    kernel.In[uint8]            // Register within the device.
	DataIn      kernel.In[uint8]            // Byte to write.
	Write       kernel.In[bool]             // Write if true, else read.
	Temperature kernel.In[unit.Temperature] // What the sensor measures.
	DataOut     kernel.Out[uint8]           // Byte of the last read that was acknowledged.
	Ack         kernel.Out[bool]            // The last transfer was acknowledged.
	Busy        kernel.Out[bool]            // A transfer is under way.
	Dropped     kernel.Out[int32]           // Requests that found the controller's queue full.

	controller controller
	wires      wires
	interfaces [2]device
	memory     tlm.Memory
	sensor     sensor
}

// New returns the model with its defaults.
func New() *I2C {
	m := &I2C{
		Frequency:  100e3,
		interfaces: [2]device{{address: 0x50}, {address: 0x48}},
		memory:     tlm.Memory{Size: 256, Fill: 0xff},
	}
	m.Temperature.Init(298.15)
	return m
}

// Experiment leaves time for ten transfers.
func (*I2C) Experiment() kernel.Experiment { return kernel.Experiment{Stop: 10e-3, Step: 10e-6} }

// Calculate derives the time of a bit.
func (m *I2C) Calculate() { m.wires.bit = tlm.DurationOf(unit.Time(1 / m.Frequency)) }

// Connect hangs the devices on the wires.
func (m *I2C) Connect(w *kernel.Wiring) {
	c := &m.controller
	kernel.Connect(w, &c.Socket, &m.wires.Socket)
	for i := range m.interfaces {
		kernel.Connect(w, &m.wires.Devices[i], &m.interfaces[i].Socket)
	}
	kernel.Connect(w, &m.interfaces[0].Registers, &m.memory.Socket)
	kernel.Connect(w, &m.interfaces[1].Registers, &m.sensor.Socket)

	kernel.Connect(w, &m.Request, &c.Request)
	kernel.Connect(w, &m.Address, &c.Address)
	kernel.Connect(w, &m.Register, &c.Register)
	kernel.Connect(w, &m.DataIn, &c.DataIn)
	kernel.Connect(w, &m.Write, &c.Write)
	kernel.Connect(w, &m.Temperature, &m.sensor.Temperature)
	kernel.Connect(w, &c.DataOut, &m.DataOut)
	kernel.Connect(w, &c.Ack, &m.Ack)
	kernel.Connect(w, &c.Busy, &m.Busy)
	kernel.Connect(w, &c.Dropped, &m.Dropped)
}
