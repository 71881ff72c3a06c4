package blocks

import "github.com/fmugen/fmugen/mocs/tdf"

// maxFactor keeps a wrong setting from exhausting the memory.
const maxFactor = 1 << 24

func checkFactor(c *checker, factor int, taps []float64) {
	if factor < 1 || factor > maxFactor {
		c.Failf("Factor is %d; give one from 1 to %d", factor, maxFactor)
	}
	finite(c, "one of Taps", taps...)
}

func acceptWithout(s *tdf.Setup, taps []float64) {
	if len(taps) == 0 {
		s.AcceptChanges()
	}
}

// Decimator writes one sample for each Factor that it reads: their mean, or the FIR filter Taps at the last of them.
// The sample has the time of the first, so it needs a delay of 1 on its way from an input to an output of the cluster.
type Decimator[T Float] struct {
	In     tdf.In[T]
	Out    tdf.Out[T]
	Factor int
	Taps   []float64 // None means the mean; {1} keeps the last sample.

	history history
	check   checker
}

// Calculate checks the settings.
func (b *Decimator[T]) Calculate() {
	checkFactor(&b.check, b.Factor, b.Taps)
	b.In.SetRate(b.Factor)
	b.history.reserve(&b.check, max(len(b.Taps)-1, 0), chunk)
}

// Setup accepts changes of the step, unless there are Taps.
func (b *Decimator[T]) Setup(s *tdf.Setup) { acceptWithout(s, b.Taps) }

// ProcessBlock decimates the samples.
func (b *Decimator[T]) ProcessBlock() {
	in, out := b.In.Block(), b.Out.Block()
	if len(b.Taps) == 0 {
		for i := range out {
			var sum float64
			for _, x := range in[i*b.Factor:][:b.Factor] {
				sum += float64(x)
			}
			out[i] = T(sum / float64(b.Factor))
		}
		return
	}
	for end := b.Factor; len(in) > 0; { // end counts the samples up to the next output.
		n := min(len(in), chunk)
		x := extend(&b.history, in[:n])
		for ; end <= n; end += b.Factor {
			out[0], out = T(convolve(b.Taps, x[:len(b.Taps)-1+end])), out[1:]
		}
		b.history.advance(n)
		in, end = in[n:], end-n
	}
}

// Interpolator writes Factor samples for each that it reads. It repeats the sample,
// or puts Factor-1 zeros after it and applies the FIR filter Taps.
type Interpolator[T Float] struct {
	In     tdf.In[T]
	Out    tdf.Out[T]
	Factor int
	Taps   []float64 // None means repeating. For a gain of one they add up to Factor.

	history history
	check   checker
}

// Calculate checks the settings.
func (b *Interpolator[T]) Calculate() {
	checkFactor(&b.check, b.Factor, b.Taps)
	b.Out.SetRate(b.Factor)
	b.history.reserve(&b.check, max(len(b.Taps)-1, 0)/b.Factor, 1)
}

// Setup accepts changes of the step, unless there are Taps.
func (b *Interpolator[T]) Setup(s *tdf.Setup) { acceptWithout(s, b.Taps) }

// ProcessBlock interpolates the samples.
func (b *Interpolator[T]) ProcessBlock() {
	in, block := b.In.Block(), b.Out.Block()
	for i, sample := range in {
		out := block[i*b.Factor:][:b.Factor]
		if len(b.Taps) == 0 {
			for phase := range out {
				out[phase] = sample
			}
			continue
		}
		x := extend(&b.history, in[i:i+1])
		for phase := range out {
			var y float64
			for k, j := phase, len(x)-1; k < len(b.Taps); k, j = k+b.Factor, j-1 { // The zeros are skipped.
				y += float64(b.Taps[k] * x[j])
			}
			out[phase] = T(y)
		}
		b.history.advance(1)
	}
}
