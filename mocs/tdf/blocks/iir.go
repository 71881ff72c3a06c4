package blocks

import "github.com/fmugen/fmugen/mocs/tdf"

// IIR is the filter Σ A[k] × y[n-k] = Σ B[k] × x[n-k], in the transposed direct form II. It starts at rest.
// A high order is more accurate as a chain of second-order filters.
type IIR[T Float] struct {
	In   tdf.In[T]
	Out  tdf.Out[T]
	B, A []float64

	terms []iirTerm
	check checker
}

// iirTerm holds B[k]/A[0], A[k]/A[0] and the partial sum that waits for the output k+1 steps from now.
type iirTerm struct{ b, a, sum float64 }

// Calculate checks and normalises the coefficients.
func (b *IIR[T]) Calculate() {
	if len(b.B) == 0 || len(b.A) == 0 || b.A[0] == 0 {
		b.check.Failf("B is %v and A is %v; give at least one coefficient in each, and an A[0] that is not zero", b.B, b.A)
	}
	finite(&b.check, "one of B", b.B...)
	finite(&b.check, "one of A", b.A...)
	if n := max(len(b.B), len(b.A)); b.terms == nil {
		b.terms = make([]iirTerm, n)
	} else if n != len(b.terms) {
		b.check.Failf("the order cannot change during a run; keep it, and pad B and A with zeros")
	}
	for k := range b.terms {
		term := &b.terms[k]
		term.b, term.a = 0, 0
		if k < len(b.B) {
			term.b = b.B[k] / b.A[0]
		}
		if k < len(b.A) {
			term.a = b.A[k] / b.A[0]
		}
	}
}

// ProcessBlock filters the samples.
func (b *IIR[T]) ProcessBlock() {
	out, terms := b.Out.Block(), b.terms
	for i, sample := range b.In.Block() {
		x := float64(sample)
		y := float64(terms[0].b*x) + terms[0].sum
		for k := 1; k < len(terms); k++ {
			terms[k-1].sum = terms[k].sum + float64(terms[k].b*x) - float64(terms[k].a*y)
		}
		out[i] = T(y)
	}
}
