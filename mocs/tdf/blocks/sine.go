package blocks

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/tdf"
)

// Sine writes Offset + Amplitude × sin(2π × Frequency × t + Phase).
type Sine[T Float] struct {
	Out               tdf.Out[T]
	Step              unit.Time // Zero leaves it to the other modules.
	Amplitude, Offset T
	Frequency         unit.Frequency
	Phase             unit.Angle

	timing *tdf.Timing
	check  checker
}

// Calculate checks the settings.
func (b *Sine[T]) Calculate() {
	finite(&b.check, "Amplitude", b.Amplitude)
	finite(&b.check, "Offset", b.Offset)
	finite(&b.check, "Frequency", b.Frequency)
	finite(&b.check, "Phase", b.Phase)
}

// Setup gives the step.
func (b *Sine[T]) Setup(s *tdf.Setup) {
	offerStep(s, b.Step)
	b.timing = s.Timing()
}

// ProcessBlock writes the samples.
func (b *Sine[T]) ProcessBlock() {
	out := b.Out.Block()
	rate, phase := 2*float64(b.Frequency), float64(b.Phase)/math.Pi
	for i, t := range b.timing.Block() {
		out[i] = T(float64(b.Offset) + float64(float64(b.Amplitude)*sinPi(float64(rate*float64(t))+phase)))
	}
}

// sinPi returns sin(πx). Unlike math.Sin it reduces its argument exactly, and has the same bits on all processors.
func sinPi(x float64) float64 {
	const shift = 3 << 51 // Adding it rounds to a whole number, whose parity is then the lowest bit.
	shifted := x + shift
	a := float64(math.Pi * (x - (shifted - shift)))
	// The Taylor series, in pairs of terms that can be computed side by side. For |a| ≤ π/2 the rest is below 2e-18.
	a2 := float64(a * a)
	a4 := float64(a2 * a2)
	sum := -1.0/121645100408832000 + float64(a2*(1.0/51090942171709440000))
	sum = -1.0/1307674368000 + float64(a2*(1.0/355687428096000)) + float64(a4*sum)
	sum = -1.0/39916800 + float64(a2*(1.0/6227020800)) + float64(a4*sum)
	sum = -1.0/5040 + float64(a2*(1.0/362880)) + float64(a4*sum)
	sum = -1.0/6 + float64(a2*(1.0/120)) + float64(a4*sum)
	sine := a + float64(float64(a*a2)*sum)
	if math.Abs(sine) > 1 {
		sine = math.Copysign(1, sine)
	}
	return math.Float64frombits(math.Float64bits(sine) ^ math.Float64bits(shifted)<<63)
}
