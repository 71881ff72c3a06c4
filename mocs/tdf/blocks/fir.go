package blocks

import "github.com/fmugen/fmugen/mocs/tdf"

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

// filter computes eight outputs side by side, since one sum alone waits for each of its additions.
// Each is still added up in the order of convolve, so the bits do not depend on the block.
func filter[T Float](out []T, taps, x []float64) {
	for ; len(out) >= 8; out, x = out[8:], x[8:] {
		var y0, y1, y2, y3, y4, y5, y6, y7 float64
		for k, tap := range taps {
			i := len(taps) - 1 - k
			w := x[i : i+8 : i+8]
			y0 += float64(tap * w[0])
			y1 += float64(tap * w[1])
			y2 += float64(tap * w[2])
			y3 += float64(tap * w[3])
			y4 += float64(tap * w[4])
			y5 += float64(tap * w[5])
			y6 += float64(tap * w[6])
			y7 += float64(tap * w[7])
		}
		*(*[8]T)(out) = [8]T{T(y0), T(y1), T(y2), T(y3), T(y4), T(y5), T(y6), T(y7)}
	}
	for i := range out {
		out[i] = T(convolve(taps, x[:i+len(taps)]))
	}
}
