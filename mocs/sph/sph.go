// Package sph is the model of computation of smoothed particle hydrodynamics: a liquid as particles, in three dimensions.
//
// A composite holds elements, sets their exported fields in Calculate, and joins their terminals with [kernel.Connect].
// Pipes, bends, chambers and tanks are boxes, which the joints lay out into one envelope. It runs under TDF.
// The smoothing length, the stiffness and the steps follow from the [Fluid], the envelope and [Settings.Resolution].
package sph

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/fluid"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// MoC is the model of computation of smoothed particle hydrodynamics. It runs under TDF.
var MoC = &kernel.MoC{Name: "SPH", Solvers: []kernel.Solver{{Master: tdf.MoC, Elaborate: elaborate}}}

// Flow is a volume per time, in m³/s.
type Flow = fluid.Flow

// MillilitrePerMinute is the usual unit of a syringe pump.
const MillilitrePerMinute = fluid.MillilitrePerMinute

// Viscosity is a dynamic viscosity, in Pa·s.
type Viscosity = fluid.Viscosity

// A Tracer numbers a species of particles. All species flow alike. Zero is the clear liquid.
type Tracer int32
