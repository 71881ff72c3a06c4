// Package fluid has the units that the fluid MoCs share, so that one port or parameter can serve them all.
package fluid

import "gonum.org/v1/gonum/unit"

// Flow is a volume per time, in m³/s.
type Flow float64

// MillilitrePerMinute is the usual unit of a syringe pump.
const MillilitrePerMinute Flow = 1e-6 / 60

// Unit implements [unit.Uniter].
func (f Flow) Unit() *unit.Unit {
	return unit.New(float64(f), unit.Dimensions{unit.LengthDim: 3, unit.TimeDim: -1})
}

// Viscosity is a dynamic viscosity, in Pa·s.
type Viscosity float64

// Unit implements [unit.Uniter].
func (v Viscosity) Unit() *unit.Unit {
	return unit.New(float64(v), unit.Dimensions{unit.MassDim: 1, unit.LengthDim: -1, unit.TimeDim: -1})
}
