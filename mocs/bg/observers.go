package bg

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/internal/network"
)

// Threshold makes Out true when its input rises above High, and false when it falls below Low.
type Threshold[T ~float64] struct {
	In        In[T]
	Out       Held[bool]
	Low, High T
}

func (*Threshold[T]) shape() shape { return shape{rule: observes} }

func (t *Threshold[T]) stamp(v *vertex) {
	v.Threshold(&t.Out, float64(t.Low), float64(t.High), network.Term{Of: v.Read(&t.In), Factor: 1})
}

// Settings chooses how the graph runs to one of whose [Out] ports In is connected.
type Settings[T ~float64] struct {
	In        In[T]
	MaxStep   unit.Time // Zero sets no limit.
	Tolerance float64   // The relative error of one step, unless the host's is finer. Under TDF it turns error control on.
}

func (*Settings[T]) shape() shape { return shape{rule: observes} }

func (s *Settings[T]) stamp(v *vertex) {
	v.RequireInner(&s.In)
	v.Configure(s.MaxStep, s.Tolerance)
}
