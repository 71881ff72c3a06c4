package ecc_test

import (
	"errors"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/examples/ecc"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
)

type result struct {
	decoded                  any
	corrected, uncorrectable any
}

func tester(t *testing.T) func(data uint32, flip uint64) result {
	sim, err := kernel.New(ecc.New(), kernel.Options{})
	if err = errors.Join(err, sim.Savable()); err != nil {
		t.Fatal(err)
	}
	var steps unit.Time
	return func(data uint32, flip uint64) (r result) {
		steps++
		if err := errors.Join(sim.Set("data", data), sim.Set("flip", flip), sim.AdvanceTo(steps*50e-9)); err != nil {
			t.Fatal(err)
		}
		r.decoded, _ = sim.Get("decoded")
		r.corrected, _ = sim.Get("corrected")
		r.uncorrectable, _ = sim.Get("uncorrectable")
		return r
	}
}

func TestCorrectsEverySingleErrorAndFlagsEveryDoubleOne(t *testing.T) {
	try, random := tester(t), rand.New(rand.NewPCG(1, 2))
	for _, data := range []uint32{0, 0xffff_ffff, random.Uint32(), random.Uint32(), random.Uint32()} {
		if got := try(data, 0xffff_ff80_0000_0000); got != (result{data, false, false}) {
			t.Errorf("%#x with no error in its word gives %v", data, got)
		}
		for i := range 39 {
			if got := try(data, 1<<i); got != (result{data, true, false}) {
				t.Errorf("%#x with bit %d wrong gives %v", data, i, got)
			}
			for j := range i {
				if got := try(data, 1<<i|1<<j); got.corrected != false || got.uncorrectable != true {
					t.Errorf("%#x with bits %d and %d wrong gives %v", data, i, j, got)
				}
			}
		}
	}
}

func TestThreeErrorsNeverPassAsNone(t *testing.T) {
	try, random := tester(t), rand.New(rand.NewPCG(3, 4))
	for range 1000 {
		order := random.Perm(39)
		if got := try(random.Uint32(), 1<<order[0]|1<<order[1]|1<<order[2]); got.corrected == got.uncorrectable {
			t.Fatalf("bits %v wrong give %v", order[:3], got)
		}
	}
}

func TestKeepsThePromises(t *testing.T) {
	if err := modeltest.Check(func() any { return ecc.New() }, modeltest.Trial{Stop: 1.2e-6, Steps: 40}); err != nil {
		t.Error(err)
	}
}
