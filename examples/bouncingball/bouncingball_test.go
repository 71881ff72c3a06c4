package bouncingball_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/examples/bouncingball"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
)

type drop struct{ g, e, h0, vMin float64 }

var drops = []drop{
	{-9.81, 0.7, 1, 0.1}, {-1.62, 0.9, 2.5, 0.01}, {-9.81, 0.5, 100, 1e-7}, {-9.81, 1, 0.01, 0.1}, {-9.81, 0, 1, 0.1}, {-9.81, 0.7, 0, 0.1},
}

const stop = 40

// flights returns the time and the rebound speed of each impact, from the closed form.
func (d drop) flights() (times, speeds []float64) {
	v := math.Sqrt(-2 * d.g * d.h0)
	for t := -v / d.g; t <= stop; t -= 2 * v / d.g {
		if v *= d.e; v < d.vMin {
			return append(times, t), append(speeds, 0)
		}
		times, speeds = append(times, t), append(speeds, v)
	}
	return times, speeds
}

func (d drop) height(t float64) float64 {
	times, speeds := d.flights()
	i, _ := slices.BinarySearch(times, t)
	if i == 0 {
		return d.h0 + d.g*t*t/2
	}
	since := t - times[i-1]
	return max(0, speeds[i-1]*since+d.g*since*since/2)
}

func (d drop) start(t *testing.T, watcher kernel.Watcher) (*bouncingball.Ball, *kernel.Sim) {
	ball := bouncingball.New()
	sim, err := kernel.New(ball, kernel.Options{Watcher: watcher, Values: map[string]any{"g": d.g, "e": d.e, "h0": d.h0, "v_min": d.vMin}})
	if err != nil {
		t.Fatal(err)
	}
	return ball, sim
}

func TestHeightIsTheClosedForm(t *testing.T) {
	for _, d := range drops {
		for _, step := range []float64{0.01, 0.5} {
			ball, sim := d.start(t, nil)
			worst := 0.0
			for i := 0.0; i*step <= stop; i++ {
				if err := sim.AdvanceTo(unit.Time(i * step)); err != nil {
					t.Fatal(err)
				}
				worst = max(worst, math.Abs(float64(ball.H.Read())-d.height(i*step)))
			}
			t.Logf("%v, steps of %g s: off by %.1e m", d, step, worst)
			if !(worst <= 1e-6) {
				t.Fail()
			}
		}
	}
}

type everyInstant struct{}

func (everyInstant) BeforeInstant()     {}
func (everyInstant) AfterInstant() bool { return true }

func TestImpactsAreAtTheirTimes(t *testing.T) {
	for _, d := range drops {
		ball, sim := d.start(t, everyInstant{})
		var got []float64
		for sim.Now() < stop {
			if err := sim.AdvanceTo(stop); err != nil {
				t.Fatal(err)
			}
			if int(ball.Bounces.Read()) > len(got) {
				got = append(got, float64(sim.Now()))
			}
		}
		want, _ := d.flights()
		if len(got) != len(want) {
			t.Fatalf("%v: %d impacts, want %d", d, len(got), len(want))
		}
		worst := 0.0
		for i := range want {
			worst = max(worst, math.Abs(got[i]-want[i]))
		}
		t.Logf("%v: %d impacts, off by %.1e s", d, len(got), worst)
		if !(worst <= 1e-8) {
			t.Fail()
		}
	}
}

func TestABallThatNeverRestsIsZeno(t *testing.T) {
	_, sim := drop{-9.81, 0.7, 1, 0}.start(t, nil)
	if err := sim.AdvanceTo(3); err == nil || !strings.Contains(err.Error(), "Ball: Zeno") {
		t.Errorf("got %v, want an error about Zeno behaviour", err)
	}
	if want := math.Sqrt(2/9.81) * 1.7 / 0.3; math.Abs(float64(sim.Now())-want) > 1e-8 {
		t.Errorf("it ended at %v, want the limit of the impacts, %v", sim.Now(), want)
	}
}

func TestKeepsThePromises(t *testing.T) {
	if err := modeltest.Check(func() any { return bouncingball.New() }, modeltest.Trial{Stop: 3}); err != nil {
		t.Error(err)
	}
}
