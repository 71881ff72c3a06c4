package lsf

import "github.com/fmugen/fmugen/mocs/internal/network"

// Convert gives Offset + K × input in another type or unit, as a linear sensor or actuator does.
type Convert[From, To ~float64] struct {
	In     In[From]
	Out    Out[To]
	K      float64
	Offset To
}

func (b *Convert[From, To]) stamp(e equations) {
	e.Finite("K", b.K)
	e.Finite("Offset", float64(b.Offset))
	y := e.define(&b.Out)
	e.Drive(y, b.K, e.Input(&b.In))
	e.Drive(y, float64(b.Offset), network.One)
}

// Select gives IfTrue or IfFalse, as a discrete input says.
type Select[T ~float64] struct {
	Condition       In[bool]
	IfTrue, IfFalse In[T]
	Out             Out[T]
}

func (b *Select[T]) stamp(e equations) {
	y, isTrue := e.define(&b.Out), e.Input(&b.Condition)
	e.AddModulated(y, e.Read(&b.IfTrue), -1, isTrue)
	e.AddModulated(y, e.Read(&b.IfFalse), -1, e.Map(isTrue, func(v float64) float64 { return 1 - v }))
}

// Threshold makes Out true when its input rises above High, and false when it falls below Low.
type Threshold[T ~float64] struct {
	In        In[T]
	Out       Held[bool]
	Low, High T
}

func (b *Threshold[T]) stamp(e equations) {
	e.Threshold(&b.Out, float64(b.Low), float64(b.High), network.Term{Of: e.Read(&b.In), Factor: 1})
}
