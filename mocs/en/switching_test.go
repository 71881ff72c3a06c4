package en_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/en"
)

func TestASwitchSharesChargeAtOnce(t *testing.T) {
	m := newSketch(func(d *drawing) {
		d.Capacitor("c1", d.n("a"), ground, 1e-6, 8)
		d.Capacitor("c2", d.n("b"), ground, 3e-6)
		d.Switch("s", d.n("a"), d.n("b"), 0, math.Inf(1), d.Input(&d.U))
		d.show(d.v("a"), d.v("b"))
	})
	sim := start(t, m, kernel.Options{})
	sim.to(1)
	near(t, "before", m.y(), 8, 1e-12)
	sim.set("u", 1.0)
	for _, time := range []float64{1, 2} {
		sim.to(time)
		near(t, "a", m.y(), 2, 1e-12)
		near(t, "b", m.z(), 2, 1e-12)
	}
}

func TestAnInterruptedCoilDoesNotRing(t *testing.T) {
	for _, off := range []float64{1e6, 1e12, math.Inf(1)} {
		m := newSketch(func(d *drawing) {
			d.VoltageSource("v", d.n("in"), ground, en.Constant(1))
			d.Inductor("l", d.n("in"), d.n("a"), 1e-3)
			d.Switch("s", d.n("a"), ground, 1, off, d.Input(&d.U))
			d.show(d.v("a"), d.Current("l"))
		})
		sim := start(t, m, kernel.Options{})
		sim.set("u", 1.0)
		sim.to(1e-3)
		near(t, "the current", m.z(), 1-1/math.E, 1e-5)
		sim.set("u", 0.0)
		sim.to(1.001e-3)
		near(t, fmt.Sprint("the swing with ", off), sim.worst(2e-3, m.y, func(float64) float64 { return 1 }), 0, 1e-6)
	}
}

func TestACoilDoesNotRingWhenItsDiodeStopsConducting(t *testing.T) {
	m := newSketch(func(d *drawing) {
		d.VoltageSource("v", d.n("out"), ground, en.Constant(10))
		d.Inductor("l", ground, d.n("a"), 1e-3, 1)
		d.Diode("d", d.n("a"), d.n("out"), en.DefaultDiode())
		d.show(d.v("a"))
	})
	sim := start(t, m, kernel.Options{})
	sim.to(5e-5)
	near(t, "while it conducts", m.y(), 10.8, 0.05)
	sim.to(1e-4)
	near(t, "the swing", sim.worst(1e-3, m.y, func(float64) float64 { return 0 }), 0, 1e-6)
}

// relaxation charges a capacitor towards 3 V until it has 2 V, and then towards 0 V until it has 1 V.
func relaxation(d *drawing) {
	high := d.Compare("limit", d.v("out"), 1, 2, false)
	d.VoltageSource("down", d.n("low"), d.n("in"), high)
	d.VoltageSource("up", d.n("low"), ground, en.Constant(1))
	d.ControlledVoltage("gain", d.n("drive"), ground, 3, d.v("in"))
	d.Resistor("r", d.n("drive"), d.n("out"), 1)
	d.Capacitor("c", d.n("out"), ground, 1)
	d.OnToggle(high, d.count)
	d.show(d.v("out"))
}

func TestCrossingsAreFoundOnTime(t *testing.T) {
	m := newSketch(func(d *drawing) {
		relaxation(d)
		d.OnToggle(d.Compare("half", d.v("out"), 1.5, 1.5, false), func(bool) { d.toggles = append(d.toggles, float64(d.Now())) })
	})
	start(t, m, kernel.Options{}).to(math.Log(3) + 9.9*math.Ln2)
	near(t, "the count", float64(m.Count.Read()), 10, 0)
	near(t, "the crossings of the middle", float64(len(m.toggles)), 11, 0)
	for i, got := range m.toggles {
		near(t, "a time", got, math.Log(3)+float64(i-1)*math.Ln2+math.Log(2/1.5), 1e-5*float64(i+1))
	}
}

func TestVariableElementsKeepTheirContents(t *testing.T) {
	for name, draw := range map[string]func(*drawing){
		"capacitor": func(d *drawing) {
			d.CurrentSource("i", ground, d.n("a"), en.Constant(1))
			d.VariableCapacitor("c", d.n("a"), ground, d.Input(&d.U))
			d.show(d.v("a"))
		},
		"inductor": func(d *drawing) {
			d.VoltageSource("v", d.n("a"), ground, en.Constant(1))
			d.VariableInductor("l", d.n("a"), ground, d.Input(&d.U))
			d.show(d.Current("l"))
		},
		"resistor": func(d *drawing) {
			d.VoltageSource("v", d.n("a"), ground, d.Waveform(en.PWL{{Time: 0, Value: 0}, {Time: 9, Value: 9}}))
			d.VariableResistor("r", d.n("a"), ground, d.Input(&d.U))
			d.show(d.Current("r"))
		},
	} {
		m := newSketch(draw)
		sim := start(t, m, kernel.Options{})
		for i, size := range []float64{2, 5, 0.5} {
			sim.set("u", size)
			near(t, name, sim.worst(float64(i+1), m.y, func(t float64) float64 { return t / size }), 0, 1e-8)
		}
	}
}

func TestATunedParameterActsAtOnce(t *testing.T) {
	m := newSketch(func(d *drawing) {
		d.lowPass(en.Constant(1), d.Tuned, 1)
		d.show(d.v("out"))
	})
	sim := start(t, m, kernel.Options{})
	sim.to(1)
	sim.set("tuned", 4.0)
	near(t, "the error", sim.worst(3, m.y, func(t float64) float64 { return 1 - math.Exp(-1-(t-1)/4) }), 0, 1e-5)
	sim.set("tuned", 0.0)
	mentions(t, sim.AdvanceTo(4), "changed the structure")
}

func TestAnInputMayChangeAtEveryStepOfTheHost(t *testing.T) {
	for _, tau := range []float64{1e-6, 1, 1e5} {
		m := newSketch(func(d *drawing) {
			d.lowPass(d.Input(&d.U), tau, 1)
			d.show(d.v("out"))
		})
		sim, want := start(t, m, kernel.Options{}), 0.0
		for k := range 500 {
			u := math.Sin(float64(k) / 30)
			sim.set("u", u)
			sim.to(float64(k+1) * tau / 100)
			want += (want - u) * math.Expm1(-0.01)
		}
		near(t, "the voltage", m.y(), want, 1e-5)
	}
}

func TestUnderTDFTheErrorFallsWithTheSquareOfTheStep(t *testing.T) {
	want := func(t float64) float64 { return (math.Sin(t) - math.Cos(t) + math.Exp(-t)) / 2 }
	for _, step := range []float64{0.1, 0.01} {
		m := newSampled(unit.Time(step), math.Sin, func(d *drawing) {
			d.lowPass(d.Input(&d.U), 1, 1)
			d.show(d.v("out"))
		})
		near(t, "the error", start(t, m, kernel.Options{}).worst(10, m.circuit.y, want), 0, 0.1*step*step)
	}
}

func TestUnderTDFAToleranceAddsSteps(t *testing.T) {
	m := newSampled(1e-4, math.Sin, func(d *drawing) {
		seriesRLC(d)
		d.Tolerance(1e-7)
	})
	near(t, "the error", start(t, m, kernel.Options{}).worst(1e-2, m.circuit.y, ringing), 0, 3e-5)
}

func TestUnderTDFNothingRingsAfterAJump(t *testing.T) {
	jump := func(t float64) float64 { return float64(min(int(t/4.5), 1)) }
	for _, tau := range []float64{0.3, 0.12, 0.03, 1e-2, 1e-4, 1e-9} {
		for name, draw := range map[string]func(*drawing){
			"source": func(d *drawing) { d.lowPass(d.Input(&d.U), 1, tau) },
			"switch": func(d *drawing) {
				d.VoltageSource("v", d.n("in"), ground, en.Constant(1))
				d.Switch("s", d.n("in"), d.n("out"), 1, math.Inf(1), d.Input(&d.U))
				d.Capacitor("c", d.n("out"), ground, tau)
			},
		} {
			m := newSampled(1, jump, func(d *drawing) {
				draw(d)
				d.show(d.v("out"))
			})
			sim := start(t, m, kernel.Options{})
			for k := range 12 {
				if sim.to(float64(k)); m.circuit.y() > 1.003 {
					t.Errorf("%s, τ = %g: sample %d overshoots to %g", name, tau, k, m.circuit.y())
				}
			}
			near(t, name, m.circuit.y(), 1, 1e-6)
		}
	}
}

func TestUnderTDFCrossingsAreFoundBetweenSamples(t *testing.T) {
	m := newSampled(0.05, math.Sin, relaxation)
	start(t, m, kernel.Options{}).to(8)
	near(t, "the count", float64(m.circuit.Count.Read()), 10, 0)
	near(t, "the voltage", m.circuit.y(), 3-2*math.Exp(math.Log(3)+9*math.Ln2-8), 2e-3)
}

// everything has an input, a waveform, a switch, a crossing, a diode, a law and a tunable parameter.
func everything(d *drawing) {
	d.VoltageSource("input", d.n("a"), ground, d.Input(&d.U))
	d.VoltageSource("wave", d.n("b"), d.n("a"), d.Waveform(en.Pulse{Pulsed: 4, Delay: 0.1, Rise: 0.2, Width: 0.3, Period: 1}))
	d.Resistor("r", d.n("b"), d.n("c"), 1+d.Tuned*d.Tuned)
	d.Diode("d", d.n("c"), d.n("out"), en.DefaultDiode())
	d.Capacitor("c", d.n("out"), ground, 0.1)
	d.CurrentLaw("load", d.n("out"), ground, &cubic{0.1 + math.Abs(d.Tuned)}, d.v("out"))
	high := d.Compare("limit", d.v("out"), 0.3, 0.6, false)
	d.Switch("s", d.n("out"), ground, 0.5, 1e9, high)
	d.OnToggle(high, d.count)
	d.show(d.v("out"), d.Current("input"))
}

type cubic struct{ gain float64 }

func (c *cubic) Value(_ float64, x []float64) float64 { return c.gain * x[0] * x[0] * x[0] }

func TestCircuitsKeepTheKernelsPromises(t *testing.T) {
	check(t, 3, func() any { return newSketch(everything) })
	check(t, 3, func() any { return newSampled(0.02, math.Sin, everything) })
	check(t, 3, func() any { // With no handler, the solver lags behind the scheduler.
		return newSketch(func(d *drawing) {
			d.StartAtOperatingPoint()
			d.lowPass(d.Input(&d.U), 1+d.Tuned*d.Tuned, 0.1)
			d.Switch("s", d.n("out"), ground, 0.5, 1e9, d.Compare("limit", d.v("in"), 0.3, 0.6, false))
			d.CurrentSource("i", ground, d.n("out"), d.Waveform(en.Sine{Amplitude: d.Tuned, Frequency: 1, Delay: 0.6}))
			d.show(d.v("out"))
		})
	})
}

func TestOutputsDoNotClaimSlopes(t *testing.T) {
	for _, v := range start(t, newSketch(relaxation), kernel.Options{}).Variables() {
		if v.Name == "y" && v.HasSlope() {
			t.Error("y claims a slope, which the solver does not give")
		}
	}
}

func TestSteppingAllocatesNothing(t *testing.T) {
	for name, model := range map[string]any{"DE": newSketch(everything), "TDF": newSampled(0.01, math.Sin, everything)} {
		sim, now := start(t, model, kernel.Options{Tolerance: 1e-5}), 0.0
		allocations := testing.AllocsPerRun(1, func() {
			now += 2
			_ = sim.AdvanceTo(unit.Time(now)) // An error lasts, so the next line finds it.
		})
		sim.to(now)
		near(t, "allocations under "+name, allocations, 0, 0)
	}
}
