package lsf

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/fmugen/fmugen/mocs/internal/network/view"
)

// ZeroPole is the filter K Π(s - zero)/Π(s - pole), at rest at first.
// It is a chain of sections of second order, which stays accurate where a long polynomial would not.
type ZeroPole[T ~float64] struct {
	In           In[T]
	Out          Out[T]
	Zeros, Poles []complex128 // In rad/s. Each that is not real needs its conjugate.
	K            float64
}

func (b *ZeroPole[T]) stamp(e equations) {
	e.Finite("K", b.K)
	out, floor := e.define(&b.Out), view.Floor(&b.Out)
	nums, zerosPair := e.factors("Zeros", b.Zeros)
	dens, polesPair := e.factors("Poles", b.Poles)
	if !e.requireProper(len(b.Zeros), len(b.Poles)) || !zerosPair || !polesPair {
		return
	}
	// Each section gets a gain of about 1 near its poles, and the output what is left of K.
	u, rest := e.Read(&b.In), b.K
	for i, den := range dens {
		num := []float64{1}
		if i < len(nums) {
			num = nums[i]
		}
		omega := typicalFrequency(den)
		gain := magnitude(den, omega) / magnitude(num, omega)
		for k := range num {
			num[k] *= gain
		}
		y := e.Unknown(fmt.Sprintf("section %d of %s", i+1, e.Path), floor)
		e.Add(y, y, 1)
		e.filter(y, u, num, den, floor)
		u, rest = y, rest/gain
	}
	e.Add(out, u, -rest)
}

// magnitude returns the largest term of a polynomial where |s| = omega.
func magnitude(polynomial []float64, omega float64) (largest float64) {
	for _, c := range polynomial {
		largest = max(largest*omega, math.Abs(c))
	}
	return largest
}

// factors returns real polynomials whose product has the roots. All but the last are quadratic.
func (e equations) factors(name string, roots []complex128) (polynomials [][]float64, ok bool) {
	var reals []float64
	for rest := slices.Clone(roots); len(rest) > 0; {
		root := rest[0]
		rest = rest[1:]
		if !e.Finite(name, real(root), imag(root)) {
			return nil, false
		}
		rounding := 1e-12 * cmplx.Abs(root)
		if math.Abs(imag(root)) <= rounding {
			reals = append(reals, real(root))
			continue
		}
		i := slices.IndexFunc(rest, func(other complex128) bool { return cmplx.Abs(other-cmplx.Conj(root)) <= rounding })
		if !e.Require(i >= 0, "%s has %v but not its conjugate; add %v", name, root, cmplx.Conj(root)) {
			return nil, false
		}
		rest = slices.Delete(rest, i, i+1)
		polynomials = append(polynomials, []float64{1, -2 * real(root), real(root * cmplx.Conj(root))})
	}
	for pair := range slices.Chunk(reals, 2) {
		if len(pair) == 2 {
			polynomials = append(polynomials, []float64{1, -pair[0] - pair[1], pair[0] * pair[1]})
		} else {
			polynomials = append(polynomials, []float64{1, -pair[0]})
		}
	}
	return polynomials, true
}
