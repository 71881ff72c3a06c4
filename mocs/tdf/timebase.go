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
	scratch     []unit.Time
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

// after returns the time of tick+1, given that of tick.
func (b *timebase) after(tick int64, t kernel.Time) kernel.Time {
	if b.exact {
		return t.Add(b.tick)
	}
	return b.at(tick + 1)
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

// series returns the times of n ticks that lie stride apart.
func (b *timebase) series(first, stride, n int64) []unit.Time {
	times := b.scratch[:n]
	if !b.exact || n == 1 {
		for i := range times {
			times[i] = b.at(first + int64(i)*stride).Seconds()
		}
		return times
	}
	t, step := b.at(first), b.span(stride)
	for i := range times {
		times[i], t = t.Seconds(), t.Add(step) // A sum of exact times equals the product.
	}
	return times
}
