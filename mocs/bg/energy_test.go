package bg_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/bg"
	"github.com/fmugen/fmugen/mocs/internal/network/view/viewtest"
)

// lossless builds a random tree of junctions, stores, TF and GY. It returns what reads the stored energy.
// Stores may be in derivative causality, and then lose energy in their jump at the start.
func lossless(b *bench, seed uint64) (energy func() float64) {
	random := rand.New(rand.NewPCG(seed, 0))
	size := func() float64 { return 0.7 + random.Float64() }
	var energies []func() float64
	store := func(j tail, isC bool) {
		k, initial := size(), random.NormFloat64()
		var state func() float64
		if isC {
			s := add(b, &c{C: k, Initial: initial})
			bond(b, j, s)
			state = viewtest.Watch(b, &s.Effort)
		} else {
			s := add(b, &i{I: k, Initial: initial})
			bond(b, j, s)
			state = viewtest.Watch(b, &s.Flow)
		}
		energies = append(energies, func() float64 { return k * state() * state() / 2 })
	}
	var junctions []tail
	for n := range 2 + random.IntN(6) {
		var from tail
		if n > 0 {
			switch from = junctions[random.IntN(n)]; random.IntN(3) {
			case 0:
				lever := add(b, &tf{Ratio: size()})
				bond(b, from, lever)
				from = lever
			case 1:
				motor := add(b, &gy{Ratio: -size()})
				bond(b, from, motor)
				from = motor
			}
		}
		isZero := random.IntN(2) == 0
		if isZero {
			junctions = append(junctions, parallel(b, from))
		} else {
			junctions = append(junctions, series(b, from))
		}
		if store(junctions[n], isZero); n == 0 || random.IntN(3) == 0 {
			store(junctions[n], !isZero)
		}
	}
	return func() (total float64) {
		for _, e := range energies {
			total += e()
		}
		return total
	}
}

// drift returns the largest relative change of the energy at 100 times up to the stop.
func drift(t *testing.T, step, stop unit.Time, build func(*bench) func() float64) (worst float64) {
	t.Helper()
	var energy func() float64
	sim, err := viewtest.New(step, func(b *bench) { energy = build(b) }).Start()
	if err != nil {
		t.Fatal(err)
	}
	var first float64
	for k := range 101 {
		if err := sim.AdvanceTo(stop * unit.Time(k) / 100); err != nil {
			t.Fatal(err)
		}
		if k == 0 {
			first = energy()
		}
		worst = max(worst, math.Abs(energy()/first-1))
	}
	return worst
}

func TestRandomLosslessGraphsKeepTheirEnergy(t *testing.T) {
	for _, step := range []unit.Time{0, 0.005} {
		worst := 0.0
		for seed := range uint64(20) {
			change := drift(t, step, 10, func(b *bench) func() float64 { return lossless(b, seed) })
			if worst = max(worst, change); !(change < 1e-5) {
				t.Errorf("seed %d, step %v: the energy has changed by %.2g of itself", seed, step, change)
			}
		}
		t.Logf("step %v: %.2g", step, worst)
	}
}

func oscillator(b *bench, tolerance float64) (energy func() float64) {
	spring, mass, settings := add(b, &c{C: 1, Initial: 1}), add(b, &i{I: 1}), add(b, &bg.Settings[float64]{Tolerance: tolerance})
	series(b, nil, spring, mass)
	kernel.Connect(b.W, &mass.Flow, &settings.In)
	e, f := viewtest.Watch(b, &spring.Effort), viewtest.Watch(b, &mass.Flow)
	return func() float64 { return e()*e() + f()*f() }
}

func TestAnOscillatorKeepsItsEnergyForAHundredPeriods(t *testing.T) {
	const period = 2 * math.Pi
	for name, run := range map[string]struct {
		step      unit.Time
		tolerance float64
	}{"DE": {}, "TDF at 400 samples a period": {step: period / 400}, "TDF at one, with error control": {period, 1e-7}} {
		change := drift(t, run.step, 100*period, func(b *bench) func() float64 { return oscillator(b, run.tolerance) })
		if t.Logf("%s: %.2g", name, change); !(change < 1e-4) {
			t.Errorf("%s: the energy has changed by %.2g of itself", name, change)
		}
	}
}
