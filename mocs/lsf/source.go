package lsf

import "github.com/fmugen/fmugen/mocs/internal/network"

// A Waveform is a known function of the time. Those of package en serve here too.
type Waveform = network.Waveform

// Source follows a waveform, with no sampling.
type Source[T ~float64] struct {
	Out      Out[T]
	Waveform Waveform
}

func (b *Source[T]) stamp(e equations) {
	e.Require(b.Waveform != nil, "it has no Waveform; give one, or use kernel.Tie for a constant")
	e.Impose(e.define(&b.Out), "", 0, b.Waveform)
}
