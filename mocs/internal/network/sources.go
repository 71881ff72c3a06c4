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
	floor, ceiling            float64
	afterFloor, beforeCeiling float64 // the floats next to them
	ramps                     []ramp
	rampStart                 kernel.Time
	rampPassed                float64 // from there to the origin
	rampLength                float64
	delays                    []delay
	// Up to the next corner, each waveform is in one of these lists, or else constant.
	sines       []sinusoid
	lines       []line
	called      []int    // indices of waveforms
	shapedStep  float64  // the longest that those allow which are not called
	waveSignals []Signal `fmi:"-"`
}

type sinusoid struct {
	of Signal
	Sine
}

// line is a signal that has the value at the time.
type line struct {
	of                 Signal
	time, value, slope float64
}

// ramp is an input between two samples.
type ramp struct {
	of       Signal
	from, to float64
}

// sampleSources sets the varying signals for the offset late from the origin, and notes what they are at early.
// The two do not wait for each other. It returns both times.
func (s *solver) sampleSources(early, late float64) (first, second float64) {
	first, second = s.between(s.base+early), s.between(s.base+late)
	signals, earlier := s.signals, s.earlySignals[:len(s.signals)]
	for i := range s.sines {
		w := &s.sines[i]
		j, a := reduce(w.Frequency*(first-w.Delay) + w.Turns)
		k, b := reduce(w.Frequency*(second-w.Delay) + w.Turns)
		earlier[w.of], signals[w.of] = w.Offset+w.Amplitude*sinNear(j, a), w.Offset+w.Amplitude*sinNear(k, b)
	}
	for i := range s.lines {
		l := &s.lines[i]
		earlier[l.of], signals[l.of] = l.value+l.slope*(first-l.time), l.value+l.slope*(second-l.time)
	}
	for _, r := range s.ramps {
		rise := r.to - r.from
		earlier[r.of], signals[r.of] = r.from+(early+s.rampPassed)/s.rampLength*rise, r.from+(late+s.rampPassed)/s.rampLength*rise
	}
	if len(s.called)+len(s.delays) > 0 {
		s.callSources(earlier, first)
		s.callSources(signals, second)
	}
	return first, second
}

func (s *solver) callSources(signals []float64, t float64) {
	for _, i := range s.called {
		signals[s.waveSignals[i]] = vector.Flushed(s.waveforms[i].At(t))
	}
	for i := range s.delays {
		signals[s.delays[i].of] = s.delays[i].at(t)
	}
}

// between keeps a time above floor and below ceiling.
func (s *sources) between(t float64) float64 {
	if t < s.afterFloor {
		return s.afterFloor
	} else if t > s.beforeCeiling {
		return s.beforeCeiling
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
	s.afterFloor, s.beforeCeiling = math.Nextafter(s.floor, math.Inf(1)), math.Nextafter(s.ceiling, math.Inf(-1))
	s.sortWaveforms()
}

// sortWaveforms finds what each waveform does between floor and ceiling.
func (s *solver) sortWaveforms() {
	s.sines, s.lines, s.called, s.shapedStep = s.sines[:0], s.lines[:0], s.called[:0], math.Inf(1)
	early, late := s.floor+(s.ceiling-s.floor)/4, s.ceiling-(s.ceiling-s.floor)/4 // Both are well clear of jumps.
	if math.IsInf(s.ceiling, 1) {
		early = s.floor + 1 + math.Abs(s.floor)
		late = early
	}
	for i, w := range s.waveforms {
		shape, of := &s.shapes[i], s.waveSignals[i]
		switch {
		case !shape.Known:
			s.called = append(s.called, i)
			continue
		case shape.Amplitude != 0 && s.floor >= shape.Delay:
			s.sines = append(s.sines, sinusoid{of, shape.Sine})
		default:
			if s.signals[of] = w.At(early); late > early && w.At(late) != s.signals[of] {
				s.lines = append(s.lines, line{of, early, s.signals[of], (w.At(late) - s.signals[of]) / (late - early)})
			}
		}
		s.shapedStep = min(s.shapedStep, w.MaxStep(early))
	}
}

func (s *solver) stepLimit() float64 {
	limit := s.maxStep
	if !s.controlled {
		return limit
	}
	if s.shapedStep < limit {
		limit = s.shapedStep
	}
	if len(s.called)+len(s.delays) == 0 {
		return limit
	}
	t := max(s.base, s.floor)
	for _, i := range s.called {
		if step := s.waveforms[i].MaxStep(t); step < limit {
			limit = step
		}
	}
	for i := range s.delays {
		limit = min(limit, s.delays[i].maxStep(t))
	}
	return limit
}
