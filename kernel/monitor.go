package kernel

import (
	"math"
	"reflect"
)

// A Monitor is shown signals of any MoC in the order of time, and cannot change them. Package monitor has
// traces, thresholds and assertions. A host gives its monitors in [Options]. A struct of the model brings
// its own in a method Monitors() []kernel.Monitor, whose patterns start at that struct.
//
// An error from any method ends the run.
type Monitor interface {
	// Request is called once, before the solvers elaborate.
	Request() Request
	// Start gives the start time, the signals that were found, and for each pattern the indices of those that it matches.
	Start(start Time, signals []Probed, matches [][]int) error
	// Observe takes the next row. It must not keep it.
	Observe(row *Row) error
	// Finish says that the run has ended at the time of the row, which has no new sample. Only Restore can follow.
	Finish(last *Row) error
	// Save appends all that Restore needs to take back the later calls.
	Save(dst []byte) []byte
	// Restore follows a rollback. The state may come from another Sim. It is nil if that had no such monitor.
	Restore(state []byte) error
}

// A Request says what a [Monitor] wants to see.
type Request struct {
	// Patterns are paths, in which * stands for any text and ? for one character. The path of a module or
	// an array stands for all within it. Each must match something.
	Patterns []string
	// Background lets rows come late, in batches, on another goroutine. Calls never overlap.
	// Otherwise a monitor has seen all finished rows when [Sim.AdvanceTo] returns.
	Background bool
}

// Probed describes one signal that a [Monitor] sees.
type Probed struct {
	// Paths holds the names that were matched. A net has one for each of its ports.
	Paths []string
	// Kind is a bool, an integer, a float or a string. Values of other types come as text.
	Kind reflect.Kind
	// Continuous says that the value moves between its samples. Any other is held until the next.
	Continuous bool
}

// A Sample is the value of a signal.
type Sample struct {
	// Bits holds an integer widened to 64 bits, a bool as 0 or 1, or a float of either size as from [math.Float64bits].
	Bits uint64
	Text string
	// Known is false until the first sample, and where a solver has not got as far as the end of the run.
	Known bool
}

// Number returns a sample of the signal as a float. It is NaN for a text and for an unknown value.
func (p *Probed) Number(s Sample) float64 {
	switch {
	case !s.Known || p.Kind == reflect.String:
		return math.NaN()
	case p.Kind == reflect.Float32 || p.Kind == reflect.Float64:
		return math.Float64frombits(s.Bits)
	case p.Kind >= reflect.Int && p.Kind <= reflect.Int64:
		return float64(int64(s.Bits))
	}
	return float64(s.Bits)
}

// A Row holds all signals of a [Monitor] after an instant has settled. A time has a further row
// before it if a continuous signal jumps, and after it if the host sets an input.
type Row struct {
	Time Time
	// Sampled lists the signals with a new sample. If it is empty, the row only says that no earlier one will come.
	Sampled []int
	// Samples holds the latest of each signal.
	Samples []Sample
}

type monitored interface{ Monitors() []Monitor }
