package bottlefilling_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/examples/bottlefilling"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
)

// completions works out when each bottle is full, and what the buffer then holds, from the balance of volumes.
func completions(p *bottlefilling.Plant, bottles int) (times, buffers []float64) {
	t, buffer := 0.0, p.Buffer0
	for job := range bottles {
		start := max(t, float64(job)*float64(p.Arrival)) + float64(p.SetUp)
		buffer += p.Inflow * (start - t)
		filling := max(p.Volume/p.Outflow, (p.Volume-buffer)/p.Inflow)
		t, buffer = start+filling, buffer+p.Inflow*filling-p.Volume
		times, buffers = append(times, t), append(buffers, buffer)
	}
	return times, buffers
}

func read(t *testing.T, sim *kernel.Sim, at float64) map[string]any {
	if err := sim.AdvanceTo(unit.Time(at)); err != nil {
		t.Fatal(err)
	}
	values := map[string]any{}
	for _, v := range sim.Variables() {
		values[v.Name], _ = sim.Get(v.Name)
	}
	return values
}

func TestBottlesAreFullAtTheirTimes(t *testing.T) {
	const after = 1e-3
	for _, values := range []map[string]any{
		nil,
		{"arrival": 500},
		{"setup": 0, "buffer0": 0},
		{"inflow": 0.05, "volume": 7},
		{"arrival": 33, "setup": 11, "inflow": 0.1, "outflow": 0.4, "volume": 5, "buffer0": 20},
		{"setup": 0, "inflow": 0.25, "outflow": 0.5, "buffer0": 5, "arrival": 7}, // The buffer runs dry just as the bottle is full.
	} {
		plant := bottlefilling.New()
		sim, err := kernel.New(plant, kernel.Options{Values: values})
		if err != nil {
			t.Fatal(err)
		}
		times, buffers := completions(plant, 30)
		worst := 0.0
		for i, full := range times {
			got := read(t, sim, full+after)
			worst = max(worst, math.Abs(float64(got["t_filled"].(unit.Time))-full))
			queued := max(0, int32((full+after)/float64(plant.Arrival))-int32(i+1))
			if got["filled"] != int32(i+1) || got["queued"] != queued ||
				math.Abs(got["buffer"].(float64)-buffers[i]) > after || math.Abs(got["level"].(float64)) > after {
				t.Fatalf("%v, after bottle %d: got %v, want %d jobs queued and %g l in the buffer", values, i+1, got, queued, buffers[i])
			}
		}
		t.Logf("%v: off by %.1e s", values, worst)
		if !(worst <= 1e-3) {
			t.Fail()
		}
	}
}

func TestSettlesAt400SecondsABottle(t *testing.T) {
	sim, err := kernel.New(bottlefilling.New(), kernel.Options{})
	if err != nil {
		t.Fatal(err)
	}
	early, late := read(t, sim, 2000), read(t, sim, 6000)
	bottles := late["filled"].(int32) - early["filled"].(int32)
	if span := late["t_filled"].(unit.Time) - early["t_filled"].(unit.Time); bottles != 10 || math.Abs(float64(span)-4000) > 1e-3 {
		t.Errorf("%d bottles took %v, want 10 in 4000 s", bottles, span)
	}
}

func TestKeepsThePromises(t *testing.T) {
	if err := modeltest.Check(func() any { return bottlefilling.New() }, modeltest.Trial{Stop: 3000}); err != nil {
		t.Error(err)
	}
}
