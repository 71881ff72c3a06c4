package blocks

import "github.com/fmugen/fmugen/mocs/tdf"

// Resampler writes Up samples for each Down that it reads, with no filter. Each is the latest input sample
// at its time or, if Linear, lies on the line between the input samples and comes one of them late.
// On a way from an input to an output of the cluster it needs a delay, as a [Decimator] does.
type Resampler[T Float] struct {
	anyStep
	In       tdf.In[T]
	Out      tdf.Out[T]
	Up, Down int // Zero means 1.
	Linear   bool

	last  T
	check checker
}

// Calculate sets the rates, in lowest terms.
func (b *Resampler[T]) Calculate() {
	if min(b.Up, b.Down) < 0 || max(b.Up, b.Down) > maxFactor {
		b.check.Failf("Up is %d and Down %d; give each from 1 to %d", b.Up, b.Down, maxFactor)
	}
	up, down := max(b.Up, 1), max(b.Down, 1)
	divisor := up
	for rest := down; rest != 0; {
		divisor, rest = rest, divisor%rest
	}
	b.In.SetRate(down / divisor)
	b.Out.SetRate(up / divisor)
}

// Process converts the samples of one common period.
func (b *Resampler[T]) Process() {
	in, out := b.In.Block(), b.Out.Block()
	for i := range out {
		k, rest := i*len(in)/len(out), i*len(in)%len(out)
		if out[i] = in[k]; b.Linear {
			before := b.last
			if k > 0 {
				before = in[k-1]
			}
			out[i] = T(float64(before) + float64(float64(rest)/float64(len(out))*(float64(in[k])-float64(before))))
		}
	}
	b.last = in[len(in)-1]
}
