package en_test

import (
	"cmp"
	"fmt"
	"math"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/en"
)

func TestADiodeFollowsShockleysLaw(t *testing.T) {
	for _, volts := range []float64{0.3, 5, 1e4} {
		for _, series := range []float64{0, 20} {
			model := en.DefaultDiode()
			model.N, model.RS = 1.5, series
			got, _ := steady(t, func(d *drawing) {
				d.VoltageSource("v", d.n("in"), ground, en.Constant(volts))
				d.Diode("d", d.n("in"), d.n("out"), model)
				d.Resistor("r", d.n("out"), ground, 100)
				d.show(d.v("out"))
			})
			want := 100 * root(0, 1e3, func(i float64) float64 { return 1.5*thermalVoltage*math.Log1p(i/1e-14) + (100+series)*i - volts })
			near(t, fmt.Sprintf("at %g V behind %g Ω", volts, series), got, want, 1e-8)
		}
	}
}

func TestADiodeBreaksDownAtItsVoltage(t *testing.T) {
	model := en.DefaultDiode()
	model.BV = 5.1
	got, _ := steady(t, func(d *drawing) {
		d.CurrentSource("i", ground, d.n("a"), en.Constant(model.IBV))
		d.Diode("d", ground, d.n("a"), model)
		d.show(d.v("a"))
	})
	near(t, "the voltage", got, 5.1, 1e-7)
}

func TestACapacitorDischargesThroughADiode(t *testing.T) {
	// C v' = -IS (exp(v/Vt) - 1) is linear in exp(-v/Vt).
	want := func(t float64) float64 {
		rate := 1e-14 / (1e-6 * thermalVoltage)
		return -thermalVoltage * math.Log(math.Exp(-0.7/thermalVoltage-rate*t)-math.Expm1(-rate*t))
	}
	follows(t, 1e-2, 1e-5, want, func(d *drawing) {
		d.Capacitor("c", d.n("a"), ground, 1e-6, 0.7)
		d.Diode("d", d.n("a"), ground, en.DefaultDiode())
		d.show(d.v("a"))
	})
}

func TestAJunctionStoresCharge(t *testing.T) {
	depleted, diffused := en.DefaultDiode(), en.DefaultDiode()
	depleted.CJO, diffused.TT = 1e-9, 1e-6
	for name, c := range map[string]struct {
		model   en.DiodeModel
		current float64
		want    func(t float64) float64
	}{
		"depletion": {depleted, -1e-3, func(t float64) float64 { return 1 - (1+5e5*t)*(1+5e5*t) }},
		"diffusion": {diffused, 1e-3, func(t float64) float64 { return thermalVoltage * math.Log1p(-1e11*math.Expm1(-t/1e-6)) }},
	} {
		m := newSketch(func(d *drawing) {
			d.CurrentSource("i", ground, d.n("a"), en.Constant(c.current))
			d.Diode("d", d.n("a"), ground, c.model)
			d.show(d.v("a"))
		})
		sim := start(t, m, kernel.Options{})
		sim.to(1e-7)
		near(t, name, sim.worst(4e-6, m.y, c.want), 0, 2e-5)
	}
}

func TestABridgeFindsItsWayWhileAllDiodesAreOff(t *testing.T) {
	for _, series := range []float64{0, 0.1} {
		model := en.DefaultDiode()
		model.RS = series
		want := func(t float64) float64 {
			volts := math.Abs(10 * math.Sin(2*math.Pi*50*t))
			return 1e3 * root(0, 1, func(i float64) float64 { return 2*thermalVoltage*math.Log1p(i/1e-14) + (1e3+2*series)*i - volts })
		}
		follows(t, 0.03, 2e-5, want, func(d *drawing) {
			d.VoltageSource("v", d.n("a"), d.n("b"), d.Waveform(en.Sine{Amplitude: 10, Frequency: 50}))
			for _, side := range []string{"a", "b"} {
				d.Diode("up"+side, d.n(side), d.n("out"), model)
				d.Diode("down"+side, ground, d.n(side), model)
			}
			d.Resistor("r", d.n("out"), ground, 1e3)
			d.show(d.v("out"))
		})
	}
}

func TestALongChainOfDiodesSharesItsVoltage(t *testing.T) {
	const count = 40 // Newton's matrix is then a sparse one.
	want := func(t float64) float64 {
		return root(-1e-3, 1, func(i float64) float64 { return count*thermalVoltage*math.Log1p(max(i, 0)/1e-14) + 100*i - 30 - 20*t })
	}
	follows(t, 1, 2e-7, want, func(d *drawing) {
		d.VoltageSource("v", d.n("0"), ground, d.Waveform(en.PWL{{Time: 0, Value: 30}, {Time: 1, Value: 50}}))
		for i := range count {
			d.Diode(fmt.Sprint("d", i), d.n(fmt.Sprint(i)), d.n(fmt.Sprint(i+1)), en.DefaultDiode())
		}
		d.Resistor("r", d.n(fmt.Sprint(count)), d.n("meter"), 100)
		d.VoltageSource("meter", d.n("meter"), ground, en.Constant(0))
		d.show(d.Current("meter"))
	})
}

func TestABipolarTransistorAmplifiesItsBaseCurrent(t *testing.T) {
	for _, sign := range []float64{1, -1} {
		model := en.DefaultBJT()
		model.PNP, model.VAF, model.RB = sign < 0, 50, 1e3
		current, vbe := steady(t, func(d *drawing) {
			d.CurrentSource("i", ground, d.n("b"), en.Constant(sign*1e-5))
			d.VoltageSource("v", d.n("c"), ground, en.Constant(sign*5))
			d.BJT("q", d.n("c"), d.n("b"), ground, model)
			d.show(d.Current("v"), d.v("b"))
		})
		want := thermalVoltage * math.Log(1e-3/1e-16)
		near(t, "vbe", sign*vbe, want+1e3*1e-5, 1e-7)
		near(t, "the collector's current", -sign*current, 1e-3*(1+(5-want)/50), 1e-8)
	}
}

func TestAMOSFETFollowsTheSquareLaw(t *testing.T) {
	for _, c := range []struct{ vgs, vds, vbs, want float64 }{
		{0.5, 5, 0, 0},
		{3, 5, 0, 1e-3 / 2 * 4 * 1.1},
		{3, 1, 0, 1e-3 * 1.5 * 1.02},
		{3, 5, -3, 1e-3 / 2 * 1.5 * 1.5 * 1.1}, // The body effect adds 0.5 (√4 - √1).
		{2, -1, -1, -1e-3 * 1.5 * 1.02},        // Drain and source change places.
	} {
		for _, sign := range []float64{1, -1} {
			model := en.DefaultMOSFET()
			model.PMOS, model.VTO, model.KP, model.LAMBDA, model.GAMMA, model.PHI = sign < 0, sign, 1e-3, 0.02, 0.5, 1
			got, _ := steady(t, func(d *drawing) {
				d.VoltageSource("g", d.n("g"), ground, en.Constant(sign*c.vgs))
				d.VoltageSource("d", d.n("d"), ground, en.Constant(sign*c.vds))
				d.VoltageSource("b", d.n("b"), ground, en.Constant(sign*c.vbs))
				d.MOSFET("m", d.n("d"), d.n("g"), ground, d.n("b"), model)
				d.show(d.Current("d"))
			})
			near(t, fmt.Sprint(c, sign), -sign*got, c.want, 1e-10)
		}
	}
}

func TestTheOperatingPointOfALongChainOfInverters(t *testing.T) {
	const count = 41
	first, last := steady(t, func(d *drawing) {
		n, p := en.DefaultMOSFET(), en.DefaultMOSFET()
		n.VTO, p.VTO, p.PMOS = 1, -1, true
		d.VoltageSource("supply", d.n("vdd"), ground, en.Constant(5))
		d.VoltageSource("in", d.n("0"), ground, en.Constant(0))
		for i := range count {
			in, out := d.n(fmt.Sprint(i)), d.n(fmt.Sprint(i+1))
			d.MOSFET(fmt.Sprint("n", i), out, in, ground, ground, n)
			d.MOSFET(fmt.Sprint("p", i), out, in, d.n("vdd"), d.n("vdd"), p)
		}
		d.show(d.v("2"), d.v(fmt.Sprint(count)))
	})
	near(t, "an even stage", first, 0, 1e-6)
	near(t, "the last stage", last, 5, 1e-6)
}

// From 0, plain Newton goes ever further out on an arc tangent, and has no slope to go by on a cube.
func TestShuntsFindAnOperatingPointThatNewtonMisses(t *testing.T) {
	for want, f := range map[float64]func(float64) float64{
		5: func(v float64) float64 { return 1 + math.Atan(v-5) },
		1: func(v float64) float64 { return math.Pow(max(v-0.5, 0), 3) * 8 },
	} {
		got, _ := steady(t, func(d *drawing) {
			d.CurrentSource("i", ground, d.n("a"), en.Constant(1))
			d.CurrentLaw("b", d.n("a"), ground, lawOf(f), d.v("a"))
			d.show(d.v("a"))
		})
		near(t, "the voltage", got, want, 1e-6)
	}
}

// The source fixes the voltage at the first law, so no shunt keeps the second from overflowing.
func TestRaisingTheSourcesFindsAnOperatingPointThatShuntsMiss(t *testing.T) {
	got, _ := steady(t, func(d *drawing) {
		d.VoltageSource("v", d.n("in"), ground, en.Constant(100))
		d.CurrentLaw("b", d.n("in"), d.n("out"), lawOf(func(v float64) float64 { return math.Sinh(20 * v) }), d.Voltage(d.n("in"), d.n("out")))
		d.Resistor("r", d.n("out"), ground, 1)
		d.show(d.v("out"))
	})
	near(t, "the voltage", got, root(0, 100, func(v float64) float64 { return v + math.Asinh(v)/20 - 100 }), 1e-6)
}

// Ideal sources stand on both sides of the law, so neither shunts nor weaker sources tame it. The capacitor does.
func TestPoweringUpFindsAnOperatingPointThatAllElseMisses(t *testing.T) {
	got, _ := steady(t, func(d *drawing) {
		d.Capacitor("c", d.n("a"), ground, 1e-6)
		d.ControlledVoltage("buffer", d.n("copy"), ground, 1, d.v("a"))
		d.VoltageLaw("b", d.n("error"), ground, lawOf(func(v float64) float64 { return math.Atan(v - 5) }), d.v("copy"))
		d.ControlledCurrent("pump", d.n("a"), ground, 1, d.v("error"))
		d.show(d.v("a"))
	})
	near(t, "the voltage", got, 5, 1e-6)
}

func TestAPoleIsNotTakenForASolution(t *testing.T) {
	got, _ := steady(t, func(d *drawing) {
		d.VoltageSource("v", d.n("in"), ground, en.Constant(12))
		d.Resistor("r", d.n("in"), d.n("out"), 1)
		d.CurrentLaw("load", d.n("out"), ground, lawOf(func(v float64) float64 { return 10 / cmp.Or(v, 1e-32) }), d.v("out"))
		d.show(d.v("out"))
	})
	near(t, "the power", got*(12-got), 10, 1e-5)
}

func TestLawsOfOnesOwn(t *testing.T) {
	cube := lawOf(func(x float64) float64 { return x + x*x*x })
	inverse := func(t float64) float64 { return root(0, 10, func(x float64) float64 { return x + x*x*x - t }) }
	t.Run("current", func(t *testing.T) {
		follows(t, 5, 1e-5, func(t float64) float64 { return 1 / (1 + t) }, func(d *drawing) {
			d.Capacitor("c", d.n("a"), ground, 1, 1)
			d.CurrentLaw("b", d.n("a"), ground, lawOf(func(v float64) float64 { return v * v }), d.v("a"))
			d.show(d.v("a"))
		})
	})
	t.Run("voltage", func(t *testing.T) {
		follows(t, 5, 1e-5, func(t float64) float64 { return 2 * math.Cos(t) }, func(d *drawing) {
			wave := &law{func(t float64, x []float64) float64 { return x[0] * math.Cos(t) }}
			d.VoltageLaw("b", d.n("a"), ground, wave, d.Follow("gain", en.Constant(2)))
			d.show(d.v("a"))
		})
	})
	t.Run("charge", func(t *testing.T) {
		follows(t, 5, 1e-5, inverse, func(d *drawing) {
			d.CurrentSource("i", ground, d.n("a"), en.Constant(1))
			d.ChargeLaw("c", d.n("a"), ground, cube, d.v("a"))
			d.show(d.v("a"))
		})
	})
	t.Run("flux", func(t *testing.T) {
		follows(t, 5, 1e-5, inverse, func(d *drawing) {
			d.VoltageSource("v", d.n("a"), ground, en.Constant(1))
			d.FluxLaw("l", d.n("a"), ground, cube, d.Current("l"))
			d.show(d.Current("l"))
		})
	})
}
