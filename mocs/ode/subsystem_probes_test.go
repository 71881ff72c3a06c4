package ode_test

import (
	"math"
	"slices"
	"testing"

	"github.com/fmugen/fmugen/kernel"
)

type point struct{ time, value float64 }

// recording is a monitor that keeps the samples of each path.
type recording struct {
	patterns []string
	signals  []kernel.Probed
	samples  map[string][]point
}

func (r *recording) Request() kernel.Request { return kernel.Request{Patterns: r.patterns} }
func (*recording) Finish(*kernel.Row) error  { return nil }
func (*recording) Save(dst []byte) []byte    { return dst }
func (*recording) Restore([]byte) error      { return nil }

func (r *recording) Start(_ kernel.Time, signals []kernel.Probed, _ [][]int) error {
	r.signals, r.samples = signals, map[string][]point{}
	return nil
}

func (r *recording) Observe(row *kernel.Row) error {
	for _, i := range row.Sampled {
		for _, path := range r.signals[i].Paths {
			r.samples[path] = append(r.samples[path], point{float64(row.Time.Seconds()), r.signals[i].Number(row.Samples[i])})
		}
	}
	return nil
}

func record(t *testing.T, model any, times ...float64) *recording {
	t.Helper()
	r := &recording{patterns: []string{"*"}}
	sim := start(t, model, kernel.Options{Monitors: []kernel.Monitor{r}, Tolerance: 1e-7})
	for _, time := range times {
		sim.to(time)
	}
	var paths []string
	for _, signal := range r.signals {
		paths = append(paths, signal.Paths...)
	}
	if slices.Sort(paths); len(slices.Compact(slices.Clone(paths))) < len(paths) {
		t.Errorf("a path names two signals: %v", paths)
	}
	return r
}

func (r *recording) follows(t *testing.T, path string, least int, want func(float64) float64) {
	t.Helper()
	if len(r.samples[path]) < least {
		t.Errorf("%s has only %d samples", path, len(r.samples[path]))
	}
	for _, p := range r.samples[path] {
		if !(math.Abs(p.value-want(p.time)) <= 1e-5) {
			t.Errorf("%s is %v at %v s, want %v", path, p.value, p.time, want(p.time))
			return
		}
	}
}

func TestProbesInsideSeeNoTrialPoint(t *testing.T) {
	newModel := func() any {
		s := &script{run: func(s *script) {
			s.Out.Write(2 * s.In.Read())
			s.Held.Write(level(s.In.Read() > 0.5))
		}}
		return loop(newPlant(0, func(t, x, _ float64) float64 { return 5000 * (level(t > 1) - x) }), s, &s.Held)
	}
	x := func(t float64) float64 { return max(1-math.Exp(-5000*(t-1)), 0) }
	r := record(t, newModel(), 2)
	r.follows(t, "parts[1].in", 20, x)
	r.follows(t, "parts[1].out", 20, func(t float64) float64 { return 2 * x(t) })
	held := slices.CompactFunc(slices.Clone(r.samples["parts[1].held"]), func(a, b point) bool { return a.value == b.value })
	if len(held) != 2 {
		t.Fatalf("the comparator shows %v", held)
	}
	near(t, "the time of its change", held[1].time, 1+math.Ln2/5000, 1e-9)
	for path, samples := range record(t, newModel(), 0.3, 1.0001, 1.0002, 2).samples {
		if !slices.Equal(samples, r.samples[path]) {
			t.Errorf("the samples of %s depend on the host's steps", path)
		}
	}
}

func TestProbesInsideShowTheHostsTime(t *testing.T) {
	clock := func(t float64) float64 { return min(t, max(1, t-1)) }
	record(t, newWorks("DE"), 3.9).follows(t, "parts[0].x", 4, clock)
	r := record(t, newWorks("ODE"), 3.9)
	r.follows(t, "parts[0].clock", 20, clock)
	r.follows(t, "parts[0].x", 20, func(t float64) float64 { return (min(t*t, 1) + max(t*t-4, 0)) / 2 })
}

func TestProbesInEveryNestingChangeNothing(t *testing.T) {
	eachNesting(t, func(t *testing.T, levels []string) {
		var edges [2]float64
		r := &recording{patterns: []string{"*"}}
		for i, monitors := range [][]kernel.Monitor{nil, {r}} {
			model, _ := newPulseBench(levels)
			start(t, model, kernel.Options{Monitors: monitors, Tolerance: 1e-3}).to(0.9)
			edges[i] = model.pulser.Times[0]
		}
		if edges[0] != edges[1] || edges[0] == 0 {
			t.Errorf("the edge is at %v without probes, and at %v with them", edges[0], edges[1])
		}
		for _, signal := range r.signals {
			if samples := r.samples[signal.Paths[0]]; signal.Paths[0] != "pulser.times[1]" && !slices.ContainsFunc(samples, func(p point) bool { return p.value > 0 }) {
				t.Errorf("%v does not show the pulse: %v", signal.Paths, samples)
			}
		}
	})
}

func TestTDFInsideIsProbedAtItsSamples(t *testing.T) {
	pulse, gain := &pulser{}, &tdfInDE{}
	r := record(t, newBench(func(w *kernel.Wiring) { kernel.Connect(w, &pulse.Out, &gain.In, &pulse.Back) }, pulse, gain), 2)
	if got, want := slices.CompactFunc(r.samples["parts[1].out"], func(a, b point) bool { return a.value == b.value }),
		([]point{{0, 0}, {0.2, 2}, {1.2, 0}}); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
