package lsf_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/internal/network/view/viewtest"
	"github.com/fmugen/fmugen/mocs/lsf"
)

func TestGainSumAndConvertAreArithmetic(t *testing.T) {
	viewtest.Check(t, 5, func(b *bench) {
		gain, weighted := viewtest.Add(b, &lsf.Gain[float64]{K: -3}), sum(b, 2, 0.5)
		plain := viewtest.Add(b, &lsf.Sum[float64]{In: make([]lsf.In[float64], 2)})
		sensor := viewtest.Add(b, &lsf.Convert[float64, unit.Voltage]{K: 0.1, Offset: 2})
		feed(b, sine, &gain.In, &plain.In[0])
		kernel.Connect(b.W, &gain.Out, &weighted.In[0])
		kernel.Tie(b.W, &weighted.In[1], 8)
		kernel.Connect(b.W, &weighted.Out, &plain.In[1])
		kernel.Connect(b.W, &plain.Out, &sensor.In)
		viewtest.Expect(b, &weighted.Out, func(t float64) float64 { return 4 - 6*math.Sin(t) })
		viewtest.Expect(b, &sensor.Out, func(t float64) float64 { return 2.4 - 0.5*math.Sin(t) })
	})
}

func TestAnAlgebraicLoopNeedsNoDelay(t *testing.T) {
	viewtest.Check(t, 5, func(b *bench) {
		miss, gain := sum(b, 1, -1), viewtest.Add(b, &lsf.Gain[float64]{K: 9})
		feed(b, sine, &miss.In[0])
		kernel.Connect(b.W, &miss.Out, &gain.In)
		kernel.Connect(b.W, &gain.Out, &miss.In[1])
		viewtest.Expect(b, &gain.Out, func(t float64) float64 { return 0.9 * math.Sin(t) })
	})
}

func TestTwoIntegratorsOscillateFromTheirInitialValues(t *testing.T) {
	viewtest.Check(t, 10, func(b *bench) {
		x, v := viewtest.Add(b, &lsf.Integrator[float64]{Initial: 3}), viewtest.Add(b, &lsf.Integrator[float64]{Initial: 4})
		spring := viewtest.Add(b, &lsf.Gain[float64]{K: -1})
		kernel.Connect(b.W, &v.Out, &x.In)
		kernel.Connect(b.W, &x.Out, &spring.In)
		kernel.Connect(b.W, &spring.Out, &v.In)
		viewtest.Expect(b, &x.Out, func(t float64) float64 { return 3*math.Cos(t) + 4*math.Sin(t) })
	})
}

func TestDerivativeOfASineAndOfARampWithCorners(t *testing.T) {
	viewtest.Check(t, 5, func(b *bench) {
		smooth, cornered := viewtest.Add(b, new(lsf.Derivative[float64])), viewtest.Add(b, new(lsf.Derivative[float64]))
		feed(b, sine, &smooth.In)
		feed(b, en.PWL{{Time: 1}, {Time: 3, Value: 5}}, &cornered.In)
		viewtest.Expect(b, &smooth.Out, math.Cos)
		viewtest.Expect(b, &cornered.Out, func(t float64) float64 { return 2.5 * viewtest.Number(t > 1 && t < 3) })
	})
}

func TestAnIntegratorTakesTheImpulseOfADerivative(t *testing.T) {
	viewtest.Check(t, 5, func(b *bench) {
		d, i := viewtest.Add(b, new(lsf.Derivative[float64])), viewtest.Add(b, new(lsf.Integrator[float64]))
		feed(b, en.PWL{{Time: 2}, {Time: 2, Value: 7}}, &d.In)
		kernel.Connect(b.W, &d.Out, &i.In)
		viewtest.Expect(b, &i.Out, func(t float64) float64 { return 7 * viewtest.Number(t > 2) })
	})
}

func TestDelayShiftsItsInput(t *testing.T) {
	for _, delay := range []float64{1.2345, 0.001} { // The second is below the step of TDF.
		viewtest.Check(t, 3, func(b *bench) {
			d := viewtest.Add(b, &lsf.Delay[float64]{Time: unit.Time(delay), Initial: -0.5})
			feed(b, sine, &d.In)
			viewtest.Expect(b, &d.Out, func(t float64) float64 {
				if t < delay {
					return -0.5
				}
				return math.Sin(t - delay)
			})
		})
	}
}

// y'(t) = -y(t-1), with y = 1 up to the start, has the solution Σ (-(t-k+1))ᵏ/k! over all k < t+1.
func TestADelayInALoop(t *testing.T) {
	viewtest.Check(t, 6, func(b *bench) {
		y, d := viewtest.Add(b, &lsf.Integrator[float64]{Initial: 1}), viewtest.Add(b, &lsf.Delay[float64]{Time: 1, Initial: 1})
		negate := viewtest.Add(b, &lsf.Gain[float64]{K: -1})
		kernel.Connect(b.W, &y.Out, &d.In)
		kernel.Connect(b.W, &d.Out, &negate.In)
		kernel.Connect(b.W, &negate.Out, &y.In)
		viewtest.Expect(b, &y.Out, func(t float64) (y float64) {
			for k := 0.0; k < t+1; k++ {
				y += math.Pow(k-1-t, k) / math.Gamma(k+1)
			}
			return y
		})
	})
}

func TestTheMasterSetsAGainAndSelectsAnInput(t *testing.T) {
	viewtest.Check(t, 5, func(b *bench) {
		gain, choice := viewtest.Add(b, new(lsf.VariableGain[float64])), viewtest.Add(b, new(lsf.Select[float64]))
		feed(b, sine, &gain.In)
		viewtest.Jump(b, 2, 1, -4, port(&gain.K))
		viewtest.Jump(b, true, 3, false, kernel.PortOf[bool](&choice.Condition))
		kernel.Connect(b.W, &gain.Out, &choice.IfTrue)
		kernel.Tie(b.W, &choice.IfFalse, 0.25)
		viewtest.Expect(b, &choice.Out, func(t float64) float64 {
			switch {
			case t < 1:
				return 2 * math.Sin(t)
			case t < 3:
				return -4 * math.Sin(t)
			}
			return 0.25
		})
	})
}

func TestAGainFromTheSameDiagramMultiplies(t *testing.T) {
	viewtest.Check(t, 0.9, func(b *bench) { // y' = y², from 1/2
		y, square := viewtest.Add(b, &lsf.Integrator[float64]{Initial: 0.5}), viewtest.Add(b, new(lsf.VariableGain[float64]))
		kernel.Connect(b.W, &y.Out, &square.In, &square.K)
		kernel.Connect(b.W, &square.Out, &y.In)
		viewtest.Expect(b, &y.Out, func(t float64) float64 { return 1 / (2 - t) })
	})
}

// Under TDF a jump of a number is a ramp over the step before it, which adds half a step to the integral.
func TestAnInputIsHeldUnderDEAndJoinedByLinesUnderTDF(t *testing.T) {
	viewtest.Check(t, 2, func(b *bench) {
		y := viewtest.Add(b, new(lsf.Integrator[float64]))
		viewtest.Jump(b, 0, 1, 1, port(&y.In))
		viewtest.Expect(b, &y.Out, func(t float64) float64 { return max(t-1+float64(b.Step)/2, 0) })
	})
}

func TestAThresholdInALoopMakesATriangle(t *testing.T) {
	viewtest.Check(t, 10, func(b *bench) {
		y, slope := viewtest.Add(b, new(lsf.Integrator[float64])), viewtest.Add(b, new(lsf.Select[float64]))
		falling := viewtest.Add(b, &lsf.Threshold[float64]{Low: -math.Pi / 2, High: math.Pi / 2})
		kernel.Connect(b.W, &y.Out, &falling.In)
		kernel.Connect(b.W, &falling.Out, &slope.Condition)
		kernel.Tie(b.W, &slope.IfTrue, -1)
		kernel.Tie(b.W, &slope.IfFalse, 1)
		kernel.Connect(b.W, &slope.Out, &y.In)
		viewtest.Expect(b, &y.Out, func(t float64) float64 { return math.Asin(math.Sin(t)) })
		viewtest.Expect(b, &falling.Out, func(t float64) float64 { return viewtest.Number(math.Cos(t) < 0) })
	})
}

func TestAThresholdStartsFromItsInitialValue(t *testing.T) {
	viewtest.Check(t, 5, func(b *bench) {
		above := viewtest.Add(b, &lsf.Threshold[float64]{Low: -0.5, High: 0.5})
		above.Out.Init(true)
		feed(b, sine, &above.In)
		viewtest.Expect(b, &above.Out, func(t float64) float64 { return viewtest.Number(t < 7*math.Pi/6) })
	})
}

// A sample is a whole radian here, so one step for each would be far off.
func TestSettingsRefineTheStepsUnderTDF(t *testing.T) {
	for _, set := range []func(*lsf.Settings[float64]){
		func(s *lsf.Settings[float64]) { s.MaxStep = 0.01 },
		func(s *lsf.Settings[float64]) { s.Tolerance = 1e-7 },
	} {
		var got func() float64
		sim, err := viewtest.New(1, func(b *bench) {
			y, settings := viewtest.Add(b, new(lsf.Integrator[float64])), viewtest.Add(b, new(lsf.Settings[float64]))
			set(settings)
			feed(b, sine, &y.In, &settings.In)
			got = viewtest.Watch(b, &y.Out)
		}).Start()
		if err == nil {
			err = sim.AdvanceTo(3)
		}
		if want := 1 - math.Cos(3); err != nil || math.Abs(got()-want) > 1e-4 {
			t.Fatalf("the integral is %g (%v), want %g", got(), err, want)
		}
	}
}
