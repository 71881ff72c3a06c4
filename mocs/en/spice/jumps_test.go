package spice

import (
	"math"
	"strings"
	"testing"
)

func TestAFormulaSeesANarrowWindow(t *testing.T) {
	const window = "V1 a 0 PWL(0 0 1 1)\nB1 0 c I=(v(a)>0.503 && v(a)<0.506) ? 1m : 0\nC1 c 0 1u\n.save v(c)\n.tran 1m 1 uic"
	expectNear(t, "the charge of 3 ms", onlyOutputAt(t, window, 0.6), 3, 1e-3)
}

const schmitt = "B1 out 0 V=v(p)>v(f) ? 5 : -5\nR1 out p 9k\nR2 p 0 1k\nR3 out f 1k\n"

func TestAFormulaTakesNoValueBetweenTheSidesOfItsJump(t *testing.T) {
	expectNear(t, "the output", onlyOutputAt(t, schmitt+"V1 f 0 0\n.save v(out)", 0), -5, 1e-9)
}

func TestAComparatorWithFeedbackOscillates(t *testing.T) {
	const tau = 1e-4
	first, half := tau*math.Log(5.1/4.5), tau*math.Log(5.5/4.5)
	got := onlyOutputAt(t, schmitt+"C1 f 0 100n ic=0.1\n.save v(f)\n.tran 1u 1m uic", 2e-4)
	expectNear(t, "the voltage", got, -5+5.5*math.Exp(-(2e-4-first-9*half)/tau), 2e-3)
}

func TestAJumpThatUndoesItsCauseIsAnError(t *testing.T) {
	n := mustLoad(t, "title\nB1 out 0 V=v(f)<1 ? 5 : 0\nR1 out f 1k\nC1 f 0 100n\n.tran 1u 3m uic")
	err := mustStart(t, &alone{n.New()}).AdvanceTo(3e-3)
	for _, word := range []string{"does not converge", "b1", "t = 2.23"} { // RC ln(5/4)
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("got the error %v, want one with %q", err, word)
		}
	}
}
