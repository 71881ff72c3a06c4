package lsf

import "gonum.org/v1/gonum/unit"

// Integrator gives Initial plus the integral of its input over the time in seconds.
type Integrator[T ~float64] struct {
	In      In[T]
	Out     Out[T]
	Initial T
}

func (b *Integrator[T]) stamp(e equations) {
	e.Finite("Initial", float64(b.Initial))
	y := e.show(&b.Out)
	e.AddRate(y, y, 1)
	e.AddContent(y, float64(b.Initial))
	e.Drive(y, 1, e.Input(&b.In))
}

// Derivative gives the change of its input per second. The impulse of a jump acts on
// the integrators and filters that follow, but is not shown.
type Derivative[T ~float64] struct {
	In  In[T]
	Out Out[T]
}

func (b *Derivative[T]) stamp(e equations) { e.AddRate(e.define(&b.Out), e.Read(&b.In), -1) }

// Delay gives what its input was a Time ago, and Initial until then.
type Delay[T ~float64] struct {
	In      In[T]
	Out     Out[T]
	Time    unit.Time
	Initial T
}

func (b *Delay[T]) stamp(e equations) {
	e.Finite("Initial", float64(b.Initial))
	if y := e.define(&b.Out); e.Positive("Time", float64(b.Time)) {
		e.Drive(y, 1, e.Delay(e.Read(&b.In), float64(b.Time), float64(b.Initial)))
	}
}
