package tdf

import (
	"fmt"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

// timebase maps ticks to times. A tick is the largest span that divides the steps of all actors.
type timebase struct {
	start kernel.Time
	// anchor is a step that the model gave, and spans anchorTicks. Times are derived from it,
	// so that nothing drifts if a tick is no whole number of the kernel's units.
	anchor      kernel.Time
	anchorTicks int64
	tick        kernel.Time
	exact       bool
	perSecond   float64
	fraction    fraction    // zero in a dynamic cluster
	scratch     []unit.Time `fmi:"-"`

	// In a dynamic cluster all this is state, and start is that of the current period.
	running bool // Activations are under way.
	woken   bool // An input's change has started the period.
}

func (b *timebase) setAnchor(step kernel.Time, ticks int64) {
	b.anchor, b.anchorTicks, b.tick = step, ticks, step.Div(ticks)
	b.exact = b.tick.Mul(ticks) == step
	b.perSecond = float64(ticks) / float64(step.Seconds())
}

func (b *timebase) span(ticks int64) kernel.Time {
	if b.exact {
		return b.tick.Mul(ticks)
	}
	return b.anchor.Mul(ticks / b.anchorTicks).Add(b.anchor.Mul(ticks % b.anchorTicks).Div(b.anchorTicks))
}

func (b *timebase) at(tick int64) kernel.Time { return b.start.Add(b.span(tick)) }

// sampleTime returns the time of a port's sample with that number.
func (b *timebase) sampleTime(number, step, rate int64) kernel.Time {
	return b.at(number / rate * step).Add(b.span(step).Mul(number % rate).Div(rate))
}

// tickAt returns the last tick that is not after t.
func (b *timebase) tickAt(t kernel.Time) int64 {
	estimate := float64(t.Sub(b.start).Seconds()) * b.perSecond
	if estimate > 1<<60 {
		panic(&kernel.Fault{Message: fmt.Sprintf("%v is %.3g samples away, more than can be counted; use a longer step", t, estimate)})
	}
	tick := int64(estimate)
	for t.Before(b.at(tick)) {
		tick--
	}
	for !t.Before(b.at(tick + 1)) {
		tick++
	}
	return tick
}

// seconds returns the float nearest to the time of the tick.
func (b *timebase) seconds(tick int64) unit.Time {
	if f := &b.fraction; tick < f.validBelow {
		return unit.Time(float64(f.start+tick*f.tick) / f.denominator)
	}
	return b.at(tick).Seconds()
}

// series returns the seconds of n ticks that lie stride apart.
func (b *timebase) series(first, stride, n int64) []unit.Time {
	times, f := b.scratch[:n], &b.fraction
	if first+n*stride > f.validBelow {
		for i := range times {
			times[i] = b.seconds(first + int64(i)*stride)
		}
		return times
	}
	denominator := f.denominator
	numerator, increment := float64(f.start+first*f.tick), float64(stride*f.tick) // Their sums are exact too.
	for i := range times {
		times[i] = unit.Time(numerator / denominator)
		numerator += increment
	}
	return times
}

// A fraction gives the time of tick n as (start + n × tick)/denominator seconds. While these integers
// are exact as floats, one division yields the nearest float, several times faster than kernel.Time does.
type fraction struct {
	start, tick int64
	denominator float64
	validBelow  int64 // a tick; zero if there is no such fraction
}

func fractionOf(start, tick kernel.Time) fraction {
	const exactBelow = 1 << 52
	second := kernel.TimeOf(1)
	whole := func(t kernel.Time) (int64, bool) {
		n := int64(max(-exactBelow, min(t.Seconds(), exactBelow)))
		return n, second.Mul(n) == t
	}
	// With 7056 = 2⁴ × 3² × 7², frame and audio rates are covered beside decimal steps.
	for denominator := int64(7056); denominator < exactBelow; denominator *= 10 {
		first, startFits := whole(start.Mul(denominator))
		step, tickFits := whole(tick.Mul(denominator))
		if startFits && tickFits && step > 0 {
			return fraction{first, step, float64(denominator), exactBelow / step}
		}
	}
	return fraction{}
}
