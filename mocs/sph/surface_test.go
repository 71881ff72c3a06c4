package sph_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/sph"
)

const gravity = 9.81

// expectHydrostatic compares the pressure in slices of depth with that below a level.
func expectHydrostatic(t *testing.T, r *rig, level float64) {
	t.Helper()
	var got, want [3]float64
	for _, p := range r.fluid.Scene().Particles {
		if depth := level - p.Position.Z; depth > level/4 {
			slice := int(4*depth/level) - 1
			got[slice], want[slice] = got[slice]+float64(p.Pressure), want[slice]+r.fluid.Density*gravity*depth
		}
	}
	for slice := range got {
		expectWithin(t, "the sum of a slice's pressures", got[slice], want[slice], 0.05)
	}
}

func TestWaterInATankStaysAtRestUnderItsWeight(t *testing.T) {
	for _, tension := range []float64{0, 0.072} {
		r := newRig(0.01)
		r.fluid.Gravity, r.fluid.SurfaceTension = gravity, tension
		tank, gauge := add(r, &sph.Tank{Length: 10 * mm, Width: 10 * mm, Height: 30 * mm, Level: 25 * mm}), add(r, &sph.Manometer{})
		r.join(&tank.P, &gauge.P)
		sim := start(t, r)
		for now := unit.Time(0); now <= 5; now += 0.25 {
			advance(t, sim, now)
			expectHydrostatic(t, r, 25*mm)
			expectWithin(t, "the pressure halfway up", gauge.Out.Read(), 1000*gravity*10*mm, 0.05)
		}
		var height float64
		particles := r.fluid.Scene().Particles
		for _, p := range particles {
			height += p.Position.Z / float64(len(particles))
		}
		expectWithin(t, "the centre of mass", height, 12.5*mm, 0.01)
	}
}

func TestShallowTanksAndThoseBetweenWholeSpacingsAreHydrostaticToo(t *testing.T) {
	for _, tank := range []sph.Tank{
		{Length: 8 * mm, Width: 8 * mm, Height: 8 * mm, Level: 4 * mm},
		{Length: 10.8 * mm, Width: 10 * mm, Height: 16 * mm, Level: 10.8 * mm},
	} {
		r := newRig(0.01)
		r.fluid.Gravity = gravity
		r.join(&add(r, &tank).P)
		sim := start(t, r)
		for _, now := range []unit.Time{0.01, 0.3} {
			advance(t, sim, now)
			expectHydrostatic(t, r, float64(tank.Level))
		}
	}
}

func TestCommunicatingVesselsFindOneLevel(t *testing.T) {
	// Water runs into an empty tank and sloshes there. The other liquid creeps.
	for viscosity, lower := range map[sph.Viscosity]unit.Length{1e-3: 0, 0.03: 8 * mm} {
		r := newRig(0.02)
		r.fluid.Gravity, r.fluid.Viscosity, r.settings.Resolution = gravity, viscosity, 4
		full := add(r, &sph.Tank{Length: 6 * mm, Width: 6 * mm, Height: 30 * mm, Level: 24*mm - lower})
		other := add(r, &sph.Tank{Length: 6 * mm, Width: 6 * mm, Height: 30 * mm, Level: lower})
		pipe := add(r, &sph.Pipe{Length: 6 * mm, Width: 4 * mm, Height: 4 * mm})
		r.join(&full.N, &pipe.P, &pipe.N, &other.P)
		sim := start(t, r)
		before := r.fluid.Scene()
		advance(t, sim, 1)
		after := r.fluid.Scene()
		if len(after.Particles) != len(before.Particles) {
			t.Errorf("%d particles became %d", len(before.Particles), len(after.Particles))
		}
		expectWithin(t, "the whole volume", volumeOf(after, nil), (24*36+6*16)*mm*mm*mm, 1e-9)
		expectWithin(t, "the volume in the first tank", volumeOf(after, func(p sph.Particle) bool { return p.Position.X < 6*mm }), 12*36*mm*mm*mm, 0.05)
		expectHydrostatic(t, r, 12*mm)
	}
}

// With a right contact angle, a drop in the edge of a floor and a wall is a quarter of a sphere.
func TestADropHasItsLaplacePressure(t *testing.T) {
	for viscosity, volume := range map[sph.Viscosity]float64{1e-3: 6e-9, 0.03: 4e-9} {
		const tension, pumping = 0.072, 0.04
		r := newRig(2e-3)
		r.fluid.SurfaceTension, r.fluid.Viscosity, r.settings.Resolution = tension, viscosity, 4
		pump, pipe := add(r, &sph.DrivenFlow{}), add(r, &sph.Pipe{Length: 1.5 * mm, Width: mm, Height: mm})
		room, gauge := add(r, &sph.Chamber{Length: 3 * mm, Width: 6 * mm, Height: 3 * mm, Empty: true}), add(r, &sph.Manometer{})
		r.join(&pump.P, &pipe.P, &pipe.N, &room.P, &pipe.N, &gauge.P)
		connect(r, &r.flow, &pump.In)
		sim := start(t, r)
		set(t, sim, "flow", volume/pumping)
		advance(t, sim, pumping-r.settings.Step/2)
		set(t, sim, "flow", 0)
		advance(t, sim, 3*pumping)
		expectWithin(t, "the drop's volume", float64(volumeOf(r.fluid.Scene(), nil))-1.5e-9, volume, 0.03)
		expectWithin(t, "its pressure", float64(mean(t, sim, 4*pumping, gauge.Out.Read)), 2*tension/math.Cbrt(3*volume/math.Pi), 0.05)
	}
}

// The wet length l grows as l·dl/dt = const, since the resistance grows with it.
func TestAnEmptyChannelFillsWithTheRootOfTime(t *testing.T) {
	for _, tension := range []float64{0, 0.072} {
		const side, primed, pressure, stop = 0.2 * mm, 0.4 * mm, 20, 0.05
		r := newRig(2e-3)
		r.fluid.SurfaceTension, r.settings.Resolution = tension, 4
		wet := add(r, &sph.Pipe{Length: primed, Width: side, Height: side})
		dry := add(r, &sph.Pipe{Length: 4 * mm, Width: side, Height: side, Empty: true})
		r.join(&add(r, &sph.PressureSource{Pressure: pressure}).P, &wet.P, &wet.N, &dry.P)
		advance(t, start(t, r), stop)
		rate := float64(ductFlow(wet, pressure, 1e-3)) * primed / (side * side)
		expectWithin(t, "the wet length", float64(volumeOf(r.fluid.Scene(), nil))/(side*side), math.Sqrt(primed*primed+2*rate*stop), 0.05)
	}
}
