package arm_test

import (
	"math"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/examples/arm"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
)

// after solves the closed loop by the matrix exponential. From order to speed it is
// (0.1s² + 2s + 4) / (0.0005s⁴ + 0.036s³ + 0.67s² + 3s + 4); x holds its states, the position and the order.
func after(x *mat.VecDense, seconds float64) *mat.VecDense {
	a := mat.NewDense(6, 6, []float64{
		0, 1, 0, 0, 0, 0,
		0, 0, 1, 0, 0, 0,
		0, 0, 0, 1, 0, 0,
		-8000, -6000, -1340, -72, 0, 2000,
		4, 2, 0.1, 0, 0, 0,
		0, 0, 0, 0, 0, 0,
	})
	var flow mat.Dense
	var later mat.VecDense
	a.Scale(seconds, a)
	flow.Exp(a)
	later.MulVec(&flow, x)
	return &later
}

// arrival applies the firmware's law with no delay.
func arrival(target float64) float64 {
	const position, order = 4, 5
	x, t := mat.NewVecDense(6, nil), 0.0
	for ; after(x, 0.4).AtVec(position) < target; t += 0.4 {
		x = after(x, 0.4)
		x.SetVec(order, min(x.AtVec(order)+0.1875, 1.5, max((target-x.AtVec(position))/2, 0.25)))
	}
	for step := 0.2; step > 1e-9; step /= 2 {
		if next := after(x, step); next.AtVec(position) < target {
			x, t = next, t+step
		}
	}
	return t
}

func run(t *testing.T, values map[string]any, stop float64) map[string]any {
	t.Helper()
	sim, err := kernel.New(arm.New(), kernel.Options{Values: values})
	if err == nil {
		err = sim.AdvanceTo(unit.Time(stop))
	}
	if err != nil {
		t.Fatal(err)
	}
	outputs := map[string]any{}
	for _, v := range sim.Variables() {
		if v.Role == kernel.Output {
			outputs[v.Name], _ = sim.Get(v.Name)
		}
	}
	return outputs
}

func TestArrivesOnTimeAndHaltsAtOnce(t *testing.T) {
	for _, target := range []float64{16.25, 0.01, 2, 40} {
		want := arrival(target)
		got := run(t, map[string]any{"target": target, "load": 0}, want+1e-3)
		arrived, reacted := float64(got["t_arrival"].(unit.Time)), float64(got["t_reaction"].(unit.Time))
		t.Logf("target %g: arrives at %.6f s, off by %.1e s; reacts in %.1e s", target, arrived, arrived-want, reacted-arrived)
		// The firmware gives each order some 50 cycles after its sample.
		if !(math.Abs(arrived-want) < 1e-4) || !(arrived < reacted && reacted < arrived+1e-5) || got["order"] != 0.0 {
			t.Errorf("target %g: got %v, want the arrival at %g s", target, got, want)
		}
	}
}

func TestFSAndUEAgree(t *testing.T) {
	for _, load := range []float64{0.3, 1} {
		values := map[string]any{"sync": 1, "target": 3, "frequency": 2e4, "load": load}
		full := run(t, values, 20)
		values["sync"] = 2
		if ahead := run(t, values, 20); !reflect.DeepEqual(ahead, full) {
			t.Errorf("load %g: UE gives %v, FS %v", load, ahead, full)
		}
		if share := float64(full["instructions"].(uint64)) / (20 * 2e4); math.Abs(share-load) > 0.03 {
			t.Errorf("load %g: the processor has worked in %g of its cycles", load, share)
		}
	}
}

func TestKeepsThePromises(t *testing.T) {
	values := map[string]any{"target": 1, "frequency": 1e4, "load": 1}
	if err := modeltest.Check(func() any { return arm.New() }, modeltest.Trial{Stop: 15, Options: kernel.Options{Values: values}}); err != nil {
		t.Error(err)
	}
}
