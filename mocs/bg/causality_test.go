package bg_test

import (
	"math"
	"strings"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/bg"
	"github.com/fmugen/fmugen/mocs/internal/network/view/viewtest"
)

// geared joins two masses rigidly. The second has twice the speed, so together they are a mass of 1 + 4·0.5.
func geared(b *bench) {
	first, second, gear := add(b, &i{I: 1, Initial: 6}), add(b, &i{I: 0.5}), add(b, &tf{Ratio: 2})
	series(b, add(b, &se{Effort: 1.5}), first, gear)
	bond(b, gear, second)
	viewtest.Expect(b, &first.Flow, func(t float64) float64 { return 2 + t/2 }) // The momentum is shared at the start.
	viewtest.Expect(b, &second.Flow, func(t float64) float64 { return 4 + t })
}

func TestDerivativeCausalityIsSolved(t *testing.T) {
	viewtest.Check(t, 5, geared)
	viewtest.Check(t, 5, func(b *bench) {
		flow := series(b, add(b, &se{Waveform: sine}), add(b, &c{C: 3}))
		effort := parallel(b, add(b, &sf{Waveform: sine}), add(b, &i{I: 3}))
		viewtest.Expect(b, &flow.Flow, func(t float64) float64 { return 3 * math.Cos(t) })
		viewtest.Expect(b, &effort.Effort, func(t float64) float64 { return 3 * math.Cos(t) })
	})
}

func TestOnlyDerivativeCausalityIsLogged(t *testing.T) {
	var messages []string
	_, err := kernel.New(viewtest.New(0, geared), kernel.Options{Log: func(path, text string) { messages = append(messages, path+": "+text) }})
	if err != nil || len(messages) != 1 || !strings.HasPrefix(messages[0], "parts[1]: derivative causality: its flow follows from parts[0]") {
		t.Errorf("the log is %q, and the error %v", messages, err)
	}
}

// A bridge is a loop of junctions, and its resistors leave the causality open.
func TestAWheatstoneBridge(t *testing.T) {
	viewtest.Check(t, 1, func(b *bench) {
		top := parallel(b, add(b, &se{Effort: 10}))
		left, right := parallel(b, nil, add(b, &r{R: 2})), parallel(b, nil, add(b, &r{R: 4}))
		series(b, top, add(b, &r{R: 1}), left)
		series(b, top, add(b, &r{R: 3}), right)
		across := series(b, left, add(b, &r{R: 5}), right)
		// By Thévenin, 20/3 behind 2/3 drives against 40/7 behind 12/7.
		viewtest.Expect(b, &across.Flow, constant((20.0/3-40.0/7)/(2.0/3+12.0/7+5)))
	})
}

func TestAJunctionOfManyBonds(t *testing.T) {
	const n = 2000
	var got func() float64
	sim, err := viewtest.New(0, func(b *bench) {
		node := parallel(b, add(b, &sf{Flow: n}))
		for range n {
			bond(b, node, add(b, &r{R: 3}))
		}
		got = viewtest.Watch(b, &node.Effort)
	}).Start()
	if err == nil {
		err = sim.AdvanceTo(1)
	}
	if err != nil || math.Abs(got()-3) > 1e-9 {
		t.Fatalf("the effort is %g (%v), want 3", got(), err)
	}
}

func TestSourcesInConflictAreNamed(t *testing.T) {
	const cure = "remove a source, or add an R"
	viewtest.Fails(t, 0, func(b *bench) {
		first, second := add(b, &se{Effort: 1}), add(b, &se{Effort: 2})
		bond(b, second, parallel(b, first, add(b, &r{R: 1})))
	}, "parts[3]: causal conflict", "parts[0] and parts[1]", cure)
	viewtest.Fails(t, 0, func(b *bench) { // Nothing takes the difference of two efforts.
		first, second := add(b, &se{Effort: 1}), add(b, &se{Effort: 2})
		bond(b, second, series(b, first))
	}, "parts[2]: causal conflict", "parts[0] and parts[1]", cure)
	viewtest.Fails(t, 0, func(b *bench) { // A gyrator turns the effort into a second flow.
		effort, flow, motor := add(b, &se{Effort: 1}), add(b, &sf{Flow: 2}), add(b, &gy{Ratio: 1})
		bond(b, effort, motor)
		bond(b, flow, series(b, motor, add(b, &r{R: 1})))
	}, "causal conflict", "parts[0]", "parts[1]", cure)
}

func TestWrongBondsAndSettingsAreRefusedWithPathAndCure(t *testing.T) {
	driven := func(element head) func(*bench) {
		return func(b *bench) {
			b.Parts = append(b.Parts, element)
			bond(b, add(b, new(se)), element)
		}
	}
	for text, build := range map[string]func(*bench){
		"it has 0 bonds; draw exactly one":   func(b *bench) { add(b, &r{R: 1}) },
		"it has 2 bonds; draw exactly one":   func(b *bench) { bond(b, add(b, new(se)), add(b, &r{R: 1}), add(b, &r{R: 1})) },
		"it has no bond; draw one":           func(b *bench) { add(b, new(zero)) },
		"a bond leads from it to itself":     func(b *bench) { j := add(b, new(one)); bond(b, j, j) },
		"1 bonds point to it and 0 start at": driven(&tf{Ratio: 1}),
		"C is 0; give it a value":            driven(new(c)),
		"I has the value +Inf; give":         driven(&i{I: math.Inf(1)}),
		"R has the value NaN; give":          driven(&r{R: math.NaN()}),
		"Ratio is 0, so it passes no power": func(b *bench) {
			motor := add(b, new(gy))
			bond(b, add(b, new(se)), motor)
			bond(b, motor, add(b, &r{R: 1}))
		},
		"its In is not connected to a continuous BG output": func(b *bench) { kernel.Tie(b.W, &add(b, new(bg.Settings[float64])).In, 0) },
	} {
		viewtest.Fails(t, 0, build, "parts[0]: "+text)
	}
}

func TestAShortCircuitIsNamedWithItsTime(t *testing.T) {
	viewtest.Fails(t, 2, func(b *bench) {
		source, resistor := add(b, &se{Effort: 1}), add(b, new(bg.MR[float64, float64]))
		viewtest.Watch(b, &series(b, source, resistor).Flow)
		viewtest.Jump(b, 1, 1.5, 0, port(&resistor.In))
	}, "t = 1.5 s", "do not determine the flow from parts[")
}
