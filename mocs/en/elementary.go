package en

import "math"

// The solver waits for exp in its innermost loops, where that of the library takes three times as long.

const (
	expParts = 64
	round    = 0x1.8p52 // Adding it leaves a whole number in the low bits.
)

// powersOfTwo holds 2^(i/expParts).
var powersOfTwo = func() (table [expParts]float64) {
	for i := range table {
		table[i] = math.Exp2(float64(i) / expParts)
	}
	return table
}()

// exp is e^x to a few ulp, for |x| < 700.
// With x = k ln2/64 + r, a table gives 2^(k/64) and a short series e^r.
func exp(x float64) float64 {
	const (
		stepHigh = 0x1.62e42fefp-7 // ln2/64, cut so that k times it is exact
		stepLow  = math.Ln2/expParts - stepHigh
	)
	rounded := float64(x*(expParts/math.Ln2)) + round
	bits, k := math.Float64bits(rounded), rounded-round
	r := x - k*stepHigh - k*stepLow
	power := math.Float64frombits(math.Float64bits(powersOfTwo[bits%expParts]) + bits/expParts<<52)
	square := r * r
	return power + power*(r+square*(1.0/2+r*(1.0/6))+square*square*(1.0/24+r*(1.0/120)))
}
