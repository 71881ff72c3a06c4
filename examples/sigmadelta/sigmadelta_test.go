package sigmadelta_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/examples/sigmadelta"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
)

// With a constant input the integrator gains exactly u - level in each period. The inputs are irrational,
// so that it never lands on zero, where rounding would decide the bit.
func TestBitsAndCodesFollowTheRecurrence(t *testing.T) {
	for u, osr := range map[float64]int{math.Sqrt2 - 1: 64, -math.Pi / 4: 16, math.E / 100: 100, 1 / math.Phi: 1} {
		sim, err := kernel.New(sigmadelta.New(), kernel.Options{Values: map[string]any{"u": u, "osr": osr}})
		if err != nil {
			t.Fatal(err)
		}
		var integral, sum, code float64
		for k := range 2000 {
			if k > 0 && k%osr == 0 {
				code, sum = sum/float64(osr), 0
				if math.Abs(code-u) > 2/float64(osr) {
					t.Fatalf("the code %g is more than two bits from u = %g", code, u)
				}
			}
			if err := sim.AdvanceTo(unit.Time(k) / 5120); err != nil {
				t.Fatal(err)
			}
			gotBit, _ := sim.Get("bit")
			gotCode, _ := sim.Get("code")
			if gotBit != (integral >= 0) || gotCode != code {
				t.Fatalf("u = %g, sample %d: bit %v and code %v, want %v and %v", u, k, gotBit, gotCode, integral >= 0, code)
			}
			level := math.Copysign(1, integral)
			integral, sum = integral+u-level, sum+level
		}
	}
}

func TestCodeFollowsASine(t *testing.T) {
	const window = 64.0 / 5120
	sim, err := kernel.New(sigmadelta.New(), kernel.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for i := range 80 {
		u := 0.9 * math.Sin(2*math.Pi*float64(i)*window)
		if err := sim.Set("u", u); err != nil {
			t.Fatal(err)
		}
		if err := sim.AdvanceTo(unit.Time(i+1) * window); err != nil {
			t.Fatal(err)
		}
		// The integrator stays within ±2 and its range is about 2 wide; the first sample of a window has the old input.
		if code, _ := sim.Get("code"); math.Abs(code.(float64)-u) > 2.5/64 {
			t.Fatalf("window %d: the code is %v for u = %g", i, code, u)
		}
	}
}

func TestKeepsThePromises(t *testing.T) {
	if err := modeltest.Check(func() any { return sigmadelta.New() }, modeltest.Trial{Stop: 0.1}); err != nil {
		t.Error(err)
	}
}
