package network

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/vector"
)

// sources is the state of the signals that vary within a step.
type sources struct {
	corner kernel.Time // the next
	// Trial times stay above floor and below ceiling, so that a step sees only its own side of a corner.
	floor, ceiling float64
	ramps          []ramp
	rampStart      kernel.Time
	rampLength     float64
	delays         []delay
	waveSignals    []Signal `fmi:"-"`
}

// ramp is an input between two samples.
type ramp struct {
	of       Signal
	from, to float64
}

// sampleSources sets the varying signals for an offset from the origin, and returns that time.
func (s *solver) sampleSources(offset float64) (t float64) {
	if t = s.base + offset; t <= s.floor {
		t = math.Nextafter(s.floor, math.Inf(1))
	} else if t >= s.ceiling {
		t = math.Nextafter(s.ceiling, math.Inf(-1))
	}
	for i, w := range s.waveforms {
		s.signals[s.waveSignals[i]] = vector.Flushed(w.At(t))
	}
	for i := range s.delays {
		s.signals[s.delays[i].of] = s.delays[i].at(t)
	}
	if len(s.ramps) > 0 {
		share := (offset - s.offsetOf(s.rampStart)) / s.rampLength
		for _, r := range s.ramps {
			s.signals[r.of] = r.from + share*(r.to-r.from)
		}
	}
	return t
}

// findCorner passes the corners up to the origin, and finds the next.
func (s *solver) findCorner() {
	if s.origin.Before(s.corner) { // The waveforms may be new, so the search starts again.
		s.ceiling = max(s.floor, math.Nextafter(s.base, math.Inf(-1)))
		s.corner = s.origin
	}
	for !s.origin.Before(s.corner) {
		s.floor, s.ceiling = s.ceiling, math.Inf(1)
		for _, w := range s.waveforms {
			if next := w.NextCorner(s.floor); next > s.floor {
				s.ceiling = min(s.ceiling, next)
			}
		}
		for i := range s.delays {
			s.ceiling = min(s.ceiling, s.delays[i].nextJump(s.floor))
		}
		s.corner = kernel.TimeOf(unit.Time(s.ceiling))
	}
}

func (s *solver) stepLimit() float64 {
	limit, t := s.maxStep, max(s.base, s.floor)
	if !s.controlled {
		return limit
	}
	for _, w := range s.waveforms {
		if step := w.MaxStep(t); step < limit {
			limit = step
		}
	}
	for i := range s.delays {
		limit = min(limit, s.delays[i].maxStep(t))
	}
	return limit
}
