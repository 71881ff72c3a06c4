package lsf

import "gonum.org/v1/gonum/unit"

// Settings chooses how the diagram runs to one of whose [Out] ports In is connected.
type Settings[T ~float64] struct {
	In        In[T]
	MaxStep   unit.Time // Zero sets no limit.
	Tolerance float64   // The relative error of one step, unless the host's is finer. Under TDF it turns error control on.
}

func (b *Settings[T]) stamp(e equations) {
	e.RequireInner(&b.In)
	e.Configure(b.MaxStep, b.Tolerance)
}
