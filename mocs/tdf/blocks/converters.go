package blocks

import (
	"math"

	"github.com/fmugen/fmugen/mocs/tdf"
)

// quantiser has the levels Low + code × lsb, for the codes from 0 to top.
type quantiser struct{ lsb, top float64 }

func newQuantiser[T Float](c *checker, bits int, low, high T) quantiser {
	if bits < 1 || bits > 31 {
		c.Failf("Bits is %d; give from 1 to 31", bits)
	}
	finite(c, "High - Low", float64(high)-float64(low))
	if low >= high {
		c.Failf("Low is %g and High %g; give a Low below High", float64(low), float64(high))
	}
	levels := math.Ldexp(1, bits)
	return quantiser{(float64(high) - float64(low)) / levels, levels - 1}
}

// ADC writes the code, from 0 to 2^Bits - 1, whose level Low + code × (High - Low)/2^Bits is nearest to its input.
// Midway between two levels it takes the upper.
type ADC[T Float] struct {
	anyStep
	In        tdf.In[T]
	Out       tdf.Out[int32]
	Bits      int
	Low, High T

	levels quantiser
	check  checker
}

// Calculate checks the settings.
func (b *ADC[T]) Calculate() { b.levels = newQuantiser(&b.check, b.Bits, b.Low, b.High) }

// Process converts one sample.
func (b *ADC[T]) Process() {
	code := (number(&b.check, float64(b.In.Read())) - float64(b.Low)) / b.levels.lsb
	b.Out.Write(int32(math.Round(max(0, min(code, b.levels.top)))))
}

// DAC writes Low + code × (High - Low)/2^Bits. It limits the code to the range from 0 to 2^Bits - 1.
type DAC[T Float] struct {
	anyStep
	In        tdf.In[int32]
	Out       tdf.Out[T]
	Bits      int
	Low, High T

	levels quantiser
	check  checker
}

// Calculate checks the settings.
func (b *DAC[T]) Calculate() { b.levels = newQuantiser(&b.check, b.Bits, b.Low, b.High) }

// Process converts one sample.
func (b *DAC[T]) Process() {
	code := max(0, min(float64(b.In.Read()), b.levels.top))
	b.Out.Write(T(float64(b.Low) + float64(code*b.levels.lsb)))
}

// Comparator turns true when its input is above High, false when it is below Low, and otherwise stays as it is.
type Comparator[T Float] struct {
	anyStep
	In        tdf.In[T]
	Out       tdf.Out[bool]
	Low, High T
	Initial   bool // What it is until the input first passes a threshold.

	state bool
	check checker
}

// Calculate checks the settings.
func (b *Comparator[T]) Calculate() {
	finite(&b.check, "one of Low and High", b.Low, b.High)
	if b.Low > b.High {
		b.check.Failf("Low is %g and High %g; give a Low that is not above High", float64(b.Low), float64(b.High))
	}
}

// Start takes the initial state.
func (b *Comparator[T]) Start() { b.state = b.Initial }

// Process compares one sample.
func (b *Comparator[T]) Process() {
	x := T(number(&b.check, float64(b.In.Read())))
	b.state = x > b.High || b.state && x >= b.Low
	b.Out.Write(b.state)
}
