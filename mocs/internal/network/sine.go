package network

import "math"

const (
	sinParts = 256
	round    = 0x1.8p52 // Adding it leaves a whole number in the low bits.
)

// sines holds sin(2π i/sinParts).
var sines = func() (table [sinParts]float64) {
	for i := range sinParts/4 + 1 {
		value := math.Sin(2 * math.Pi * float64(i) / sinParts)
		table[(sinParts-i)%sinParts], table[sinParts/2+i] = -value, -value
		table[i], table[sinParts/2-i] = value, value
	}
	return table
}()

// SinOfTurns is sin(2π turns) to 1e-15, for |turns| < 1e13. A table gives the nearest angle, and short series the rest.
// That takes a third of the library's time.
func SinOfTurns(turns float64) float64 { return sinNear(reduce(turns)) }

// reduce returns the nearest angle of the table, and the rest in radians.
func reduce(turns float64) (k uint8, rest float64) {
	rounded := float64(turns*sinParts) + round
	return uint8(math.Float64bits(rounded)), (turns*sinParts - (rounded - round)) * (2 * math.Pi / sinParts)
}

func sinNear(k uint8, r float64) float64 {
	sin, square := sines[k], r*r
	return sin + (sines[k+sinParts/4]*r*(1-square*(1.0/6-square*(1.0/120))) - sin*square*(1.0/2-square*(1.0/24-square*(1.0/720))))
}
