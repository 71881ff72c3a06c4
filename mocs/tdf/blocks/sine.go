package blocks

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/tdf"
	"github.com/fmugen/fmugen/mocs/tdf/internal/hint"
)

// Sine writes Offset + Amplitude × sin(2π × Frequency × t + Phase).
type Sine[T Float] struct {
	Out               tdf.Out[T]
	Step              unit.Time // Zero leaves it to the other modules.
	Amplitude, Offset T
	Frequency         unit.Frequency
	Phase             unit.Angle

	timing     *tdf.Timing
	check      checker
	solverHint `fmi:"-"`
}

// Calculate checks the settings.
func (b *Sine[T]) Calculate() {
	finite(&b.check, "Amplitude", b.Amplitude)
	finite(&b.check, "Offset", b.Offset)
	finite(&b.check, "Frequency", b.Frequency)
	finite(&b.check, "Phase", b.Phase)
	b.solverHint = hint.OfTime(b)
}

// Setup gives the step.
func (b *Sine[T]) Setup(s *tdf.Setup) {
	offerStep(s, b.Step)
	rateOne(&b.check, &b.Out)
	b.timing = s.Timing()
}

// ProcessBlock writes the samples.
func (b *Sine[T]) ProcessBlock() {
	out, times, w := b.Out.Block(), b.timing.Block(), b.wave()
	fast := vectors(out)
	if len(fast) > 0 {
		waveVectors(fast, vectors(times[:len(fast):len(times)]), &w)
	}
	for i := len(fast); i < len(out); i++ {
		out[i] = T(w.at(times[i]))
	}
}

// wave is a sine whose rate and phase count half turns.
type wave struct{ rate, phase, amplitude, offset float64 }

func (b *Sine[T]) wave() wave {
	return wave{2 * float64(b.Frequency), float64(b.Phase) / math.Pi, float64(b.Amplitude), float64(b.Offset)}
}

func (w *wave) at(t unit.Time) float64 {
	return w.offset + float64(w.amplitude*sinPi(float64(w.rate*float64(t))+w.phase))
}

// sineSeries holds the Taylor coefficients of a³, a⁵ and so on. For |a| ≤ π/2 the rest is below 2e-18.
var sineSeries = [...]float64{
	-1.0 / 6, 1.0 / 120, -1.0 / 5040, 1.0 / 362880, -1.0 / 39916800, 1.0 / 6227020800,
	-1.0 / 1307674368000, 1.0 / 355687428096000, -1.0 / 121645100408832000, 1.0 / 51090942171709440000,
}

// sinPi returns sin(πx). Unlike math.Sin it reduces its argument exactly, and has the same bits on all processors.
func sinPi(x float64) float64 {
	const shift = 3 << 51 // Adding it rounds to a whole number, whose parity is then the lowest bit.
	shifted := x + shift
	a := float64(math.Pi * (x - (shifted - shift)))
	a2 := float64(a * a)
	a4 := float64(a2 * a2)
	c := &sineSeries // Its pairs of terms can be computed side by side.
	sum := c[8] + float64(a2*c[9])
	sum = c[6] + float64(a2*c[7]) + float64(a4*sum)
	sum = c[4] + float64(a2*c[5]) + float64(a4*sum)
	sum = c[2] + float64(a2*c[3]) + float64(a4*sum)
	sum = c[0] + float64(a2*c[1]) + float64(a4*sum)
	sine := a + float64(float64(a*a2)*sum)
	if math.Abs(sine) > 1 {
		sine = math.Copysign(1, sine)
	}
	return math.Float64frombits(math.Float64bits(sine) ^ math.Float64bits(shifted)<<63)
}
