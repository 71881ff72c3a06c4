package spice

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel/modeltest"
)

func TestWhatTheOperatingPointLeavesOpenStartsEmpty(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		time unit.Time
		want float64
	}{
		"a divider":                     {"V1 a 0 8\nC1 a b 1p\nC2 0 b 3p\n.save v(b)", 0, 2},
		"an island with a source":       {"V1 a 0 8\nC1 a b 1u\nV2 b c 2\nR1 c d 1m\nC2 d e 2u\nC3 e 0 2u\n.save v(e)", 1, 1.5},
		"a divider at a gate":           {"V1 a 0 8\nC1 a g 1n\nC2 g 0 3n\nR1 a d 1k\nC3 d 0 1\nM1 d g 0 0 n\n.model n NMOS(vto=1 kp=2m)\n.save v(d)", 0, 7},
		"a charging capacitor":          {"I1 0 a 2m\nC1 a 0 1m\n.save v(a)", 3, 6},
		"an open integrator":            {"V1 a 0 2\nG1 0 b a 0 1m\nC1 b 0 1m\n.save v(b)", 3, 6},
		"an integrator with feedback":   {"V1 a 0 2\nG1 0 b a b 1m\nC1 b 0 1m\nC2 b c 1u\nC3 c 0 1u\n.save v(c)", 0, 1},
		"an inductor across a source":   {"V1 a 0 2\nL1 a 0 4\n.save i(l1)", 3, 1.5},
		"one across an amplifier":       {"V1 a 0 2\nE1 b 0 a 0 3\nL1 b 0 4\n.save i(l1)", 2, 3},
		"one behind a law's resistance": {"V1 a 0 2\nH1 a b V2 10\nL1 b c 1\nV2 c 0 0\n.save i(v2)", 0, 0.2},
		"inductors in parallel":         {"I1 0 a 4\nL1 a 0 1m\nL2 0 b 1m\nL3 a b 2m\n.save i(l1)", 1, 3},
		"coupled ones in parallel":      {"I1 0 a 4\nL1 a 0 1\nL2 a 0 4\nK1 L1 L2 0.25\n.save i(l1)", 1, 3.5},
		"a transformer on a source":     {"V1 a 0 2\nL1 a 0 1\nL2 b 0 4\nK1 L1 L2 0.5\nR1 b 0 10\n.save v(b)", 0, 2},
	} {
		expectNear(t, name, onlyOutputAt(t, c.text, c.time), c.want, 1e-6)
	}
}

func TestACircuitWithADividerRollsBack(t *testing.T) {
	n := mustLoad(t, lowPass+"C2 out mid 1u\nC3 mid 0 1u\nL1 in 0 1\n")
	if err := modeltest.Check(func() any { return newLoaded(n) }, modeltest.Trial{Stop: 1e-3, Steps: 4}); err != nil {
		t.Error(err)
	}
}

func TestALoadOfConstantPowerStartsAtItsStableVoltage(t *testing.T) {
	const load = "V1 a 0 12\nR1 a b 1\nC1 b 0 100u\nB1 b 0 I=10/v(b)\n.save v(b)"
	expectNear(t, "the voltage", onlyOutputAt(t, load, 1e-2), 6+math.Sqrt(26), 1e-4)
}
