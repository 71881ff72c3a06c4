package tlm

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

// A Duration is an annotated time in picoseconds, up to 106 days. Unlike floats, durations add up exactly.
type Duration int64

// Common durations.
const (
	Picosecond  Duration = 1
	Nanosecond           = 1000 * Picosecond
	Microsecond          = 1000 * Nanosecond
	Millisecond          = 1000 * Microsecond
	Second               = 1000 * Millisecond
)

var exactPicosecond = kernel.TimeOf(1e-12)

// DurationOf rounds t to picoseconds. It saturates, and NaN gives the longest duration.
func DurationOf(t unit.Time) Duration {
	switch picoseconds := math.Round(float64(t) * float64(Second)); {
	case picoseconds <= math.MinInt64:
		return math.MinInt64
	case picoseconds < math.MaxInt64:
		return Duration(picoseconds)
	}
	return math.MaxInt64
}

// Seconds returns the float nearest to d.
func (d Duration) Seconds() unit.Time { return unit.Time(float64(d) / float64(Second)) }

// Exact returns d as a time of the kernel, as Event.NotifyAt needs it.
func (d Duration) Exact() kernel.Time { return exactPicosecond.Mul(int64(d)) }
