package spice

import (
	"math"
	"slices"

	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/en/spice/internal/netlist"
)

func (p *plan) source(e *netlist.Element) part {
	var series, delay, repeatFrom float64
	to := targets{}
	if e.Kind == 'v' {
		to["rser"] = &series
	}
	if e.Waveform.Shape == "pwl" {
		to["td"], to["r"] = &delay, &repeatFrom
	}
	p.assign(e.LocalName(), e.Settings, to)
	waveform := waveformOf(e.Waveform, delay)
	if points, isPWL := waveform.(en.PWL); isPWL && has(e.Settings, "r") && repeatFrom >= 0 {
		from, last := repeatFrom+delay, points[len(points)-1].Time
		if from >= last || !slices.ContainsFunc(points, func(p en.Point) bool { return p.Time == from }) {
			p.report(e.At.Errorf("%s: r=%v must be one of the times of PWL, and not the last", e.LocalName(), repeatFrom))
		}
		waveform = repeated{points, from, last - from}
	}
	return func(s *stamper) {
		signal, isInput := s.driven[e]
		if !isInput {
			signal = s.Waveform(waveform)
		}
		if plus, minus := s.endsBehind(e, series); e.Kind == 'v' {
			s.VoltageSource(e.Name, plus, minus, signal)
		} else {
			s.CurrentSource(e.Name, plus, minus, signal)
		}
	}
}

func waveformOf(w *netlist.Waveform, delay float64) en.Waveform {
	switch a := w.Args; w.Shape {
	case "sin":
		return en.Sine{Offset: a[0], Amplitude: a[1], Frequency: a[2], Delay: a[3], Damping: a[4], Phase: a[5] * math.Pi / 180}
	case "exp":
		return en.Exp{Initial: a[0], Pulsed: a[1], RiseDelay: a[2], RiseTau: a[3], FallDelay: a[4], FallTau: a[5]}
	case "pulse":
		pulse := en.Pulse{Initial: a[0], Pulsed: a[1], Delay: a[2], Rise: a[3], Fall: a[4], Width: a[5], Period: a[6]}
		if count := a[7]; count > 0 && pulse.Period > 0 {
			return burst{pulse, pulse.Delay + count*pulse.Period}
		}
		return pulse
	case "pwl":
		var points en.PWL
		for pair := range slices.Chunk(a, 2) {
			points = append(points, en.Point{Time: pair[0] + delay, Value: pair[1]})
		}
		return points
	}
	return en.DC(w.DC)
}

// burst is a pulse that stops repeating.
type burst struct {
	en.Pulse
	end float64
}

func (w burst) At(t float64) float64 {
	if t >= w.end {
		return w.Initial
	}
	return w.Pulse.At(t)
}

func (w burst) NextCorner(t float64) float64 {
	if t >= w.end {
		return math.Inf(1)
	}
	return min(w.Pulse.NextCorner(t), w.end)
}

// repeated is a PWL that, after its last point, starts again from an earlier one.
type repeated struct {
	en.PWL
	from, period float64
}

func (w repeated) cycle(t float64) float64 { return max(0, math.Floor((t-w.from)/w.period)) }

func (w repeated) At(t float64) float64 { return w.PWL.At(t - w.cycle(t)*w.period) }

func (w repeated) NextCorner(t float64) float64 {
	// Rounding may put t into the cycle before its own, or make the first corner found t itself.
	for _, cycle := range []float64{w.cycle(t), w.cycle(t) + 1} {
		shift := cycle * w.period
		for corner := w.PWL.NextCorner(t - shift); !math.IsInf(corner, 1); corner = w.PWL.NextCorner(corner) {
			if corner+shift > t && (cycle == 0 || corner > w.from) {
				return corner + shift
			}
		}
	}
	return math.Inf(1)
}
