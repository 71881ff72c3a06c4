package statespace_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/fmugen/fmugen/examples/statespace"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
)

// With a constant input, (x, u) at the time t is exp(t [A B; 0 0]) times its start.
func TestRandomSystemsFollowTheMatrixExponential(t *testing.T) {
	const stop = 1.5
	random := rand.New(rand.NewPCG(1, 2))
	matrix := func(rows, columns int) *mat.Dense {
		m := mat.NewDense(rows, columns, nil)
		m.Apply(func(int, int, float64) float64 { return 2*random.Float64() - 1 }, m)
		return m
	}
	entries := func(m mat.Matrix) []float64 { return mat.DenseCopyOf(m).RawMatrix().Data }
	for trial := range 40 {
		m, n, r := 1+random.IntN(4), 1+random.IntN(6), 1+random.IntN(4)
		ab, cd, start := matrix(n, n+m), matrix(r, n+m), matrix(n+m, 1)
		if trial%2 == 1 {
			ab.Set(0, 0, -1e6) // stiff
		}
		sim, err := kernel.New(statespace.New(), kernel.Options{Values: map[string]any{
			"m": m, "n": n, "r": r,
			"A": entries(ab.Slice(0, n, 0, n)), "B": entries(ab.Slice(0, n, n, n+m)),
			"C": entries(cd.Slice(0, r, 0, n)), "D": entries(cd.Slice(0, r, n, n+m)),
			"x0": entries(start)[:n], "u": entries(start)[n:],
		}})
		if err != nil {
			t.Fatal(err)
		}
		if err := sim.AdvanceTo(stop); err != nil {
			t.Fatal(err)
		}
		var generator, flow, want mat.Dense
		generator.Stack(ab, mat.NewDense(m, n+m, nil))
		generator.Scale(stop, &generator)
		flow.Exp(&generator)
		want.Product(cd, &flow, start)
		y, _ := sim.Get("y")
		if got := mat.NewDense(r, 1, y.([]float64)); !mat.EqualApprox(got, &want, 1e-6) {
			t.Errorf("trial %d: y = %v, want %v", trial, y, entries(&want))
		}
	}
}

func TestASystemWithoutStatesIsAGain(t *testing.T) {
	sim, err := kernel.New(statespace.New(), kernel.Options{Values: map[string]any{"m": 2, "n": 0, "r": 1, "D": []float64{2, 3}, "u": []float64{1, 10}}})
	if err != nil {
		t.Fatal(err)
	}
	if err := sim.AdvanceTo(1); err != nil {
		t.Fatal(err)
	}
	if y, _ := sim.Get("y"); math.Abs(y.([]float64)[0]-32) > 1e-14 {
		t.Errorf("y = %v, want 32", y)
	}
}

func TestKeepsThePromises(t *testing.T) {
	if err := modeltest.Check(func() any { return statespace.New() }, modeltest.Trial{Stop: 10}); err != nil {
		t.Error(err)
	}
}
