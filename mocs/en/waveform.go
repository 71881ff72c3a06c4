package en

import (
	"math"
	"sort"

	"github.com/fmugen/fmugen/mocs/internal/network"
)

// A Waveform is a known function of the time, in seconds. Snapshots hold it, so it must contain no func.
type Waveform interface {
	// At returns the value at t. Exactly at a jump either side will do.
	At(t float64) float64
	// NextCorner returns the first time after t at which the value or its slope jumps, or +Inf.
	NextCorner(t float64) float64
	// MaxStep returns a step from t on that cannot pass over a whole feature, or +Inf.
	MaxStep(t float64) float64
}

// shapeOf tells the solver what it can know of w between its corners.
func shapeOf(w Waveform) network.Shape {
	switch w := w.(type) {
	case Pulse, PWL:
		return network.Shape{Known: true}
	case Sine:
		return network.Shape{Known: w.Damping == 0, Sine: network.Sine{
			Offset: w.Offset, Amplitude: w.Amplitude, Frequency: w.Frequency, Delay: w.Delay, Turns: w.Phase * (0.5 / math.Pi),
		}}
	}
	return network.Shape{}
}

// firstAfter returns the first of the ascending times that is after t, or +Inf.
func firstAfter(t float64, times ...float64) float64 {
	for _, corner := range times {
		if corner > t {
			return corner
		}
	}
	return math.Inf(1)
}

// DC is a constant [Waveform].
type DC float64

// At implements [Waveform].
func (w DC) At(float64) float64 { return float64(w) }

// NextCorner implements [Waveform].
func (DC) NextCorner(float64) float64 { return math.Inf(1) }

// MaxStep implements [Waveform].
func (DC) MaxStep(float64) float64 { return math.Inf(1) }

// Sine is Offset + Amplitude·exp(-Damping τ)·sin(2π Frequency τ + Phase), where τ is the time since Delay,
// or zero before that. Phase is in radians.
type Sine struct{ Offset, Amplitude, Frequency, Delay, Damping, Phase float64 }

// At implements [Waveform].
func (w Sine) At(t float64) float64 {
	since := t - w.Delay
	if since < 0 {
		since = 0
	}
	swing := w.Amplitude * network.SinOfTurns(w.Frequency*since+w.Phase*(0.5/math.Pi))
	if w.Damping != 0 {
		swing *= math.Exp(-w.Damping * since)
	}
	return w.Offset + swing
}

// NextCorner implements [Waveform].
func (w Sine) NextCorner(t float64) float64 { return firstAfter(t, w.Delay) }

// MaxStep implements [Waveform].
func (w Sine) MaxStep(t float64) float64 {
	if t < w.Delay {
		return math.Inf(1)
	}
	return 1 / math.Abs(12*w.Frequency)
}

// Pulse is Initial until Delay, goes to Pulsed in the time Rise, stays for Width and returns in the time Fall.
// It repeats with the Period, unless that is zero. An edge of no length is a jump.
type Pulse struct{ Initial, Pulsed, Delay, Rise, Fall, Width, Period float64 }

// cycle returns the number of the period that holds t. It agrees with start to the last bit.
func (w Pulse) cycle(t float64) float64 {
	if w.Period == 0 || t <= w.Delay {
		return 0
	}
	k := math.Floor((t - w.Delay) / w.Period)
	if t < w.start(k) {
		return k - 1
	} else if t >= w.start(k+1) {
		return k + 1
	}
	return k
}

func (w Pulse) start(cycle float64) float64 { return w.Delay + float64(cycle*w.Period) }

// At implements [Waveform].
func (w Pulse) At(t float64) float64 {
	start := w.start(w.cycle(t))
	switch top, drop := start+w.Rise, start+w.Rise+w.Width; {
	case t < start || t >= drop+w.Fall:
		return w.Initial
	case t < top:
		return w.Initial + (w.Pulsed-w.Initial)*(t-start)/w.Rise
	case t < drop:
		return w.Pulsed
	default:
		return w.Pulsed + (w.Initial-w.Pulsed)*(t-drop)/w.Fall
	}
}

// NextCorner implements [Waveform].
func (w Pulse) NextCorner(t float64) float64 {
	k := w.cycle(t)
	start := w.start(k)
	next := firstAfter(t, start, start+w.Rise, start+w.Rise+w.Width, start+w.Rise+w.Width+w.Fall)
	if w.Period > 0 {
		return min(next, w.start(k+1))
	}
	return next
}

// MaxStep implements [Waveform].
func (Pulse) MaxStep(float64) float64 { return math.Inf(1) }

func (w Pulse) problem() string {
	if !(min(w.Rise, w.Fall, w.Width, w.Period) >= 0) {
		return "a pulse has a negative rise, fall, width or period; give times of zero or more"
	}
	return ""
}

// A Point is a corner of a [PWL].
type Point struct{ Time, Value float64 }

// PWL joins points by straight lines and is constant beyond them. Two points at one time make a jump.
type PWL []Point

func (w PWL) after(t float64) int {
	return sort.Search(len(w), func(i int) bool { return w[i].Time > t })
}

// At implements [Waveform].
func (w PWL) At(t float64) float64 {
	i := w.after(t)
	if i == 0 || i == len(w) {
		return w[max(i-1, 0)].Value
	}
	from, to := w[i-1], w[i]
	return from.Value + (to.Value-from.Value)*(t-from.Time)/(to.Time-from.Time)
}

// NextCorner implements [Waveform].
func (w PWL) NextCorner(t float64) float64 {
	if i := w.after(t); i < len(w) {
		return w[i].Time
	}
	return math.Inf(1)
}

// MaxStep implements [Waveform].
func (PWL) MaxStep(float64) float64 { return math.Inf(1) }

func (w PWL) problem() string {
	if len(w) == 0 || !sort.SliceIsSorted(w, func(i, j int) bool { return w[i].Time < w[j].Time }) {
		return "a piecewise linear waveform is empty or goes back in time; give points in the order of their times"
	}
	return ""
}

// Exp leaves Initial for Pulsed at RiseDelay with the time constant RiseTau, and turns back at FallDelay with FallTau.
type Exp struct{ Initial, Pulsed, RiseDelay, RiseTau, FallDelay, FallTau float64 }

// At implements [Waveform].
func (w Exp) At(t float64) float64 {
	risen, fallen := -math.Expm1(-max(t-w.RiseDelay, 0)/w.RiseTau), -math.Expm1(-max(t-w.FallDelay, 0)/w.FallTau)
	return w.Initial + (w.Pulsed-w.Initial)*(risen-fallen)
}

// NextCorner implements [Waveform].
func (w Exp) NextCorner(t float64) float64 {
	return firstAfter(t, min(w.RiseDelay, w.FallDelay), max(w.RiseDelay, w.FallDelay))
}

// MaxStep implements [Waveform]. Steps may grow as an edge dies away.
func (w Exp) MaxStep(t float64) float64 {
	step := math.Inf(1)
	if t >= w.RiseDelay {
		step = max(w.RiseTau, t-w.RiseDelay) / 4
	}
	if t >= w.FallDelay {
		step = min(step, max(w.FallTau, t-w.FallDelay)/4)
	}
	return step
}

func (w Exp) problem() string {
	if !(min(w.RiseTau, w.FallTau) > 0) {
		return "an exponential waveform has a time constant that is not above zero; give positive ones"
	}
	return ""
}
