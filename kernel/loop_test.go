package kernel_test

import (
	"runtime"
	"slices"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// looping is a MoC whose one module runs a loop each second.
var looping = &kernel.MoC{Name: "Looping", Solvers: []kernel.Solver{{Master: de.MoC, Elaborate: func(c *kernel.Cluster) {
	m := c.Modules()[0]
	l := m.Value().(*looper)
	loop := c.NewLoop(l.body)
	m.NewProcess(func() { loop.Run(l.parts) }, m.NewTimer(kernel.TimeOf(1), kernel.TimeOf(1)))
}}}}

type loopingOut struct{ kernel.Port[int] }

func (*loopingOut) Kind() kernel.Kind { return kernel.Kind{MoC: looping, Direction: kernel.Writes} }

type looper struct {
	Out   loopingOut
	parts int
	body  func(part int) `fmi:"-"`
}

func TestAHeavyLoopRunsEachPartOnceOnSeveralCores(t *testing.T) {
	for _, cores := range []int{1, 2, 16} {
		useCores(t, cores)
		before, runs := runtime.NumGoroutine(), make([]int, 5)
		sim := start(t, &looper{parts: len(runs), body: func(part int) {
			toil()
			runs[part]++
		}}, nil)
		must(t, sim.AdvanceTo(30))
		wantEqual(t, "runs", runs, slices.Repeat([]int{30}, 5))
		wantEqual(t, "overlapping", overlaps.Load() > 0, cores > 1)
		wantGoroutines(t, before)
	}
}

func TestALightLoopStaysWithItsCallerAndAllocatesNothing(t *testing.T) {
	useCores(t, 2)
	l := &looper{parts: 4, body: func(int) {}}
	sim, before := start(t, l, nil), goroutinesCreated()
	must(t, sim.AdvanceTo(10_000))
	if created := goroutinesCreated() - before; created > 200 {
		t.Errorf("%d goroutines were started", created)
	}
	l.parts = 0
	wantEqual(t, "allocations", testing.AllocsPerRun(10, func() { must(t, sim.AdvanceTo(sim.Now()+1)) }), 0.0)
}

func TestALoopFailsAsItsFirstFailingPartAndRunsAgainAfterARollback(t *testing.T) {
	var messages []string
	for _, cores := range []int{1, 4} {
		useCores(t, cores)
		broken := false
		sim := start(t, &looper{parts: 6, body: func(part int) {
			if part <= 1 { // So later parts fail sooner.
				toil()
			}
			if broken && part >= 1 {
				panic(part)
			}
		}}, nil)
		must(t, sim.AdvanceTo(5))
		state, err := sim.Save(nil)
		must(t, err)
		broken = true
		err = sim.AdvanceTo(6)
		wantError(t, err, "at t = 6 s", "looper: panic at loop_test.go:", ": 1")
		messages, broken = append(messages, err.Error()), false
		must(t, sim.Restore(state))
		must(t, sim.AdvanceTo(7))
	}
	wantEqual(t, "the error on four cores", messages[1], messages[0])
}
