package view

import "github.com/fmugen/fmugen/mocs/internal/network"

// A Coefficient multiplies unknowns: a number, or the value of an input.
type Coefficient struct {
	equations Equations
	factor    float64
	by        network.Signal
	inner     network.Unknown // the input, if the same system computes it
}

// Fixed returns the coefficient of a setting, which must be finite.
func (e Equations) Fixed(name string, value float64) Coefficient {
	e.Finite(name, value)
	return Coefficient{equations: e, factor: value, by: network.One}
}

// Modulated returns the coefficient that follows an input. The system stays linear unless it computes that input itself.
func (e Equations) Modulated(port network.Reader) Coefficient {
	if isInner(port) {
		return Coefficient{equations: e, inner: e.Read(port)}
	}
	return Coefficient{equations: e, factor: 1, by: e.Input(port)}
}

// Subtract takes k·x from the left side of a row.
func (k Coefficient) Subtract(row, x network.Unknown) {
	if k.inner == network.Reference {
		k.equations.AddModulated(row, x, -k.factor, k.by)
	} else {
		k.place(&product{}, network.Pair{Minus: row}, x)
	}
}

// AddRate adds d/dt (k·x) to the left side of a row.
func (k Coefficient) AddRate(row, x network.Unknown) {
	if k.inner == network.Reference {
		k.equations.AddModulatedRate(row, x, k.factor, k.by)
	} else {
		k.place(&product{stored: true}, network.Pair{Plus: row}, x)
	}
}

func (k Coefficient) place(p *product, rows network.Pair, x network.Unknown) {
	k.equations.AddDevice(k.equations.Path, p, []network.Pair{{Plus: k.inner}, {Plus: x}}, []network.Pair{rows})
}

// product is the device that multiplies two unknowns.
type product struct{ stored bool }

func (p *product) Evaluate(_ float64, controls []float64, r *network.Response) {
	result, slopes := r.Flow, r.FlowSlope
	if p.stored {
		result, slopes = r.Content, r.ContentSlope
	}
	result[0], slopes[0], slopes[1] = controls[0]*controls[1], controls[1], controls[0]
}
