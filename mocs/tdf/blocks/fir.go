package blocks

import "github.com/fmugen/fmugen/mocs/tdf"

// vectorWidth is how many outputs convolveVectors computes.
const vectorWidth = 32

// FIR is the filter y[n] = Σ Taps[k] × x[n-k]. It starts at rest.
type FIR[T Float] struct {
	In   tdf.In[T]
	Out  tdf.Out[T]
	Taps []float64

	history history
	check   checker
}

// Calculate checks the settings.
func (b *FIR[T]) Calculate() {
	if len(b.Taps) == 0 {
		b.check.Failf("Taps is empty; give the filter's impulse response")
	}
	finite(&b.check, "one of Taps", b.Taps...)
	b.history.reserve(&b.check, len(b.Taps)-1, chunk)
}

// Process filters one sample.
func (b *FIR[T]) Process() {
	h := &b.history
	h.window[len(h.past)] = float64(b.In.Read())
	b.Out.Write(T(convolve(b.Taps, h.window[:len(b.Taps)])))
	h.advance(1)
}

// ProcessBlock filters the samples.
func (b *FIR[T]) ProcessBlock() {
	in, out := b.In.Block(), b.Out.Block()
	for len(in) > 0 {
		n := min(len(in), chunk)
		filter(out[:n], b.Taps, extend(&b.history, in[:n]))
		b.history.advance(n)
		in, out = in[n:], out[n:]
	}
}

// filter computes several outputs side by side if there are vectors.
// Each is still added up in the order of convolve, so the bits do not depend on the block or the processor.
func filter[T Float](out []T, taps, x []float64) {
	for ; hasVectors && len(out) >= vectorWidth; out, x = out[vectorWidth:], x[vectorWidth:] {
		window := x[:len(taps)-1+vectorWidth]
		if fast := vectors(out); len(fast) > 0 {
			convolveVectors((*[vectorWidth]float64)(fast), taps, window)
			continue
		}
		var sums [vectorWidth]float64
		convolveVectors(&sums, taps, window)
		for i, y := range &sums {
			out[i] = T(y)
		}
	}
	for i := range out {
		out[i] = T(convolve(taps, x[:i+len(taps)]))
	}
}
