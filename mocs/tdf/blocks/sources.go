package blocks

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf"
	"github.com/fmugen/fmugen/mocs/tdf/internal/hint"
)

// offerStep leaves a step of zero to the other modules, and lets them change any.
func offerStep(s *tdf.Setup, step unit.Time) {
	if s.AcceptChanges(); step != 0 {
		s.SetStep(step)
	}
}

// Constant writes Value at each step.
type Constant[T comparable] struct {
	Out   tdf.Out[T]
	Step  unit.Time // Zero leaves it to the other modules.
	Value T
}

// Setup gives the step.
func (b *Constant[T]) Setup(s *tdf.Setup) { offerStep(s, b.Step) }

// ProcessBlock writes the samples.
func (b *Constant[T]) ProcessBlock() {
	out := b.Out.Block()
	for i := range out {
		out[i] = b.Value
	}
}

// Ramp writes Offset + Slope × t.
type Ramp[T Float] struct {
	Out    tdf.Out[T]
	Step   unit.Time // Zero leaves it to the other modules.
	Offset T
	Slope  float64 // Per second.

	timing     *tdf.Timing
	check      checker
	solverHint `fmi:"-"`
}

// Calculate checks the settings.
func (b *Ramp[T]) Calculate() {
	finite(&b.check, "Offset", b.Offset)
	finite(&b.check, "Slope", b.Slope)
	b.solverHint = hint.OfTime(b)
}

// Setup gives the step.
func (b *Ramp[T]) Setup(s *tdf.Setup) {
	offerStep(s, b.Step)
	rateOne(&b.check, &b.Out)
	b.timing = s.Timing()
}

// ProcessBlock writes the samples.
func (b *Ramp[T]) ProcessBlock() {
	out := b.Out.Block()
	for i, t := range b.timing.Block() {
		out[i] = T(float64(b.Offset) + float64(b.Slope*float64(t)))
	}
}

// Pulse writes High from the time Rise on for Width, again in each Period, and otherwise Low.
// Edges are exact: a sample at the time of an edge has the new value.
type Pulse[T comparable] struct {
	Out       tdf.Out[T]
	Step      unit.Time // Zero leaves it to the other modules.
	Low, High T
	Rise      unit.Time
	Width     unit.Time // Zero means for ever, which makes a step.
	Period    unit.Time // Zero means once.

	rise, width, period kernel.Time
	timing              *tdf.Timing
	check               checker
}

// Calculate checks the settings.
func (b *Pulse[T]) Calculate() {
	finite(&b.check, "Rise", b.Rise)
	finite(&b.check, "Period", b.Period)
	b.rise, b.width, b.period = kernel.TimeOf(b.Rise), kernel.TimeOf(b.Width), kernel.TimeOf(b.Period)
	if !(b.Width >= 0) || b.Period != 0 && (b.width == kernel.Time{} || b.period.Before(b.width)) {
		b.check.Failf("Width is %g s and Period %g s; give a Width above zero and up to Period, or no Period for a single pulse",
			float64(b.Width), float64(b.Period))
	}
	if b.Width == 0 {
		b.width = kernel.Forever()
	}
}

// Setup gives the step.
func (b *Pulse[T]) Setup(s *tdf.Setup) {
	offerStep(s, b.Step)
	b.timing = s.Timing()
}

// Process writes one sample.
func (b *Pulse[T]) Process() {
	var zero kernel.Time
	since := b.timing.Now().Sub(b.rise)
	for b.period != zero && !since.Before(b.period) {
		// The float quotient is shrunk, so that rounding never takes away a period too many.
		periods := min(float64(since.Seconds()/b.period.Seconds())*(1-1e-14), math.MaxInt64/2)
		since = since.Sub(b.period.Mul(max(int64(periods), 1)))
	}
	if !since.Before(zero) && since.Before(b.width) {
		b.Out.Write(b.High)
	} else {
		b.Out.Write(b.Low)
	}
}

// Sequence writes its Values, one at each step. It then keeps to the last, or starts again.
type Sequence[T comparable] struct {
	Out    tdf.Out[T]
	Step   unit.Time // Zero leaves it to the other modules.
	Values []T
	Repeat bool

	next  int
	check checker
}

// Calculate checks the settings.
func (b *Sequence[T]) Calculate() {
	if len(b.Values) == 0 {
		b.check.Failf("Values is empty; give at least one")
	}
	b.next = min(b.next, len(b.Values)-1)
}

// Setup gives the step.
func (b *Sequence[T]) Setup(s *tdf.Setup) { offerStep(s, b.Step) }

// Process writes one sample.
func (b *Sequence[T]) Process() {
	b.Out.Write(b.Values[b.next])
	if b.next < len(b.Values)-1 {
		b.next++
	} else if b.Repeat {
		b.next = 0
	}
}
