package lsf

// Gain gives K times its input.
type Gain[T ~float64] struct {
	In  In[T]
	Out Out[T]
	K   float64
}

func (b *Gain[T]) stamp(e equations) {
	e.Finite("K", b.K)
	e.Drive(e.define(&b.Out), b.K, e.Input(&b.In))
}

// VariableGain gives its input times the input K.
type VariableGain[T ~float64] struct {
	In  In[T]
	K   In[float64]
	Out Out[T]
}

func (b *VariableGain[T]) stamp(e equations) {
	e.Modulated(&b.K).Subtract(e.define(&b.Out), e.Read(&b.In))
}

// Sum gives the weighted sum of its inputs.
type Sum[T ~float64] struct {
	In      []In[T] // Make it as long as there are inputs.
	Out     Out[T]
	Weights []float64 // One for each input; none means that all are 1.
}

func (b *Sum[T]) stamp(e equations) {
	e.Finite("Weights", b.Weights...)
	e.Require(len(b.Weights) == 0 || len(b.Weights) == len(b.In),
		"it has %d inputs and %d Weights; give one weight for each input, or none", len(b.In), len(b.Weights))
	y := e.define(&b.Out)
	for i := range b.In {
		weight := 1.0
		if i < len(b.Weights) {
			weight = b.Weights[i]
		}
		e.Drive(y, weight, e.Input(&b.In[i]))
	}
}
