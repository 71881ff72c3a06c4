package pfn_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/internal/network/view/viewtest"
	"github.com/fmugen/fmugen/mocs/pfn"
)

func TestARoundChannelObeysHagenAndPoiseuille(t *testing.T) {
	viewtest.Check(t, 1, func(b *bench) {
		viewtest.Expect(b, drain(b, tube(b, tank(b, 200), 0.1)), constant(200/(0.1*resistance)))
		inlet := pump(b, float64(0.014*pfn.MillilitrePerMinute), nil)
		pfn.Vent(b.W, tube(b, inlet, 0.1))
		viewtest.Expect(b, gauge(b, inlet), constant(0.014e-6/60*0.1*resistance))
	})
}

// Laminar ducts are tabulated by f·Re = Δp D²/(2 μ L v), with the hydraulic diameter D. It is 24 between wide plates.
func TestRectangularChannelsHaveTheKnownFrictionFactors(t *testing.T) {
	for aspect, fRe := range map[float64]float64{1: 14.227, 2: 15.548, 0.25: 18.233, 8: 20.585, 1e6: 24} {
		const height, length = 1e-4, 0.05
		width := aspect * height
		diameter := 2 * width * height / (width + height)
		viewtest.Check(t, 1, func(b *bench) {
			c := add(b, &pfn.RectangularChannel{Length: length, Width: unit.Length(width), Height: height})
			speed := 200 * diameter * diameter / (2 * water * length * fRe)
			viewtest.Expect(b, drain(b, between(b, &c.P, &c.N, tank(b, 200))), constant(speed*width*height))
		})
	}
}

func TestAChamberResistsAsACubeDoes(t *testing.T) {
	viewtest.Check(t, 1, func(b *bench) {
		const side, fRe = 2e-3, 14.227
		c := add(b, &pfn.Chamber{Volume: side * side * side})
		viewtest.Expect(b, drain(b, between(b, &c.P, &c.N, tank(b, 1))), constant(side*side*side/(2*water*fRe)))
	})
}

// branch adds a random network of tubes in series and in parallel, and returns the length of the tube that it equals.
func branch(b *bench, r *rand.Rand, from place, depth int) (to place, length float64) {
	if depth == 0 {
		length = math.Pow(10, -3*r.Float64())
		return tube(b, from, length), length
	}
	to, first := branch(b, r, from, depth-1)
	if r.IntN(2) == 0 {
		to, length = branch(b, r, to, r.IntN(depth))
		return to, first + length
	}
	beside, second := branch(b, r, from, r.IntN(depth))
	kernel.Connect(b.W, to, beside)
	return to, first * second / (first + second)
}

func TestRandomNetworksAddUpInSeriesAndInParallel(t *testing.T) {
	for seed := range uint64(15) {
		err := viewtest.Compare(1, func(b *bench) {
			outlet, length := branch(b, rand.New(rand.NewPCG(seed, 0)), tank(b, 400), 5)
			viewtest.Expect(b, drain(b, outlet), constant(400/(length*resistance)))
		})
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestACompliantChamberFillsAndTripsAThreshold(t *testing.T) {
	viewtest.Check(t, 10, func(b *bench) {
		const tau = 2
		c, full := add(b, &pfn.Chamber{Volume: 1e-8, Compliance: tau / resistance}), add(b, &pfn.Threshold{Low: 50, High: 100})
		inside := between(b, &c.P, &c.N, tube(b, tank(b, 200), 1))
		pfn.Vent(b.W, between(b, &full.P, &full.N, inside))
		viewtest.Expect(b, gauge(b, inside), func(t float64) float64 { return 200 - 200*math.Exp(-t/tau) })
		viewtest.Expect(b, &full.Out, from(tau*math.Ln2, 0, 1))
	})
}

func TestValvesSwitchTheFlow(t *testing.T) {
	viewtest.Check(t, 4, func(b *bench) {
		fork := tube(b, tank(b, 300), 1)
		total := add(b, new(pfn.Flowmeter))
		fork = between(b, &total.P, &total.N, fork)
		closing, opening := drain(b, tube(b, valve(b, fork, 2, false), 2)), drain(b, tube(b, valve(b, fork, 2, true), 5))
		viewtest.Expect(b, closing, from(2, 100/resistance, 0))
		viewtest.Expect(b, opening, from(2, 0, 50/resistance))
		viewtest.Expect(b, &total.Out, from(2, 100/resistance, 50/resistance))
	})
}

func TestAChamberBetweenClosedValvesKeepsItsPressure(t *testing.T) {
	viewtest.Check(t, 4, func(b *bench) {
		c := add(b, &pfn.Chamber{Volume: 1e-8, Compliance: 1 / resistance})
		inside := between(b, &c.P, &c.N, valve(b, tube(b, tank(b, 200), 2), 1, false))
		pfn.Vent(b.W, tube(b, valve(b, inside, 1, false), 2))
		viewtest.Expect(b, gauge(b, inside), func(t float64) float64 { return 100 - 100*math.Exp(-min(t, 1)) })
	})
}

func TestRigidPartsBetweenClosedValvesStopTheFlow(t *testing.T) {
	viewtest.Check(t, 2, func(b *bench) {
		shutIn := tube(b, valve(b, tank(b, 200), 1, false), 1)
		viewtest.Expect(b, drain(b, valve(b, shutIn, 1, false)), from(1, 200/resistance, 0))
	})
}

func TestAnOpenValveHasItsResistance(t *testing.T) {
	viewtest.Check(t, 1, func(b *bench) {
		v := add(b, &pfn.Valve{Resistance: 4e11})
		kernel.Tie(b.W, &v.Open, true)
		viewtest.Expect(b, drain(b, between(b, &v.P, &v.N, tank(b, 200))), constant(5e-10))
	})
}

func TestSourcesFollowTheMasterOrAWaveform(t *testing.T) {
	viewtest.Check(t, 2, func(b *bench) {
		pressure, flow := add(b, new(pfn.DrivenPressure)), add(b, new(pfn.DrivenFlow))
		pfn.Vent(b.W, &pressure.N, &flow.N, tube(b, wet(b, &flow.P), 1))
		viewtest.Jump(b, 200, 1, -400, kernel.PortOf[unit.Pressure](&pressure.In))
		viewtest.Jump(b, 1e-10, 1, 3e-10, kernel.PortOf[pfn.Flow](&flow.In))
		viewtest.Expect(b, drain(b, tube(b, wet(b, &pressure.P), 1)), from(1, 200/resistance, -400/resistance))
		viewtest.Expect(b, gauge(b, &flow.P), from(1, 1e-10*resistance, 3e-10*resistance))

		pulsing := add(b, &pfn.PressureSource{Pressure: 100, Waveform: en.Sine{Amplitude: 50, Frequency: 1}})
		pfn.Vent(b.W, &pulsing.N)
		viewtest.Expect(b, drain(b, tube(b, wet(b, &pulsing.P), 1)), func(t float64) float64 { return (100 + 50*math.Sin(2*math.Pi*t)) / resistance })
	})
}

// A sample is a whole time constant here, so one step for each would be far off.
func TestSettingsRefineTheStepsUnderTDF(t *testing.T) {
	var got func() float64
	sim, err := viewtest.New(1, func(b *bench) {
		c := add(b, &pfn.Chamber{Volume: 1e-8, Compliance: 1 / resistance})
		join(b, &add(b, &pfn.Settings{MaxStep: 0.01}).P, &c.P)
		got = viewtest.Watch(b, gauge(b, between(b, &c.P, &c.N, tube(b, tank(b, 1), 1))))
	}).Start()
	if err == nil {
		err = sim.AdvanceTo(1)
	}
	if want := 1 - 1/math.E; err != nil || math.Abs(got()-want) > 1e-4 {
		t.Fatalf("the pressure is %g (%v), want %g", got(), err, want)
	}
}
