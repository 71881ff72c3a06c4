package monitor_test

import (
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// stairs is a MoC whose sample n is ⌊n / 3⌋. It takes the steps of its module in turn, each for a stretch of samples.
var stairs = &kernel.MoC{Name: "Stairs", Solvers: []kernel.Solver{{Master: de.MoC, Elaborate: func(c *kernel.Cluster) {
	m := c.Modules()[0]
	s, tap := m.Value().(*stair), c.NewTap()
	kernel.TapPin(tap, m.Pins()[0], &s.value)
	tap.SetTimed()
	c.Follow(func() (previous, next kernel.Time) {
		for ; !c.Now().Before(s.next); s.n++ {
			step := kernel.TimeOf(unit.Time(s.stepAfter(s.n)))
			s.value = s.n / 3
			tap.SampleEvery(s.next, step)
			s.previous, s.next = s.next, s.next.Add(step)
			if s.irregular && s.n == 0 {
				c.SetNextSample(s.next)
			}
		}
		return s.previous, s.next
	})
}}}}

type stairOut struct{ kernel.Port[int64] }

func (*stairOut) Kind() kernel.Kind { return kernel.Kind{MoC: stairs, Direction: kernel.Writes} }

type stair struct {
	Out               stairOut
	steps             []int
	stretch, n, value int64
	previous, next    kernel.Time
	irregular         bool
}

func (s *stair) stepAfter(n int64) int { return s.steps[int(n/s.stretch)%len(s.steps)] }

func TestRegularSamplesSurviveChangesOfStepAndRollbacks(t *testing.T) {
	const end = 150_000 // enough for several batches in the background
	for _, stretch := range []int64{1, 300, 50_000, end} {
		model := &stair{steps: []int{1, 2, 1, 3}, stretch: stretch}
		var want []point
		for n, at := int64(0), 0; at <= end; n, at = n+1, at+model.stepAfter(n) {
			if n%3 == 0 {
				want = append(want, point{float64(at), strconv.FormatInt(n/3, 10)})
			}
		}
		trace := traceIn(t, "stairs.csv")
		sim := start(t, model, trace)
		must(t, sim.AdvanceTo(1000))
		state := save(t, sim)
		must(t, sim.AdvanceTo(90_000), sim.Restore(state), sim.AdvanceTo(end), sim.Close())
		if got := changes(t, trace.File, "out"); !slices.Equal(got, want) {
			t.Errorf("with %d samples for each step, the %d changes differ from the %d expected", stretch, len(got), len(want))
		}
	}
}

func TestAnIrregularSampleAtTheEndOfAStepKeepsThoseBeforeIt(t *testing.T) {
	trace := traceIn(t, "stairs.csv")
	sim := start(t, &stair{steps: []int{1, 2}, stretch: 9, irregular: true}, trace)
	must(t, sim.AdvanceTo(9), sim.AdvanceTo(15), sim.Close()) // The step changes at 9 s.
	if got, want := changes(t, trace.File, "out"), []point{{0, "0"}, {3, "1"}, {6, "2"}, {9, "3"}, {15, "4"}}; !slices.Equal(got, want) {
		t.Errorf("the changes are %v, want %v", got, want)
	}
}
