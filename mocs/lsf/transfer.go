package lsf

import (
	"fmt"
	"math"

	"github.com/fmugen/fmugen/mocs/internal/network"
	"github.com/fmugen/fmugen/mocs/internal/network/view"
)

// TransferFunction is the filter Num(s)/Den(s), at rest at first.
type TransferFunction[T ~float64] struct {
	In       In[T]
	Out      Out[T]
	Num, Den []float64 // Coefficients from the highest power of s down, as in SciPy.
}

func (b *TransferFunction[T]) stamp(e equations) {
	y, num, den := e.define(&b.Out), trimmed(b.Num), trimmed(b.Den)
	if e.Finite("Num", num...) && e.Finite("Den", den...) &&
		e.Require(len(b.Num) > 0, "Num is empty; give at least one coefficient") &&
		e.Require(len(den) > 0, "Den is %v; give at least one coefficient that is not zero", b.Den) &&
		e.requireProper(len(num)-1, len(den)-1) {
		e.filter(y, e.Read(&b.In), num, den, view.Floor(&b.Out))
	}
}

// trimmed drops the leading zeros of a polynomial.
func trimmed(polynomial []float64) []float64 {
	for len(polynomial) > 0 && polynomial[0] == 0 {
		polynomial = polynomial[1:]
	}
	return polynomial
}

func (e equations) requireProper(zeros, poles int) bool {
	return e.Require(zeros <= poles, "it has more zeros (%d) than poles (%d); add a fast pole, or use a Derivative", zeros, poles)
}

// filter makes the defined unknown y equal num/den of u, in the observer form:
//
//	y = b₀u + x₁,  xₖ' = ω(bₖu - aₖy + xₖ₊₁)
//
// The coefficients are those of powers of s/ω, which gives every state the magnitude of y.
func (e equations) filter(y, u network.Unknown, num, den []float64, floor float64) {
	num = append(make([]float64, len(den)-len(num)), num...)
	omega, scale := typicalFrequency(den), 1/den[0]
	e.Add(y, u, -num[0]*scale)
	previous, link := y, 1.0
	for k := 1; k < len(den); k++ {
		x := e.Unknown(fmt.Sprintf("state %d of %s", k, e.Path), floor)
		e.Add(previous, x, -link)
		e.AddRate(x, x, 1)
		e.Add(x, u, -num[k]*scale)
		e.Add(x, y, den[k]*scale)
		previous, link, scale = x, omega, scale/omega
	}
}

// typicalFrequency is the geometric mean of the magnitudes of the roots that are not zero.
func typicalFrequency(polynomial []float64) float64 {
	for k := len(polynomial) - 1; k > 0; k-- {
		if polynomial[k] != 0 {
			return math.Pow(math.Abs(polynomial[k]/polynomial[0]), 1/float64(k))
		}
	}
	return 1
}
