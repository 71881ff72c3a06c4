package blocks

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// Noise writes independent random samples. They depend only on the block's path, its Seed and the simulation's seed.
type Noise[T Float] struct {
	Out             tdf.Out[T]
	Step            unit.Time // Zero leaves it to the other modules.
	Mean, Deviation T
	Uniform         bool   // The samples are uniform within Mean ± √3 × Deviation, not normal.
	Seed            uint64 // It is read at the start.

	random kernel.Random
	check  checker
}

// Calculate checks the settings.
func (b *Noise[T]) Calculate() {
	finite(&b.check, "Mean", b.Mean)
	finite(&b.check, "Deviation", b.Deviation)
	if b.Deviation < 0 {
		b.check.Failf("Deviation is %g; give zero or more", float64(b.Deviation))
	}
}

// Setup gives the step.
func (b *Noise[T]) Setup(s *tdf.Setup) { offerStep(s, b.Step) }

// Start seeds the stream.
func (b *Noise[T]) Start() { b.random.Seed(b.Seed) }

// ProcessBlock writes the samples.
func (b *Noise[T]) ProcessBlock() {
	out := b.Out.Block()
	for i := range out {
		var x float64
		if b.Uniform {
			x = (b.random.Float64() - 0.5) * math.Sqrt(12)
		} else {
			x = b.random.Normal()
		}
		out[i] = T(float64(b.Mean) + float64(float64(b.Deviation)*x))
	}
}
