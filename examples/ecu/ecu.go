// Package ecu is the control unit of an electric vehicle that is driven with one pedal.
package ecu

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tlm"
)

// The address map.
const (
	pedalAddress     = 0x4000_0000
	speedAddress     = 0x4000_0100
	torqueAddress    = 0x4000_0200
	interruptAddress = 0x4000_0300
	peripheralSize   = 0x100
)

// ECU is a processor with a timer, two converters and the inverter's register on its bus.
type ECU struct {
	Period  unit.Time `fmi:"period,parameter,min=1e-4"` // Period of the control task.
	Latched bool      `fmi:"latched,parameter"`         // The torque changes when the period ends, not when the task does.
	Calibration

	Pedal  kernel.In[float64]       `fmi:"pedal,min=0,max=1"` // Pedal position, from released to floored.
	Speed  kernel.In[unit.Velocity] // Speed of the vehicle.
	Torque kernel.Out[unit.Torque]  // Torque asked of the motor; negative when it regenerates.

	processor   processor
	bus         tlm.Router
	timer       de.Clock
	interrupts  tlm.InterruptController
	pedalSensor tlm.Input[float64]
	speedSensor tlm.Input[unit.Velocity]
	inverter    tlm.Output[unit.Torque]
}

// New returns the model with its defaults.
func New() *ECU {
	return &ECU{
		Period: 10e-3,
		Calibration: Calibration{
			DriveTorque: 250, RegenTorque: 100, MaxPower: 80e3, Coast: 0.2, FadeSpeed: 2, GearRatio: 9, WheelRadius: 0.3,
		},
		bus:         tlm.Router{Latency: 20 * tlm.Nanosecond},
		interrupts:  tlm.InterruptController{Lines: make([]de.In[bool], 1), Edges: 1},
		pedalSensor: tlm.Input[float64]{Latency: 2 * tlm.Microsecond},
		speedSensor: tlm.Input[unit.Velocity]{Latency: 2 * tlm.Microsecond},
	}
}

// Experiment covers a thousand runs of the task.
func (*ECU) Experiment() kernel.Experiment { return kernel.Experiment{Stop: 10, Step: 10e-3} }

// Calculate passes the parameters down.
func (e *ECU) Calculate() {
	e.timer.Period, e.processor.calibration = e.Period, &e.Calibration
	if e.Latched {
		e.processor.release = tlm.DurationOf(e.Period) - e.bus.Latency
	}
}

// Connect maps the peripherals and wires them to the pins.
func (e *ECU) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &e.processor.Bus, &e.bus.Socket)
	e.bus.Map(w, pedalAddress, peripheralSize, &e.pedalSensor.Socket)
	e.bus.Map(w, speedAddress, peripheralSize, &e.speedSensor.Socket)
	e.bus.Map(w, torqueAddress, peripheralSize, &e.inverter.Socket)
	e.bus.Map(w, interruptAddress, peripheralSize, &e.interrupts.Socket)

	kernel.Connect(w, &e.timer.Out, &e.interrupts.Lines[0])
	kernel.Connect(w, &e.interrupts.Request, &e.processor.Interrupt)
	kernel.Connect(w, &e.Pedal, &e.pedalSensor.In)
	kernel.Connect(w, &e.Speed, &e.speedSensor.In)
	kernel.Connect(w, &e.inverter.Out, &e.Torque)
}
