package monitor_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"
	"pgregory.net/rapid"

	"github.com/fmugen/fmugen/examples/bouncingball"
	"github.com/fmugen/fmugen/examples/lag"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/monitor"
	"github.com/fmugen/fmugen/mocs/de"
)

func traceIn(t *testing.T, name string, probes ...string) *monitor.Trace {
	return &monitor.Trace{File: filepath.Join(t.TempDir(), name), Probes: probes}
}

func TestEachSignalHasItsValuesAtItsOwnTimes(t *testing.T) {
	trace := traceIn(t, "all.csv", "fast.out", "slow.out", "other", "store.twice", "logic", "fast.count")
	sim := start(t, newPlant(), trace)
	must(t, sim.AdvanceTo(0.0995), sim.Close())
	for _, c := range []struct {
		column string
		count  int
		period float64
		value  func(n int) any
	}{
		{"fast.out", 100, 0.001, func(n int) any { return n - 1 }},
		{"fast.count", 50, 0.002, func(n int) any { return 2*n + 2 }},
		{"slow.out", 20, 0.005, func(n int) any { return 5*n + 3 }},
		{"other.out", 43, 0.007 / 3, func(n int) any { return n }},
		{"logic.odd", 10, 0.01, func(n int) any { return n % 2 }},
		{"logic.down", 10, 0.01, func(n int) any { return -n }},
		{"logic.pair", 10, 0.01, func(n int) any { return fmt.Sprintf("{A:%d B:%d}", n, 2*min(n, 1)) }},
		{"logic.bins[0]", 5, 0.02, func(n int) any { return n }},
		{"logic.put", 4, 0.01, func(n int) any { return n }},
	} {
		points := changes(t, trace.File, c.column)
		if len(points) != c.count {
			t.Errorf("%s changes %d times, want %d: %v", c.column, len(points), c.count, points)
		}
		for n, p := range points {
			if math.Abs(p.time-float64(n)*c.period) > 1e-15 || p.text != fmt.Sprint(c.value(n)) {
				t.Fatalf("%s: change %d is %v, want %v at %v", c.column, n, p, c.value(n), float64(n)*c.period)
			}
		}
	}
	if label := changes(t, trace.File, "logic.label")[1].text; label != `'=tick "1"` {
		t.Errorf("the label is %s, which a spreadsheet would not show as text", label)
	}
	for _, p := range changes(t, trace.File, "store.twice") {
		if n := math.Round(p.time * 1000); math.Abs(p.number()-n*(n-3)/1000) > 1e-12 { // twice the sum of -1, 0, 1, ...
			t.Fatalf("the ODE under TDF has %v", p)
		}
	}
}

func TestALineThroughTheSamplesFollowsACurve(t *testing.T) {
	trace := traceIn(t, "room.csv", "room.x", "room.gap")
	sim := start(t, newPlant(), trace)
	must(t, sim.AdvanceTo(1), sim.Set("u", 3), sim.AdvanceTo(1.01), sim.Close())
	exact := func(t float64) float64 { return 1 - math.Exp(-10*t) + 2*max(0, 1-math.Exp(-10*(t-1))) }
	points := changes(t, trace.File, "room.x")
	for i, p := range points[1:] {
		before := points[i]
		if math.Abs(p.number()-exact(p.time)) > 1e-7 || math.Abs((p.number()+before.number())/2-exact((p.time+before.time)/2)) > 2e-4 {
			t.Fatalf("from %v to %v the trace leaves the curve", before, p)
		}
	}
	jump := slices.DeleteFunc(changes(t, trace.File, "room.gap"), func(p point) bool { return p.time != 1 })
	if last := points[len(points)-1]; last.time != 1.01 || len(jump) != 2 || math.Abs(jump[1].number()-jump[0].number()-2) > 1e-12 {
		t.Errorf("the trace ends with %v, and has %v at the jump", last, jump)
	}
}

func TestALongStepOfASolverIsDrawnInPieces(t *testing.T) {
	trace := traceIn(t, "ball.csv", "h")
	sim := start(t, bouncingball.New(), trace)
	must(t, sim.AdvanceTo(0.45), sim.Close())
	points := changes(t, trace.File, "h")
	for i, p := range points[1:] {
		if middle := (p.time + points[i].time) / 2; math.Abs((p.number()+points[i].number())/2-(1-9.81/2*middle*middle)) > 1e-4 {
			t.Fatalf("from %v to %v the trace leaves the parabola", points[i], p)
		}
	}
}

// drive sets u at 0.03 s and runs to 0.06 s. Before each of the stops, detour may do what it then takes back.
func drive(t tester, sim *kernel.Sim, stops []float64, detour func()) (outputs []any) {
	for _, stop := range slices.Sorted(slices.Values(append([]float64{0.03, 0.06}, stops...))) {
		detour()
		if must(t, sim.AdvanceTo(unit.Time(stop))); stop == 0.03 {
			must(t, sim.Set("u", -2))
		}
		for _, name := range []string{"y", "sum"} {
			value, err := sim.Get(name)
			must(t, err)
			outputs = append(outputs, value)
		}
	}
	must(t, sim.Close())
	return outputs
}

func TestNeitherStepsNorRollbacksShowInATraceAndNoTraceInTheResults(t *testing.T) {
	for _, name := range []string{"run.vcd", "run.csv"} {
		straight, folder := traceIn(t, name), t.TempDir()
		drive(t, start(t, newPlant(), straight), nil, func() {})
		rapid.Check(t, func(t *rapid.T) {
			var stops []float64
			for _, n := range rapid.SliceOfN(rapid.IntRange(0, 600), 0, 6).Draw(t, "stops") {
				stops = append(stops, float64(n)/1e4)
			}
			trace := &monitor.Trace{File: filepath.Join(folder, name)}
			sim := start(t, newPlant(), trace)
			got := drive(t, sim, stops, func() {
				for range rapid.IntRange(0, 2).Draw(t, "detours") {
					state := save(t, sim)
					must(t, sim.Set("u", 7), sim.AdvanceTo(sim.Now()+rapid.SampledFrom([]unit.Time{0, 0.0004, 0.02}).Draw(t, "span")))
					if rapid.Bool().Draw(t, "finish") {
						must(t, sim.Finish())
					}
					must(t, sim.Restore(state))
				}
			})
			if want := drive(t, start(t, newPlant()), stops, func() {}); !slices.Equal(got, want) {
				t.Fatalf("with probes the outputs are %v, without %v", got, want)
			}
			if got, want := read(t, trace.File), read(t, straight.File); got != want {
				t.Fatalf("the trace is\n%s\nbut that of a straight run is\n%s", got, want)
			}
		})
	}
}

func TestARollbackCutsWhatIsOnTheDiskAlready(t *testing.T) {
	straight, trace := traceIn(t, "a.csv"), traceIn(t, "b.csv")
	a, b := start(t, lag.New(), straight), start(t, lag.New(), trace)
	must(t, a.AdvanceTo(30), a.Close(), b.AdvanceTo(20))
	state := save(t, b)
	must(t, b.Set("u", 5), b.AdvanceTo(70), b.Restore(state), b.AdvanceTo(30), b.Close())
	if got, want := read(t, trace.File), read(t, straight.File); got != want || len(want) < 200_000 {
		t.Errorf("the trace has %d bytes, that of a straight run %d", len(got), len(want))
	}
}

func TestAStateOfAnAbandonedFutureLeavesAGap(t *testing.T) {
	trace := traceIn(t, "gap.csv", "u")
	sim := start(t, lag.New(), trace)
	must(t, sim.AdvanceTo(1))
	fork := save(t, sim)
	must(t, sim.Set("u", 1), sim.AdvanceTo(2))
	first := save(t, sim)
	must(t, sim.Restore(fork), sim.Set("u", 55555), sim.AdvanceTo(3), sim.Restore(first), sim.AdvanceTo(4), sim.Close())
	if got, want := changes(t, trace.File, "u"), []point{{0, "0"}, {1, ""}, {2, "1"}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestStatesPassBetweenTracedAndUntracedRuns(t *testing.T) {
	trace := traceIn(t, "late.csv", "fast.out", "u", "slow.out")
	plain, traced := start(t, newPlant()), start(t, newPlant(), trace)
	must(t, plain.AdvanceTo(0.0205), traced.Set("u", 9), traced.AdvanceTo(0.05), traced.Restore(save(t, plain)), traced.AdvanceTo(0.03))
	must(t, plain.Restore(save(t, traced)), plain.AdvanceTo(0.04), traced.AdvanceTo(0.04))
	a, _ := plain.Get("y")
	b, _ := traced.Get("y")
	must(t, traced.Close())
	if u := changes(t, trace.File, "u"); a != b || !slices.Equal(u, []point{{0.0205, "1"}}) {
		t.Errorf("y is %v and %v, and u was traced as %v", a, b, u)
	}
	for _, p := range changes(t, trace.File, "fast.out")[1:] {
		if p.number() != math.Round(p.time*1000)-1 {
			t.Errorf("fast.out has the false sample %v", p)
		}
	}
}

func TestASignalThatLagsIsUnknownAtTheEnd(t *testing.T) {
	trace := traceIn(t, "end.csv", "slow.out")
	sim := start(t, newPlant(), trace)
	must(t, sim.AdvanceTo(0.0115), sim.Close())
	if got, want := changes(t, trace.File, "slow.out"), []point{{0, "3"}, {0.005, "8"}, {0.01, ""}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

type crash struct{ N de.Out[int] }

func (c *crash) Setup(s *de.Setup) { s.Every(1, func() { c.N.Write(6 / (3 - c.N.Read())) }) }

func TestATraceShowsTheWayToAFailure(t *testing.T) {
	trace, model := traceIn(t, "crash.csv"), &crash{}
	model.N.Init(1)
	sim := start(t, model, trace)
	wantError(t, sim.AdvanceTo(5), "at t = 2 s", "divide by zero")
	must(t, sim.Close())
	if got := read(t, trace.File); got != "\"time\",\"n\"\n0,1\n1,3\n2,3\n" {
		t.Errorf("the trace is %q", got)
	}
}

// heap notes the most memory in use while rows come.
type heap struct {
	monitor.Threshold
	rows int
	most uint64
}

func (h *heap) Observe(*kernel.Row) error {
	if h.rows++; h.rows%200_000 == 1 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		h.most = max(h.most, stats.HeapAlloc)
	}
	return nil
}

func TestOneLongStepOfClustersThatLagNeedsLittleMemory(t *testing.T) {
	h := &heap{Threshold: monitor.Threshold{Probes: []string{"*.out"}}}
	sim := start(t, &struct{ A, B counter }{counter{step: 1e-3, rate: 1}, counter{step: 0.7e-3, rate: 1}}, h)
	must(t, sim.AdvanceTo(300))
	if h.rows < 680_000 || h.most > 8<<20 { // All samples would take 29 MB.
		t.Errorf("%d rows took %d bytes", h.rows, h.most)
	}
}

func TestPatternsChooseColumns(t *testing.T) {
	for pattern, want := range map[string]string{
		"room": "room.gap,room.in,room.x", "*.x": "room.x,store.x", "?": "u,y", "logic.bins": "logic.bins[0],logic.bins[1]",
		"logic.bins[1]": "logic.bins[1]", "*o*.*w*": "logic.down,store.twice",
	} {
		trace := traceIn(t, "columns.csv", pattern)
		sim := start(t, newPlant(), trace)
		must(t, sim.AdvanceTo(0), sim.Close())
		header, _, _ := strings.Cut(strings.ReplaceAll(read(t, trace.File), `"`, ""), "\n")
		if header != "time,"+want {
			t.Errorf("%s gives %s, want %s", pattern, header, want)
		}
	}
}

func TestVCDTimesAreExactFarFromZero(t *testing.T) {
	for begin, want := range map[unit.Time]string{-2: "Time 0 is -2 s", 1e8: "#100000000001000000000\n", 0: "#1000000000\n"} {
		trace := traceIn(t, "times.vcd", "ticks")
		sim, err := kernel.New(lag.New(), kernel.Options{Start: begin, Monitors: []kernel.Monitor{trace}})
		must(t, err, sim.AdvanceTo(begin+0.0015), sim.Close())
		if got := read(t, trace.File); !strings.Contains(got, want) || strings.Contains(got, "#-") {
			t.Errorf("from %v the trace lacks %q:\n%s", begin, want, got)
		}
	}
}

func TestAFullDiskFailsTheRun(t *testing.T) {
	trace := traceIn(t, "full.vcd")
	if _, err := os.Stat("/dev/full"); err != nil || os.Symlink("/dev/full", trace.File) != nil {
		t.Skip("this system has no device that is always full")
	}
	sim := start(t, lag.New(), trace)
	wantError(t, sim.AdvanceTo(1), "the trace cannot be written", "no space left")
	must(t, sim.Close())
}

func TestMistakesAreNamed(t *testing.T) {
	refusal := func(m kernel.Monitor) error {
		_, err := kernel.New(newPlant(), kernel.Options{Monitors: []kernel.Monitor{m}})
		return err
	}
	wantError(t, refusal(traceIn(t, "a.vcd", "room.gpa")), `"room.gpa" matches no signal; the nearest are room.gap`)
	wantError(t, refusal(traceIn(t, "a.txt")), "ends in .vcd or .csv")
	wantError(t, refusal(&monitor.Trace{File: "a.vcd", Resolution: 2}), "resolution is 2 s")
	wantError(t, refusal(&monitor.Threshold{Probes: []string{"logic.label"}}), "match no number")
	wantError(t, refusal(monitor.Always("a", monitor.True("*.x"))), "matches 2 signals")
	wantError(t, refusal(monitor.Always("a", monitor.True("logic.label"))), "compare it with Reads")
	wantError(t, refusal(monitor.Always("a", monitor.Condition{})), "names no signal")
	wantError(t, refusal(monitor.Within("a", -1, monitor.True("u"), monitor.True("y"))), "limit is -1 s")
	wantError(t, start(t, newPlant(), traceIn(t, "missing/a.vcd")).AdvanceTo(0), "the trace cannot be written", "missing")

	kept := traceIn(t, "kept.vcd", "nothing")
	must(t, os.WriteFile(kept.File, []byte("old"), 0o666))
	if refusal(kept) == nil || read(t, kept.File) != "old" {
		t.Error("a model that was refused has replaced the file")
	}
}
