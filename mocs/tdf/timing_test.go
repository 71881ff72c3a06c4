package tdf_test

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// stopwatch keeps the times that it is told.
type stopwatch struct {
	kernel.Context
	Count  int64 `fmi:"count,output"`
	step   unit.Time
	told   kernel.Time
	times  []unit.Time
	wrong  int // how often the three ways to the time disagreed
	timing *tdf.Timing
}

func (w *stopwatch) Setup(s *tdf.Setup) {
	s.SetStep(w.step)
	w.timing = s.Timing()
}

func (w *stopwatch) Start() { w.told = w.timing.Step() }

func (w *stopwatch) ProcessBlock() {
	block := w.timing.Block()
	if block[0] != w.timing.Now().Seconds() || block[0] != w.Now() {
		w.wrong++
	}
	w.times = append(w.times, block...)
	w.Count += int64(len(block))
}

func TestSampleTimesAreMultiplesOfTheExactStep(t *testing.T) {
	for _, step := range []unit.Time{1e-12, 1e-6, 0.1, 1.0 / 60, 1.0 / 44100, 1.0 / 11, 3600, 1e9} {
		for _, first := range []unit.Time{0, -0.3, 12.5} {
			w := &stopwatch{step: step}
			exact := func(n int) unit.Time { return kernel.TimeOf(first).Add(kernel.TimeOf(step).Mul(int64(n))).Seconds() }
			advance(t, start(t, w, kernel.Options{Start: first}), exact(2000))
			if w.Count != 2001 || w.told != kernel.TimeOf(step) || w.wrong > 0 {
				t.Fatalf("step %v from %v: %d activations with a step of %v, %d disagreements", step, first, w.Count, w.told, w.wrong)
			}
			for n, got := range w.times {
				if got != exact(n) {
					t.Fatalf("step %v from %v: activation %d is at %v, want %v", step, first, n, got, exact(n))
				}
			}
		}
	}
}

func TestASummedGridGivesOneSampleAStep(t *testing.T) {
	for _, step := range []unit.Time{0.04, 1.0 / 60, 1e-6} {
		w := &stopwatch{step: step}
		sim := start(t, w, kernel.Options{})
		for n, now := int64(1), unit.Time(0); n < 100_000; n, now = n+1, now+step {
			if err := sim.AdvanceTo(now); err != nil || w.Count != n {
				t.Fatalf("step %v: %d activations by %v, want %d; error %v", step, w.Count, now, n, err)
			}
		}
	}
}

func TestAStepThatTheRateDoesNotDivideDoesNotDrift(t *testing.T) {
	var times []kernel.Time
	sim := start(t, &line{Stages: []stage{
		{step: 0.1, setup: rates(1, 11)},
		{step: 0.1 / 11, process: func(s *stage) { times = append(times, s.timing.Now()) }},
	}}, kernel.Options{})
	advance(t, sim, 100)
	if len(times) != 11001 || times[11000] != kernel.TimeOf(100) || times[1] != kernel.TimeOf(0.1).Div(11) {
		t.Errorf("%d activations, the second at %v and the last at %v", len(times), times[1], times[len(times)-1])
	}
}

func TestStepsMayDifferInTheirLastDigits(t *testing.T) {
	sim := start(t, &line{Stages: []stage{{step: 0.0333333333333333}, {step: 1.0 / 30}}}, kernel.Options{})
	advance(t, sim, 1)
	if y := get[float64](t, sim, "y"); y != 2 {
		t.Errorf("y = %v, want 2", y)
	}
}

func TestTooManySamplesAreRefused(t *testing.T) {
	err := start(t, &stopwatch{step: 1e-15}, kernel.Options{}).AdvanceTo(1e9)
	if err == nil || !strings.Contains(err.Error(), "use a longer step") {
		t.Errorf("got %v", err)
	}
}

type instantLog struct {
	watch  *stopwatch
	counts []int64
}

func (*instantLog) BeforeInstant() {}

func (l *instantLog) AfterInstant() bool {
	l.counts = append(l.counts, l.watch.Count)
	return false
}

func TestAWatcherSeesEachChangeOfAPlainOutput(t *testing.T) {
	log := &instantLog{watch: &stopwatch{step: 1}}
	advance(t, start(t, log.watch, kernel.Options{Watcher: log}), 3.5)
	if want := []int64{1, 2, 3, 4}; !slices.Equal(log.counts, want) {
		t.Errorf("the watcher saw %v, want %v", log.counts, want)
	}
}
