package monitor_test

import (
	"slices"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// squares is a user's MoC that lags: it computes n² for each second n only when the kernel has it follow.
var squares = &kernel.MoC{Name: "Squares", Solvers: []kernel.Solver{{Master: de.MoC, Elaborate: func(c *kernel.Cluster) {
	m := c.Modules()[0]
	s, second, work := m.Value().(*square), kernel.TimeOf(1), c.Counter("squares")
	tap := c.NewTap()
	if tap != nil {
		kernel.TapPin(tap, m.Pins()[0], &s.value)
		tap.AddQuantity(m.Path()+".half", func() float64 { return float64(s.value) / 2 })
		tap.SetTimed()
	}
	c.Follow(func() (previous, next kernel.Time) {
		for ; !c.Now().Before(second.Mul(s.n)); s.n++ {
			work.Add(1)
			if s.value = s.n * s.n; tap != nil {
				tap.Sample(second.Mul(s.n), second.Mul(s.n+1))
			}
		}
		return second.Mul(s.n - 1), second.Mul(s.n)
	})
}}}}

type squareOut struct{ kernel.Port[int64] }

func (*squareOut) Kind() kernel.Kind { return kernel.Kind{MoC: squares, Direction: kernel.Writes} }

type square struct {
	Out      squareOut
	n, value int64
}

// ramps is a user's continuous MoC that knows nothing of monitors.
var ramps = &kernel.MoC{Name: "Ramp", Solvers: []kernel.Solver{{Master: de.MoC, Elaborate: func(c *kernel.Cluster) {
	signal := kernel.SignalOf[float64](c.Modules()[0].Pins()[0])
	signal.MakeContinuous(func() { signal.Set(3 * float64(c.Now().Seconds())) })
}}}}

type rampOut struct{ kernel.Port[float64] }

func (*rampOut) Kind() kernel.Kind { return kernel.Kind{MoC: ramps, Direction: kernel.Writes} }

func TestTheMoCsOfAUserCanBeProbed(t *testing.T) {
	trace := traceIn(t, "own.csv")
	sim, err := kernel.New(&struct {
		Square square
		Ramp   struct{ Out rampOut }
	}{}, kernel.Options{Monitors: []kernel.Monitor{trace}, Profile: kernel.ProfileCount})
	must(t, err, sim.AdvanceTo(3.5), sim.Close())
	for column, want := range map[string][]point{
		"square.out":  {{0, "0"}, {1, "1"}, {2, "4"}, {3, "9"}},
		"square.half": {{0, "0"}, {1, "0.5"}, {2, "2"}, {3, "4.5"}},
		"ramp.out":    {{0, "0"}, {3.5, "10.5"}},
	} {
		if got := changes(t, trace.File, column); !slices.Equal(got, want) {
			t.Errorf("%s is %v, want %v", column, got, want)
		}
	}
	if got := sim.Activity()[1].Counts["squares"]; got != 4 {
		t.Errorf("%d squares were counted", got)
	}
}
