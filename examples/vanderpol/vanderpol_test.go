package vanderpol_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/examples/vanderpol"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
)

// The values are from solve_ivp of SciPy 1.17.1 with rtol=1e-12 and atol=1e-14:
// DOP853 for the small mu, and Radau with the exact Jacobian for 1000.
var reference = []struct{ mu, t, x0, x1 float64 }{
	{1, 1, 1.508144237, -0.78021807463},
	{1, 5, -0.83707745029, 1.3070889378},
	{1, 10, -2.0083407826, 0.032907065863},
	{1, 20, 2.0081497622, -0.042508875273},
	{5, 20, -1.6012968795, 0.19832667634},
	{1000, 500, 1.5967689511, -0.0010303911878},
	{1000, 1000, -1.8636462548, 0.00075354308654},
	{1000, 1500, -1.3547459195, 0.0016217887276},
	{1000, 2000, 1.7061677322, -0.00089280970102},
}

func TestAgreesWithSciPy(t *testing.T) {
	for _, want := range reference {
		model := vanderpol.New()
		sim, err := kernel.New(model, kernel.Options{Values: map[string]any{"mu": want.mu}})
		if err != nil {
			t.Fatal(err)
		}
		if err := sim.AdvanceTo(unit.Time(want.t)); err != nil {
			t.Fatal(err)
		}
		off0, off1 := math.Abs(model.X0.Read()-want.x0), math.Abs(model.X1.Read()-want.x1)
		t.Logf("mu = %g, t = %g: x0 is off by %.1e and x1 by %.1e", want.mu, want.t, off0, off1)
		if !(max(off0, off1) <= 1e-5) {
			t.Fail()
		}
	}
}

func TestKeepsThePromises(t *testing.T) {
	for mu, stop := range map[float64]unit.Time{1: 20, 1000: 2000} {
		trial := modeltest.Trial{Stop: stop, Options: kernel.Options{Values: map[string]any{"mu": mu}}}
		if err := modeltest.Check(func() any { return vanderpol.New() }, trial); err != nil {
			t.Errorf("mu = %g: %v", mu, err)
		}
	}
}
