package bg_test

import (
	"math"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/bg"
	"github.com/fmugen/fmugen/mocs/internal/network/view/viewtest"
)

func TestASeriesCircuitAndItsDualRing(t *testing.T) {
	// Both have the poles -1 ± 2i.
	state := func(t float64) float64 { return 3 - 3*math.Exp(-t)*(math.Cos(2*t)+math.Sin(2*t)/2) }
	rate := func(t float64) float64 { return 1.5 * math.Exp(-t) * math.Sin(2*t) }
	viewtest.Check(t, 4, func(b *bench) {
		spring, mass := add(b, &c{C: 0.2}), add(b, &i{I: 0.2})
		loop := series(b, add(b, &se{Effort: 3}), add(b, &r{R: 2}), add(b, &i{I: 1}), spring)
		node := parallel(b, add(b, &sf{Flow: 3}), add(b, &r{R: 0.5}), add(b, &c{C: 1}), mass)
		viewtest.Expect(b, &spring.Effort, state)
		viewtest.Expect(b, &loop.Flow, rate)
		viewtest.Expect(b, &mass.Flow, state)
		viewtest.Expect(b, &node.Effort, rate)
	})
}

func TestSourcesAddTheirWaveforms(t *testing.T) {
	viewtest.Check(t, 5, func(b *bench) {
		mass, spring := add(b, &i{I: 2, Initial: -1}), add(b, &c{C: 2, Initial: -1})
		bond(b, add(b, &se{Effort: 0.5, Waveform: sine}), mass)
		bond(b, add(b, &sf{Flow: 0.5, Waveform: sine}), spring)
		want := func(t float64) float64 { return -1 + (t/2+1-math.Cos(t))/2 }
		viewtest.Expect(b, &mass.Flow, want)
		viewtest.Expect(b, &spring.Effort, want)
	})
}

func TestModulatedSourcesFollowTheMaster(t *testing.T) {
	viewtest.Check(t, 2, func(b *bench) {
		effort, flow := add(b, new(bg.MSe[float64, float64])), add(b, new(bg.MSf[float64, float64]))
		viewtest.Jump(b, 2, 1, -6, port(&effort.In), &flow.In)
		viewtest.Expect(b, &series(b, effort, add(b, &r{R: 4})).Flow, jumping(constant(0.5), constant(-1.5)))
		viewtest.Expect(b, &parallel(b, flow, add(b, &r{R: 4})).Effort, jumping(constant(8), constant(-24)))
	})
}

func TestTwoPortsInEitherCausality(t *testing.T) {
	viewtest.Check(t, 1, func(b *bench) {
		// A load of 5 behind a ratio of 2 looks like 20 through a TF, and like 0.8 through a GY.
		for _, seen := range []float64{20, 0.8} {
			loaded := func() (first head, load *one) {
				var twoPort interface {
					head
					tail
				} = &gy{Ratio: 2}
				if seen == 20 {
					twoPort = &tf{Ratio: 2}
				}
				b.Parts = append(b.Parts, twoPort)
				return twoPort, series(b, twoPort, add(b, &r{R: 5}))
			}
			first, load := loaded()
			viewtest.Expect(b, &series(b, add(b, &se{Effort: 3}), first).Flow, constant(3/seen))
			viewtest.Expect(b, &load.Flow, constant(math.Sqrt(9/seen/5))) // The power is passed on.
			first, load = loaded()
			viewtest.Expect(b, &parallel(b, add(b, &sf{Flow: 3}), first).Effort, constant(3*seen))
			viewtest.Expect(b, &load.Flow, constant(math.Sqrt(9*seen/5)))
		}
	})
}

func TestModulatedResistorAndTwoPortsFollowTheMaster(t *testing.T) {
	viewtest.Check(t, 2, func(b *bench) {
		resistor, lever, motor := add(b, new(bg.MR[float64, float64])), add(b, new(mtf)), add(b, new(mgy))
		viewtest.Jump(b, 2, 1, 4, port(&resistor.In), &lever.In, &motor.In)
		bond(b, lever, add(b, &r{R: 1}))
		bond(b, motor, add(b, &r{R: 1}))
		for load, flows := range []struct {
			of            head
			before, after float64
		}{{resistor, 4, 2}, {lever, 2, 0.5}, {motor, 2, 0.5}} {
			effort := float64(load + 1)
			viewtest.Expect(b, &series(b, add(b, &se{Effort: 8 * effort}), flows.of).Flow,
				jumping(constant(flows.before*effort), constant(flows.after*effort)))
		}
	})
}

func TestModulatedStoresKeepTheirContentThroughAJump(t *testing.T) {
	viewtest.Check(t, 2, func(b *bench) {
		spring, mass := add(b, new(bg.MC[float64, float64])), add(b, new(bg.MI[float64, float64]))
		viewtest.Jump(b, 2, 1, 0.5, port(&spring.In), &mass.In)
		bond(b, add(b, &sf{Flow: 1}), spring)
		bond(b, add(b, &se{Effort: 1}), mass)
		want := jumping(func(t float64) float64 { return t / 2 }, func(t float64) float64 { return 2 * t })
		viewtest.Expect(b, &spring.Effort, want)
		viewtest.Expect(b, &mass.Flow, want)
	})
}

func TestAResistanceThatFollowsTheFlowIsQuadraticDrag(t *testing.T) {
	viewtest.Check(t, 3, func(b *bench) { // v' = 1 - v²
		drag := add(b, new(bg.MR[float64, float64]))
		body := series(b, add(b, &se{Effort: 1}), add(b, &i{I: 1}), drag)
		kernel.Connect(b.W, &body.Flow, &drag.In)
		viewtest.Expect(b, &body.Flow, math.Tanh)
	})
}

func TestAComplianceFromTheSameGraph(t *testing.T) {
	viewtest.Check(t, 3, func(b *bench) { // The displacement is t, and the compliance 1 + t.
		spring, clock := add(b, new(bg.MC[float64, float64])), add(b, &c{C: 1, Initial: 1})
		series(b, add(b, &sf{Flow: 1}), spring, clock)
		kernel.Connect(b.W, &clock.Effort, &spring.In)
		viewtest.Expect(b, &spring.Effort, func(t float64) float64 { return t / (1 + t) })
	})
}

// Euler's equations of a free top are gyrators that its own speeds modulate. With two equal inertias it precesses evenly.
func TestASpinningTopPrecesses(t *testing.T) {
	viewtest.Check(t, 5, func(b *bench) {
		x, y := add(b, &i{I: 2, Initial: 0.3}), add(b, &i{I: 2})
		spin, coupling := add(b, &i{I: 1, Initial: 3}), add(b, new(mgy))
		series(b, nil, spin, add(b, &r{}))
		kernel.Connect(b.W, &spin.Flow, &coupling.In)
		series(b, nil, x, coupling)
		series(b, coupling, y)
		viewtest.Expect(b, &x.Flow, func(t float64) float64 { return 0.3 * math.Cos(1.5*t) })
		viewtest.Expect(b, &y.Flow, func(t float64) float64 { return 0.3 * math.Sin(1.5*t) })
	})
}

func TestAThresholdTellsOfACrossing(t *testing.T) {
	viewtest.Check(t, 10, func(b *bench) {
		spring, above := add(b, &c{C: 1, Initial: 1}), add(b, &bg.Threshold[float64]{Low: -0.5, High: 0.5})
		series(b, nil, spring, add(b, &i{I: 1}))
		kernel.Connect(b.W, &spring.Effort, &above.In)
		viewtest.Expect(b, &above.Out, func(t float64) float64 { return viewtest.Number(math.Cos(t-math.Pi/6) > 0) })
	})
}
