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

var never = math.Inf(1)

// The pumps of these tests mostly deliver one metre of tube in a second.

func TestDyePassesEachPartInItsVolumeOverTheFlow(t *testing.T) {
	viewtest.Check(t, 10, func(b *bench) {
		inlet := arrives(b, inject(b, pump(b, volume, nil)), 0)
		chamber, slit := add(b, &pfn.Chamber{Volume: 3 * volume}), add(b, &pfn.RectangularChannel{Length: 4, Width: volume / 2e-4, Height: 1e-4})
		meter := add(b, new(pfn.Flowmeter))
		at := arrives(b, tube(b, inlet, 1.5), 1.5)
		at = arrives(b, between(b, &chamber.N, &chamber.P, at), 4.5) // It is mounted backwards.
		at = arrives(b, between(b, &meter.P, &meter.N, at), 4.5)
		drain(b, arrives(b, between(b, &slit.P, &slit.N, at), 6.5))
	})
}

func TestDyeSplitsAndTheFirstFrontCounts(t *testing.T) {
	viewtest.Check(t, 10, func(b *bench) {
		fork := inject(b, pump(b, volume, nil))
		short := arrives(b, tube(b, fork, 1), 4.0/3) // It takes 3/4 of the flow.
		kernel.Connect(b.W, short, tube(b, arrives(b, tube(b, fork, 2), 8), 1))
		drain(b, arrives(b, tube(b, short, 1), 7.0/3))
	})
}

func TestDyeGoesNeitherUpstreamNorIntoADeadEnd(t *testing.T) {
	viewtest.Check(t, 10, func(b *bench) {
		meter := add(b, new(pfn.Flowmeter))
		upstream := arrives(b, tube(b, arrives(b, pump(b, volume, nil), never), 0.1), never)
		middle := inject(b, between(b, &meter.P, &meter.N, upstream))
		arrives(b, tube(b, middle, 1e-3), never)
		arrives(b, valve(b, middle, 1, true), never)
		drain(b, arrives(b, tube(b, middle, 2), 2))
	})
}

func TestDyeWaitsForItsInjectionAndForAValve(t *testing.T) {
	viewtest.Check(t, 10, func(b *bench) {
		inlet, dye := tank(b, volume*resistance), add(b, new(pfn.Dye))
		join(b, &dye.P, inlet)
		viewtest.Jump(b, false, 2, true, kernel.PortOf[bool](&dye.Inject))
		drain(b, arrives(b, tube(b, inlet, 1), 3))
		drain(b, arrives(b, tube(b, arrives(b, valve(b, inlet, 4, true), 4), 2), 8))
	})
}

func TestAFrontFollowsAVaryingFlow(t *testing.T) {
	viewtest.Check(t, 5, func(b *bench) { // It has come t²/2 metres.
		inlet := inject(b, pump(b, 0, en.PWL{{}, {Time: 10, Value: 10 * volume}}))
		drain(b, arrives(b, tube(b, arrives(b, tube(b, inlet, 1), math.Sqrt2), 4), math.Sqrt(10)))
	})
}

func TestAReversedFlowTakesAFrontBackButNotBeyondItsStart(t *testing.T) {
	for back, arrival := range map[float64]float64{0.5: 1 + 0.5 + 1.5, 3: 1 + 3 + 2} {
		viewtest.Check(t, 10, func(b *bench) {
			reversal := en.Pulse{Pulsed: -2 * volume, Delay: 1, Width: back}
			drain(b, arrives(b, tube(b, inject(b, pump(b, volume, reversal)), 2), arrival))
		})
	}
}

func TestDyeGoesRoundThroughAPump(t *testing.T) {
	viewtest.Check(t, 10, func(b *bench) {
		p := add(b, &pfn.FlowSource{Flow: volume})
		start := inject(b, tube(b, arrives(b, wet(b, &p.P), 2), 1))
		kernel.Connect(b.W, tube(b, start, 2), &p.N)
		drain(b, start)
	})
}

// In a fan of tubes from one tank, a tube of length l has the speed 1/l, whatever the others do.
func TestRandomFansOfTubes(t *testing.T) {
	for seed := range uint64(8) {
		err := viewtest.Compare(10, func(b *bench) {
			r := rand.New(rand.NewPCG(seed, 0))
			inlet := inject(b, tank(b, volume*resistance))
			for range 1 + r.IntN(3) {
				first, second := 0.1+r.Float64(), 0.1+r.Float64()
				length := first + second
				drain(b, arrives(b, tube(b, arrives(b, tube(b, inlet, first), first*length), second), length*length))
			}
		})
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

// Fluid sloshes and stands still in a mesh of valves and stiff chambers. A tube beside it, on the same tank, must not notice.
func TestARandomMeshNeitherStallsNorDisturbsItsNeighbour(t *testing.T) {
	for seed := range uint64(3) {
		err := viewtest.Compare(5, func(b *bench) {
			r := rand.New(rand.NewPCG(seed, 1))
			inlet := inject(b, tank(b, volume*resistance))
			drain(b, arrives(b, tube(b, inlet, 2), 4))
			shaker := add(b, &pfn.FlowSource{Waveform: en.Sine{Amplitude: volume, Frequency: 0.5}})
			nodes := []place{between(b, &shaker.N, &shaker.P, nil)}
			kernel.Connect(b.W, tube(b, inlet, 1), nodes[0])
			for range 6 {
				at := nodes[r.IntN(len(nodes))]
				if r.IntN(2) == 0 {
					at = valve(b, at, unit.Time(1+r.IntN(4)), r.IntN(2) == 0)
				}
				c := add(b, &pfn.Chamber{Volume: volume, Compliance: math.Pow(10, -6*r.Float64()) / resistance})
				if nodes = append(nodes, between(b, &c.P, &c.N, at)); r.IntN(3) == 0 {
					kernel.Connect(b.W, tube(b, &c.N, 1), nodes[r.IntN(len(nodes))])
				}
			}
		})
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}
