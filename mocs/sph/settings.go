package sph

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/sph/internal/particles"
)

// Fluid says what fills the envelope that P is connected to, which needs exactly one.
type Fluid struct {
	P              Terminal
	Density        float64 // In kg/m³.
	Viscosity      Viscosity
	SurfaceTension float64           // In N/m. Zero leaves it out.
	Gravity        unit.Acceleration // Downwards: 9.81 on Earth. Zero leaves it out.
	Particles      Out[int32]        // How many the envelope holds.

	envelope *envelope `fmi:"-"`
}

func (f *Fluid) declare(d declaration) {
	d.require(d.fluid == nil, "its envelope has a Fluid already; keep one")
	d.fluid, f.envelope = f, d.envelope
	f.check(d)
	f.Particles.bind(d.solver)
	d.onOutput(func() { f.Particles.write(int32(len(d.liquid.Particles))) })
	d.onInput(func() {
		f.check(d)
		d.liquid.Properties = f.properties(d.spacing)
	})
}

func (f *Fluid) properties(spacing float64) particles.Properties {
	return particles.Properties{
		Density: f.Density * spacing * spacing, Viscosity: float64(f.Viscosity),
		SurfaceTension: f.SurfaceTension / spacing, Weight: f.Density * float64(f.Gravity) * spacing,
	}
}

func (f *Fluid) check(d declaration) {
	d.positive("Density", f.Density)
	d.positive("Viscosity", float64(f.Viscosity))
	d.notNegative("SurfaceTension", f.SurfaceTension)
	d.notNegative("Gravity", float64(f.Gravity))
}

const defaultResolution, leastResolution = 6, 4

// Settings chooses how the envelope runs that P is connected to.
type Settings struct {
	P          Terminal
	Resolution int       // Particles across the narrowest gap, at least 4. Zero means 6.
	Step       unit.Time // The time between samples. It may stay zero if a connected TDF module gives one.
}

func (s *Settings) declare(d declaration) {
	d.require(d.resolution == 0, "its envelope has Settings already; keep one")
	d.require(s.Resolution == 0 || s.Resolution >= leastResolution,
		"its Resolution is %d; give %d or more, or 0 for the default", s.Resolution, leastResolution)
	if d.resolution = s.Resolution; s.Resolution == 0 {
		d.resolution = defaultResolution
	}
	d.notNegative("Step", float64(s.Step))
	if s.Step > 0 {
		d.require(d.step == 0 || d.step == s.Step, "its Step differs from the %g s of a connected envelope; give one step", float64(d.step))
		d.step = s.Step
	}
}
