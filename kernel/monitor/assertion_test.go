package monitor_test

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/examples/bouncingball"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/kernel/monitor"
)

func TestAssertionsFailAtTheSameTimeOnAnyGrid(t *testing.T) {
	const holds = -1
	odd, half := monitor.True("logic.odd"), monitor.Above("fast.out", 14.5) // true from 0.01 s and from 0.016 s
	for name, c := range map[string]struct {
		make func() kernel.Monitor
		time unit.Time
	}{
		"DE and TDF": {func() kernel.Monitor { return monitor.Never("a", monitor.All(odd, half)) }, 0.016},
		"lagging":    {func() kernel.Monitor { return monitor.Always("a", monitor.Below("slow.out", 10)) }, 0.01},
		"text":       {func() kernel.Monitor { return monitor.Never("a", monitor.Reads("logic.label", `=tick "3"`)) }, 0.03},
		"either":     {func() kernel.Monitor { return monitor.Always("a", monitor.Any(odd, monitor.Not(half))) }, 0.02},
		"in time":    {func() kernel.Monitor { return monitor.Within("a", 0.006, odd, half) }, holds},
		"late":       {func() kernel.Monitor { return monitor.Within("a", 0.0059, odd, half) }, 0.0159},
		"never":      {func() kernel.Monitor { return monitor.Within("a", 0.025, odd, monitor.Equals("u", 5)) }, 0.035},
		"at the end": {func() kernel.Monitor { return monitor.Within("a", 0.04, odd, monitor.Equals("u", 5)) }, 0.05},
		"still open": {func() kernel.Monitor { return monitor.Within("a", 0.041, odd, monitor.Equals("u", 5)) }, holds},
		"a curve is fresh at an event": {func() kernel.Monitor {
			// The room passes this level 1 µs before the tick at 0.02 s.
			return monitor.Never("a", monitor.All(monitor.Equals("logic.down", -2), monitor.Above("room.x", 1-math.Exp(-0.19999))))
		}, 0.02},
		"two of one solver": {func() kernel.Monitor {
			return monitor.Always("a", monitor.Where(func(v []float64) bool { return v[1] == 2*v[0] }, "store.x", "store.twice"))
		}, holds},
	} {
		for _, steps := range []int{1, 7, 50} {
			sim := start(t, newPlant(), c.make())
			var err error
			for n := 1; err == nil && n <= steps; n++ {
				err = sim.AdvanceTo(0.05 * unit.Time(n) / unit.Time(steps))
			}
			err = errors.Join(err, sim.Close())
			if v, failed := errors.AsType[*monitor.Violation](err); failed && v.Time != c.time || !failed && (err != nil || c.time != holds) {
				t.Errorf("%s, in %d steps: got %v, want a failure at %v", name, steps, err, c.time)
			}
		}
	}
}

// guarded wants its room warm soon after the heating is turned up.
type guarded struct{ plant }

func (*guarded) Monitors() []kernel.Monitor {
	return []kernel.Monitor{monitor.Within("warm", 0.1, monitor.Above("room.in", 1.5), monitor.Above("room.x", 1.5))}
}

type house struct {
	U      kernel.In[float64]
	Cellar guarded
}

func newHouse() *house { return &house{Cellar: guarded{*newPlant()}} }

func (h *house) Connect(w *kernel.Wiring) { kernel.Connect(w, &h.U, &h.Cellar.U) }

func TestAModelsAssertionIsPartOfItsState(t *testing.T) {
	first, second := start(t, newHouse()), start(t, newHouse(), traceIn(t, "other.vcd"))
	must(t, first.AdvanceTo(0.01))
	calm := save(t, first)
	must(t, first.Set("u", 1.6), first.AdvanceTo(0.05), second.Restore(save(t, first)))
	for _, sim := range []*kernel.Sim{first, second} {
		wantError(t, sim.AdvanceTo(1), `cellar: the assertion "warm" failed at t = 0.11 s: room.in > 1.5 turned true at t = 0.01 s`)
		must(t, sim.Restore(calm), sim.AdvanceTo(0.2), sim.Set("u", 9), sim.AdvanceTo(0.4), sim.Close())
	}
}

type bounded struct{ bouncingball.Ball }

func (*bounded) Monitors() []kernel.Monitor {
	return []kernel.Monitor{monitor.Never("too high", monitor.Where(func(v []float64) bool { return v[0] > v[1] }, "h", "h0"))}
}

func TestAModelWithAssertionsKeepsTheKernelsPromises(t *testing.T) {
	must(t, modeltest.Check(func() any { return &bounded{*bouncingball.New()} }, modeltest.Trial{Stop: 3}))
}

func TestWhatIsTentativeFailsOnlyOnceItStays(t *testing.T) {
	sim := start(t, newPlant(), monitor.Never("hot", monitor.Above("u", 5)))
	must(t, sim.AdvanceTo(0.01))
	state := save(t, sim)
	sim.SetTentative(true)
	must(t, sim.Set("u", 6), sim.AdvanceTo(0.01), sim.Restore(state), sim.Set("u", 7), sim.AdvanceTo(0.01))
	sim.SetTentative(false)
	wantError(t, sim.AdvanceTo(0.01), "u > 5 is true, with u = 7")
}

func TestAPanicInAConditionIsAnError(t *testing.T) {
	sim := start(t, newPlant(), monitor.Always("a", monitor.Where(func(v []float64) bool { return v[1] > 0 }, "u")))
	wantError(t, sim.AdvanceTo(1), "panic in a monitor at assertion_test.go", "out of range")
	must(t, sim.Close())
}

func TestAThresholdFindsTheCrossingsOfABall(t *testing.T) {
	threshold := &monitor.Threshold{Probes: []string{"h"}, Level: 0.3, Hysteresis: 0.2}
	sim := start(t, bouncingball.New(), threshold)
	must(t, sim.AdvanceTo(0.42))
	state := save(t, sim)
	must(t, sim.Set("e", 1), sim.AdvanceTo(3), sim.Restore(state), sim.AdvanceTo(3))
	fall := func(height float64) float64 { return math.Sqrt(2 * height / 9.81) }
	top := 1.7 * fall(1) // The second flight rises to 0.49 m, the third to less than 0.4 m.
	want, got := []float64{fall(0.8), top - fall(0.09), top + fall(0.29)}, threshold.Crossings()
	for i, c := range got {
		if len(got) != len(want) || math.Abs(float64(c.Time)-want[i]) > 1e-4 || c.Rising != (i == 1) || c.Path != "h" {
			t.Fatalf("got %v, want the times %v", got, want)
		}
	}
	if got == nil {
		t.Error("no crossing was found")
	}
}

func TestASampledSignalCrossesAtASample(t *testing.T) {
	var got []monitor.Crossing
	sim := start(t, newPlant(), &monitor.Threshold{Probes: []string{"fast.out"}, Level: 2.1, Notify: func(c monitor.Crossing) { got = append(got, c) }})
	must(t, sim.AdvanceTo(0.1))
	if len(got) != 1 || got[0] != (monitor.Crossing{Path: "fast.out", Time: 0.004, Rising: true}) {
		t.Errorf("got %v", got)
	}
}

// A state that was changed and summed again may be refused, but must not upset the monitors.
func FuzzMonitorStates(f *testing.F) {
	trace := filepath.Join(f.TempDir(), "fuzz.csv")
	for n := range 40 {
		f.Add(uint16(n*997), uint8(n*37))
	}
	f.Fuzz(func(t *testing.T, offset uint16, value uint8) {
		sim := start(t, newHouse(), &monitor.Trace{File: trace}, &monitor.Threshold{Probes: []string{"*.x"}})
		must(t, sim.AdvanceTo(0.0205))
		good := save(t, sim)
		body := append([]byte(nil), good[:len(good)-crc32.Size]...)
		body[int(offset)%len(body)] = value
		_ = sim.Restore(binary.LittleEndian.AppendUint32(body, crc32.ChecksumIEEE(body)))
		must(t, sim.Restore(good), sim.AdvanceTo(0.05), sim.Close())
		if ticks := changes(t, trace, "cellar.logic.down"); ticks[len(ticks)-1] != (point{0.05, "-5"}) {
			t.Fatalf("the trace goes on as %v", ticks)
		}
	})
}
