package sph

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/sph/internal/particles"
)

// Sink opens the envelope to liquid at the pressure of the surroundings. Particles that leave through it are gone.
type Sink struct{ P Terminal }

func (s *Sink) declare(d declaration) { d.addOpening(&s.P).isSink = true }

// PressureSource opens the envelope to liquid at a pressure above that of the surroundings, as a large raised tank does.
type PressureSource struct {
	P        Terminal
	Pressure unit.Pressure
}

func (s *PressureSource) declare(d declaration) {
	d.finite("Pressure", float64(s.Pressure))
	d.press(&s.P, func() unit.Pressure { return s.Pressure })
}

// DrivenPressure is a [PressureSource] that follows its input.
type DrivenPressure struct {
	P  Terminal
	In In[unit.Pressure]
}

func (s *DrivenPressure) declare(d declaration) {
	s.In.bind(d.solver)
	d.press(&s.P, s.In.source.Read)
}

// FlowSource delivers a flow at P, as a syringe pump does. A negative one draws liquid.
type FlowSource struct {
	P    Terminal
	Flow Flow
}

func (s *FlowSource) declare(d declaration) {
	d.finite("Flow", float64(s.Flow))
	d.pump(&s.P, func() Flow { return s.Flow })
}

// DrivenFlow is a [FlowSource] that follows its input.
type DrivenFlow struct {
	P  Terminal
	In In[Flow]
}

func (s *DrivenFlow) declare(d declaration) {
	s.In.bind(d.solver)
	d.pump(&s.P, s.In.source.Read)
}

func (d declaration) press(t *Terminal, pressure func() unit.Pressure) {
	o := d.addOpening(t)
	d.onInput(func() { o.door.Pressure = d.finite("pressure", float64(pressure())) })
}

func (d declaration) pump(t *Terminal, flow func() Flow) {
	o := d.addOpening(t)
	o.isPump = true
	d.onInput(func() { o.door.Inflow = d.finite("flow", float64(flow())) / d.particleVolume() })
}

// Dye turns the particles that pass the joint at P into its tracer, while Inject is true.
type Dye struct {
	P      Terminal
	Inject In[bool]
	Tracer Tracer // 1 or more.
}

func (y *Dye) declare(d declaration) {
	d.require(y.Tracer > 0, "its Tracer is %d; number the species from 1, since 0 is the clear liquid", y.Tracer)
	d.tracers[y.Tracer] = true
	y.Inject.bind(d.solver)
	var at *particles.Door
	d.onDoor(&y.P, func(door *particles.Door) { at = door })
	d.onInput(func() {
		if y.Inject.source.Read() {
			at.Tracer = int32(y.Tracer)
		}
	})
}
