package blocks

import "github.com/fmugen/fmugen/mocs/tdf"

// Delay passes its input on a number of samples later. Until then it writes the initial value of Out.
type Delay[T comparable] struct {
	anyStep
	In      tdf.In[T]
	Out     tdf.Out[T]
	Samples int
}

// Calculate sets the delay.
func (b *Delay[T]) Calculate() { b.Out.SetDelay(b.Samples) }

// Process passes one sample on.
func (b *Delay[T]) Process() { b.Out.Write(b.In.Read()) }

// ProcessBlock passes the samples on.
func (b *Delay[T]) ProcessBlock() { copy(b.Out.Block(), b.In.Block()) }
