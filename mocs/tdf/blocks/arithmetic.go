package blocks

import (
	"github.com/fmugen/fmugen/mocs/tdf"
	"github.com/fmugen/fmugen/mocs/tdf/internal/hint"
)

// Gain writes K times its input.
type Gain[T Float] struct {
	In  tdf.In[T]
	Out tdf.Out[T]
	K   float64

	check      checker
	solverHint `fmi:"-"`
}

// Calculate checks the settings.
func (b *Gain[T]) Calculate() {
	finite(&b.check, "K", b.K)
	b.solverHint = hint.Scales(b, &b.K)
}

// Setup checks the rates.
func (b *Gain[T]) Setup(s *tdf.Setup) {
	s.AcceptChanges()
	rateOne(&b.check, &b.In, &b.Out)
}

// Process scales one sample.
func (b *Gain[T]) Process() { b.Out.Write(T(b.K * float64(b.In.Read()))) }

// ProcessBlock scales the samples.
func (b *Gain[T]) ProcessBlock() {
	in, k := b.In.Block(), b.K
	out := b.Out.Block()[:len(in)]
	fast := vectors(out)
	if len(fast) > 0 {
		scaleVectors(fast, vectors(in), k)
	}
	for i := len(fast); i < len(in); i++ {
		out[i] = T(k * float64(in[i]))
	}
}

// Convert writes Offset + K × input in another type or unit, as a linear sensor or actuator does.
type Convert[From, To Float] struct {
	anyStep
	In     tdf.In[From]
	Out    tdf.Out[To]
	K      float64
	Offset To

	check checker
}

// Calculate checks the settings.
func (b *Convert[From, To]) Calculate() {
	finite(&b.check, "K", b.K)
	finite(&b.check, "Offset", b.Offset)
}

// ProcessBlock converts the samples.
func (b *Convert[From, To]) ProcessBlock() {
	out := b.Out.Block()
	for i, x := range b.In.Block() {
		out[i] = To(float64(b.Offset) + float64(b.K*float64(x)))
	}
}

// Sum writes the weighted sum of its inputs.
type Sum[T Float] struct {
	In      []tdf.In[T] // Make it as long as there are inputs.
	Out     tdf.Out[T]
	Weights []float64 // One for each input; none means that all are 1.

	check checker
}

// Calculate checks the settings.
func (b *Sum[T]) Calculate() {
	needInputs(&b.check, b.In)
	if len(b.Weights) > 0 && len(b.Weights) != len(b.In) {
		b.check.Failf("it has %d inputs but %d Weights; give one for each input, or none", len(b.In), len(b.Weights))
	}
	finite(&b.check, "one of Weights", b.Weights...)
}

// Setup checks the rates.
func (b *Sum[T]) Setup(s *tdf.Setup) {
	s.AcceptChanges()
	for k := range b.In {
		rateOne(&b.check, &b.In[k], &b.Out)
	}
}

// Process adds one sample of each input.
func (b *Sum[T]) Process() {
	var sum T
	for k := range b.In {
		x := float64(b.In[k].Read())
		if k < len(b.Weights) {
			x = float64(b.Weights[k] * x)
		}
		sum = T(float64(sum) + x)
	}
	b.Out.Write(sum)
}

// ProcessBlock adds the samples.
func (b *Sum[T]) ProcessBlock() {
	out := b.Out.Block()
	fast := vectors(out)
	for k := range b.In {
		in, weight := b.In[k].Block(), b.weight(k)
		if len(fast) > 0 {
			addScaledVectors(fast, vectors(in[:len(fast)]), weight)
		}
		for i := len(fast); i < len(in); i++ {
			out[i] = T(float64(out[i]) + float64(weight*float64(in[i])))
		}
	}
}

func (b *Sum[T]) weight(k int) float64 {
	if len(b.Weights) == 0 {
		return 1
	}
	return b.Weights[k]
}

// Product writes the product of its inputs.
type Product[T Float] struct {
	anyStep
	In  []tdf.In[T] // Make it as long as there are inputs.
	Out tdf.Out[T]

	check checker
}

// Calculate checks the settings.
func (b *Product[T]) Calculate() { needInputs(&b.check, b.In) }

// ProcessBlock multiplies the samples.
func (b *Product[T]) ProcessBlock() {
	out := b.Out.Block()
	copy(out, b.In[0].Block())
	for k := 1; k < len(b.In); k++ {
		for i, x := range b.In[k].Block() {
			out[i] *= x
		}
	}
}

func needInputs[T Float](c *checker, inputs []tdf.In[T]) {
	if len(inputs) == 0 {
		c.Failf("it has no inputs; make In as long as there are inputs, as in make([]tdf.In[%T], 2)", T(0))
	}
}
