package ode

import (
	"cmp"
	"math"
	"slices"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/integrate"
)

const (
	// scanRise is the share of its size by which an input of a subsystem may move within one interval of a scan.
	scanRise = 0.05
	// scanShare is the place of an interval's inner sample. It is irrational, so that no period hides there.
	scanShare     = math.Phi - 1
	finestScan    = 0x1p-20 // of the step
	mostIntervals = 256
)

// A scanner finds the first instant in a step at which a subsystem reacts to its continuous inputs. A subsystem tells only
// whether it has, not how near it is. So the scanner looks wherever an input has moved noticeably, or turns.
type scanner struct {
	inputs  []*float64 `fmi:"-"`
	jumpy   bool       `fmi:"-"` // a continuous output may jump, and steps are free
	spoilt  float64    // the first offset at which a subsystem has reacted to a trial point of the step
	peaks   []float64
	span    float64
	sizes   []float64    `fmi:"-"` // of the inputs in this step
	samples [3][]float64 `fmi:"-"` // of the inputs: at the start of an interval, within it, and at its end
}

// watch adds the continuous ones among the inputs of a subsystem.
func (c *scanner) watch(inputs []*kernel.Gate) {
	for _, gate := range inputs {
		if gate.Continuous() {
			c.inputs = append(c.inputs, floatAt(gate.Value()))
			c.peaks = append(c.peaks, cmp.Or(kernel.PinOf(gate).Nominal(), integrate.MinMagnitude))
		}
	}
	c.sizes = make([]float64, len(c.inputs))
	for k := range c.samples {
		c.samples[k] = make([]float64, len(c.inputs))
	}
}

func (c *scanner) notePeaks() {
	for i, input := range c.inputs {
		c.peaks[i] = max(c.peaks[i], math.Abs(*input))
	}
}

// rise is above 1 if the interval is too long.
func (c *scanner) rise() (most float64) {
	for i, size := range c.sizes {
		first, middle, last := c.samples[0][i], c.samples[1][i], c.samples[2][i]
		low, high := min(first, middle, last), max(first, middle, last)
		most = max(most, (high-low)/(scanRise*max(size, high, -low)))
	}
	return most
}

// turn returns the share of the interval at which the parabola through an input's samples has its vertex.
func (c *scanner) turn(i int) float64 {
	early, whole := (c.samples[1][i]-c.samples[0][i])/scanShare, c.samples[2][i]-c.samples[0][i]
	bend := (whole - early) / (1 - scanShare)
	return (bend - whole) / (2 * bend)
}

// approachInside scans a step. Where a subsystem reacts its continuous outputs may jump, which spoils the curve of the whole step
// but for its very beginning. So the step is taken anew, to end just short of there.
func (s *solver) approachInside(length float64) (reach float64, reacts bool, outcome integrate.Outcome) {
	const mostRounds, beginning, negligible, justShort = 8, 0.01, 1e-13, 0.999
	c := &s.nesting.scanner
	for round := 0; outcome == integrate.Stepped; round++ {
		clean := math.Inf(1)
		if reach, reacts = s.scanInside(length); reacts {
			clean = justShort * reach
		} else if c.spoilt <= length { // The jump has turned the curve back before it got there.
			clean = c.spoilt / 2
		}
		if c.spoilt = math.Inf(1); !c.jumpy || round == mostRounds || clean > length || clean < max(beginning*length, negligible*max(1, math.Abs(s.base))) {
			break
		}
		s.stepper.Restart()
		length, outcome = s.stepper.Step(clean)
	}
	return reach, reacts, outcome
}

// scanInside returns the first offset at which a subsystem has reacted or something is undefined.
// Otherwise it returns false and the length, or less if the inputs move so much that the step should be cut.
func (s *solver) scanInside(length float64) (offset float64, stopped bool) {
	c := &s.nesting.scanner
	if len(c.inputs) == 0 {
		return length, false
	}
	s.sampleInside(length, c.sizes)
	for i, last := range c.sizes { // Otherwise a rise from zero would take hundreds of intervals.
		if !s.nesting.coupled { // Samples are cheap, and steps may grow tenfold.
			last /= 10
		}
		if c.sizes[i] = c.peaks[i]; math.Abs(last) > c.peaks[i] {
			c.sizes[i] = math.Abs(last)
		}
	}
	s.sampleInside(0, c.samples[0])
	for count := 0; offset < length && count < mostIntervals; count++ {
		end, stop := s.scanInterval(offset, length)
		if stop <= end {
			return s.locateInside(offset, stop), true
		}
		offset = end
		copy(c.samples[0], c.samples[2])
	}
	return offset, false
}

// scanInterval chooses the interval from start on, and returns its end and the first of its samples that stops the scan, or +Inf.
func (s *solver) scanInterval(start, length float64) (end, stop float64) {
	c, shortest := &s.nesting.scanner, finestScan*length
	for c.span = max(c.span, shortest); ; c.span = (end - start) / 2 {
		end, stop = min(start+c.span, length), math.Inf(1)
		if s.sampleInside(end, c.samples[2]) {
			stop = end
		}
		if middle := start + scanShare*(end-start); s.sampleInside(middle, c.samples[1]) {
			stop = middle
		}
		rise := c.rise()
		if rise < 0.5 {
			c.span = max(c.span, (end-start)*min(0.5/rise, 16))
		}
		if !(rise > 1) || end-start <= 2*shortest {
			break
		}
	}
	for i := range c.inputs {
		share := c.turn(i)
		if turn := start + share*(end-start); 0 < share && share < 1 && turn < stop && s.sampleInside(turn, nil) {
			stop = turn
		}
	}
	return end, stop
}

// sampleInside gives dst the inputs at an offset, and reports whether the scan has to stop there.
func (s *solver) sampleInside(offset float64, dst []float64) (stop bool) {
	defined := s.visit(offset)
	for i := range dst {
		dst[i] = *s.nesting.inputs[i]
	}
	return !defined || slices.ContainsFunc(s.enclosures, func(e *enclosure) bool { return e.nested.Crossed() })
}

// locateInside halves a bracket down to rounding, and returns its far end.
func (s *solver) locateInside(low, high float64) float64 {
	for high-low > 2e-18+1e-15*high {
		if middle := (low + high) / 2; s.sampleInside(middle, nil) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}
