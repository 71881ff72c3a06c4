package integrate

import (
	"math"
	"testing"
)

// problem is a system with a clock.
type problem struct {
	now   float64
	rates func(t float64, x, dst []float64)
}

func (p *problem) Rates(offset float64, x, dst []float64) bool {
	p.rates(p.now+offset, x, dst)
	return true
}

// The problem is x' = -2t x², whose solution is 1/(1 + t²).
func TestOrdersOfTheStepAndOfItsCurve(t *testing.T) {
	const start = 1.0
	exact := func(t float64) float64 { return 1 / (1 + t*t) }
	for _, c := range []struct {
		stiff           bool
		atEnd, onTheWay float64 // the orders of the local errors
	}{{false, 6, 5}, {true, 6, 4}} {
		errorsWith := func(h float64) (atEnd, onTheWay float64) {
			s := New(&problem{start, func(t float64, x, dst []float64) { dst[0] = -2 * t * x[0] * x[0] }}, []float64{1}, 1e-13)
			s.X[0], s.switcher.stiff = exact(start), c.stiff
			if outcome := s.StepExactly(h); outcome != Stepped {
				t.Fatalf("outcome %d", outcome)
			}
			for _, share := range []float64{0.2, 0.4, 0.6, 0.8} {
				onTheWay = max(onTheWay, math.Abs(s.StateAt(share*h, 0)-exact(start+share*h)))
			}
			return math.Abs(s.StateAt(h, 0) - exact(start+h)), onTheWay
		}
		longEnd, longWay := errorsWith(0.04)
		shortEnd, shortWay := errorsWith(0.02)
		atEnd, onTheWay := math.Log2(longEnd/shortEnd), math.Log2(longWay/shortWay)
		if !(atEnd > c.atEnd-0.5 && onTheWay > c.onTheWay-0.5) {
			t.Errorf("stiff %v: orders %.2f and %.2f, want %g and %g", c.stiff, atEnd, onTheWay, c.atEnd, c.onTheWay)
		}
	}
}

func TestSwitchesToTheImplicitMethodAndBack(t *testing.T) {
	p := &problem{rates: func(t float64, x, dst []float64) {
		decay := 1 + 1e6*math.Exp(-(t-10)*(t-10))
		dst[0] = -decay*(x[0]-math.Sin(3*t)) + 3*math.Cos(3*t)
	}}
	s, steps := New(p, []float64{0}, 1e-8), 0
	for _, want := range []struct {
		until float64
		stiff bool
	}{{3, false}, {10, true}, {20, false}} {
		for ; p.now < want.until; steps++ {
			h, outcome := s.Step(math.Inf(1))
			if off := math.Abs(s.StateAt(h/2, 0) - math.Sin(3*(p.now+h/2))); outcome != Stepped || off > 1e-7 {
				t.Fatalf("at %g: outcome %d, off by %g", p.now, outcome, off)
			}
			s.Advance(h)
			p.now += h
		}
		if s.switcher.stiff != want.stiff {
			t.Errorf("at %g, stiff is %v", p.now, s.switcher.stiff)
		}
	}
	if steps > 2000 {
		t.Errorf("%d steps; the explicit method alone needs 500,000", steps)
	}
}
