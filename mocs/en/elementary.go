package en

import "math"

// The solver waits for these two functions in its innermost loops, where those of the library take three times as long.

const (
	expParts = 64
	sinParts = 256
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

// sines holds sin(2π i/sinParts).
var sines = func() (table [sinParts]float64) {
	for i := range sinParts/4 + 1 {
		value := math.Sin(2 * math.Pi * float64(i) / sinParts)
		table[(sinParts-i)%sinParts], table[sinParts/2+i] = -value, -value
		table[i], table[sinParts/2-i] = value, value
	}
	return table
}()

// sinOfTurns is sin(2π turns) to 1e-15, for |turns| < 1e13. A table gives the nearest angle, and short series the rest.
func sinOfTurns(turns float64) float64 {
	rounded := float64(turns*sinParts) + round
	k, r := math.Float64bits(rounded), (turns*sinParts-(rounded-round))*(2*math.Pi/sinParts)
	sin, cos, square := sines[k%sinParts], sines[(k+sinParts/4)%sinParts], r*r
	return sin + (cos*r*(1-square*(1.0/6-square*(1.0/120))) - sin*square*(1.0/2-square*(1.0/24-square*(1.0/720))))
}
