package sph

import (
	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/unit"
)

// A Scene is an envelope and its particles at one sample, in SI units. The z axis points up.
type Scene struct {
	Spacing   unit.Length // The distance between particles, which is also the smoothing length.
	Parts     []r3.Box
	Particles []Particle
}

// A Particle is a drop of the liquid.
type Particle struct {
	Position, Velocity r3.Vec
	Pressure           unit.Pressure
	Volume             unit.Volume
	Tracer             Tracer
}

// Scene returns a copy of the envelope at its last sample. It is empty until the model is elaborated.
func (f *Fluid) Scene() Scene {
	if f.envelope == nil || f.envelope.liquid == nil {
		return Scene{}
	}
	return f.envelope.scene()
}

func (e *envelope) scene() Scene {
	s := Scene{Spacing: unit.Length(e.spacing), Particles: make([]Particle, len(e.liquid.Particles))}
	for _, p := range e.parts {
		s.Parts = append(s.Parts, p.box())
	}
	for i, p := range e.liquid.Particles {
		s.Particles[i] = Particle{
			Position: r3.Scale(e.spacing, p.Position), Velocity: r3.Scale(e.spacing, p.Velocity),
			Pressure: unit.Pressure(p.Pressure), Volume: unit.Volume(p.Volume * e.particleVolume()), Tracer: Tracer(p.Tracer),
		}
	}
	return s
}
