package rlc_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/examples/rlc"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
)

type circuit struct{ r, l, c float64 }

// response is the closed form for a step of 1 V at the time 0.
func (k circuit) response(t float64) float64 {
	decay, squared := k.r/(2*k.l), 1/(k.l*k.c)
	spread := cmplx.Sqrt(complex(decay*decay-squared, 0))
	if cmplx.Abs(spread) < 1e-6*decay {
		return 1 - (1+decay*t)*math.Exp(-decay*t)
	}
	fast := complex(-decay, 0) - spread
	slow, at := complex(squared, 0)/fast, complex(t, 0)
	return 1 - real((fast*cmplx.Exp(slow*at)-slow*cmplx.Exp(fast*at))/(fast-slow))
}

// check applies one voltage, and halfway to the stop another.
func (k circuit) check(t *testing.T, stop, first, second float64) {
	t.Helper()
	sim, err := kernel.New(rlc.New(), kernel.Options{Values: map[string]any{"R": k.r, "L": k.l, "C": k.c, "vin": first}})
	if err != nil {
		t.Fatal(err)
	}
	worst := map[string]float64{}
	for n := range 201 {
		now := stop * float64(n) / 200
		if err = sim.AdvanceTo(unit.Time(now)); err == nil && n == 100 {
			err = sim.Set("vin", second)
		}
		if err != nil {
			t.Fatalf("%+v: %v", k, err)
		}
		want := first*k.response(now) + (second-first)*k.response(max(now-stop/2, 0))
		for _, name := range []string{"vout_en", "vout_lsf", "vout_bg", "vout_ode"} {
			got, _ := sim.Get(name)
			worst[name] = max(worst[name], math.Abs((float64(got.(unit.Voltage))-want)/first))
		}
	}
	t.Logf("%+v: %v", k, worst)
	for name, miss := range worst {
		if !(miss <= 1e-4) {
			t.Errorf("%+v: %s is off by %.2g of the input", k, name, miss)
		}
	}
}

func TestAllFourMatchTheClosedForm(t *testing.T) {
	for _, r := range []float64{10, 0, 2 * math.Sqrt(1e3), 1e3} { // ringing, lossless, critical, overdamped
		circuit{r, 1e-3, 1e-6}.check(t, 2e-3, 1, -0.5)
	}
}

func TestRandomCircuitsMatchTheClosedForm(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	between := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	for range 6 {
		l, c, quality, volts := between(1e-9, 10), between(1e-12, 1), between(0.01, 100), between(1e-3, 1e3)
		circuit{math.Sqrt(l/c) / quality, l, c}.check(t, math.Sqrt(l*c)*(20+2/quality), volts, 0)
	}
}

func TestKeepsThePromises(t *testing.T) {
	if err := modeltest.Check(func() any { return rlc.New() }, modeltest.Trial{Stop: 2e-4}); err != nil {
		t.Error(err)
	}
}
