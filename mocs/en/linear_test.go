package en_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/en"
)

func seriesRLC(d *drawing) {
	d.VoltageSource("v", d.n("in"), ground, en.Constant(1))
	d.Resistor("r", d.n("in"), d.n("coil"), 10)
	d.Inductor("l", d.n("coil"), d.n("out"), 1e-3)
	d.Capacitor("c", d.n("out"), ground, 1e-6)
	d.show(d.v("out"))
}

func ringing(t float64) float64 {
	const decay = 5e3
	omega := math.Sqrt(1e9 - decay*decay)
	return 1 - math.Exp(-decay*t)*(math.Cos(omega*t)+decay/omega*math.Sin(omega*t))
}

func TestASeriesCircuitRings(t *testing.T) { follows(t, 2e-3, 3e-5, ringing, seriesRLC) }

func TestTheErrorFollowsTheFinerOfTwoTolerances(t *testing.T) {
	for _, c := range []struct{ hosts, own, finer float64 }{{1e-4, 0, 1e-4}, {1e-10, 0, 1e-10}, {1e-3, 1e-7, 1e-7}, {1e-7, 1e-3, 1e-7}} {
		m := newSketch(func(d *drawing) {
			seriesRLC(d)
			d.Tolerance(c.own)
		})
		// For order 2, the errors of all steps add up to the power 2/3 of one's.
		ratio := start(t, m, kernel.Options{Tolerance: c.hosts}).worst(2e-3, m.y, ringing) / math.Pow(c.finer, 2.0/3)
		t.Logf("tolerance %g: error %.1g", c.finer, ratio*math.Pow(c.finer, 2.0/3))
		if ratio < 0.1 || ratio > 1.5 {
			t.Errorf("%+v: the error is %g times that which is due", c, ratio)
		}
	}
}

func TestTimeConstantsFromPicosecondsToYears(t *testing.T) {
	for _, tau := range []float64{1e-12, 1e-6, 1, 3e7} {
		follows(t, 10*tau, 1e-5, func(t float64) float64 { return -math.Expm1(-t / tau) }, func(d *drawing) {
			d.lowPass(en.Constant(1), 1e3, tau/1e3)
			d.show(d.v("out"))
		})
	}
}

func TestATankKeepsItsEnergy(t *testing.T) {
	m := newSketch(func(d *drawing) {
		d.Capacitor("c", d.n("a"), ground, 1, 3)
		d.Inductor("l", d.n("a"), ground, 1, 4)
		d.show(d.v("a"), d.Current("l"))
	})
	radius := func() float64 { return math.Hypot(m.y(), m.z()) }
	near(t, "the drift", start(t, m, kernel.Options{}).worst(200, radius, func(float64) float64 { return 5 }), 0, 2e-5)
}

func TestCoupledInductorsBeat(t *testing.T) {
	const k = 0.3
	want := func(t float64) float64 { return (math.Cos(t/math.Sqrt(1+k)) - math.Cos(t/math.Sqrt(1-k))) / 2 }
	follows(t, 10, 1e-4, want, func(d *drawing) {
		d.Capacitor("c1", d.n("a"), ground, 1, 1)
		d.Capacitor("c2", d.n("b"), ground, 1)
		d.Inductor("l1", d.n("a"), ground, 1)
		d.Inductor("l2", d.n("b"), ground, 1)
		d.Coupling("k", "l1", "l2", k)
		d.show(d.v("b"))
	})
}

func TestACapacitorAcrossASourceDrawsTheDerivative(t *testing.T) {
	const omega = 2 * math.Pi * 50
	follows(t, 0.04, 1e-4*omega*1e-2, func(t float64) float64 { return -1e-2 * omega * math.Cos(omega*t) }, func(d *drawing) {
		d.VoltageSource("v", d.n("a"), ground, d.Waveform(en.Sine{Offset: 12, Amplitude: 10, Frequency: 50}))
		d.Capacitor("c", d.n("a"), ground, 1e-3)
		d.show(d.Current("v"))
	})
}

// The currents are derivatives of differences, so their rounding errors grow as the steps shrink.
func TestAmmetersBetweenCapacitorsDoNotStallTheSteps(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 0))
		sizes := []float64{random.Float64(), random.Float64(), random.Float64()}
		total, calls := sizes[0]+sizes[1]+sizes[2], 0
		follows(t, 3, 1e-5, func(t float64) float64 { return 1e-3 * sizes[2] / total * math.Exp(-t/total) }, func(d *drawing) {
			d.VoltageSource("v", d.n("in"), ground, en.Constant(100.001))
			d.Resistor("r", d.n("in"), d.n("0"), 1)
			for i, farads := range sizes {
				d.Capacitor("", d.n(fmt.Sprint(i)), ground, farads, 100)
			}
			d.VoltageSource("first", d.n("0"), d.n("1"), en.Constant(0))
			d.VoltageSource("second", d.n("1"), d.n("2"), en.Constant(0))
			d.CurrentLaw("counter", d.n("in"), ground, &law{func(float64, []float64) float64 {
				if calls++; calls > 100_000 {
					panic("too many steps")
				}
				return 0
			}})
			d.show(d.Current("second"), d.Current("first"))
		})
	}
}

func TestAnInductorBehindACurrentSourceShowsTheDerivative(t *testing.T) {
	follows(t, 10, 1e-4, math.Cos, func(d *drawing) {
		d.CurrentSource("i", ground, d.n("a"), d.Waveform(en.Sine{Amplitude: 1, Frequency: 0.5 / math.Pi}))
		d.Inductor("l", d.n("a"), ground, 1)
		d.show(d.v("a"))
	})
}

func TestAnOutputWithNoStorageIsTraced(t *testing.T) {
	waves := []en.Waveform{
		en.Sine{Offset: 1, Amplitude: 2, Frequency: 3, Delay: 0.2, Damping: 1},
		en.Exp{Initial: 1, Pulsed: 3, RiseDelay: 0.1, RiseTau: 0.05, FallDelay: 0.6, FallTau: 0.2},
		en.Pulse{Initial: 1, Pulsed: 2, Delay: 0.105, Rise: 0.1, Width: 0.1, Period: 0.3},
		en.PWL{{Time: 0.2, Value: 1}, {Time: 0.405, Value: 3}, {Time: 0.405, Value: 0}, {Time: 0.9, Value: 1}},
	}
	wants := []func(float64) float64{
		func(t float64) float64 { return 1 + 2*math.Exp(-max(t-0.2, 0))*math.Sin(6*math.Pi*max(t-0.2, 0)) },
		func(t float64) float64 { return 1 + 2*(math.Exp(-max(t-0.6, 0)/0.2)-math.Exp(-max(t-0.1, 0)/0.05)) },
		func(t float64) float64 {
			if phase := math.Mod(t-0.105, 0.3); phase > 0 && phase < 0.2 {
				return 1 + min(phase/0.1, 1)
			}
			return 1
		},
		func(t float64) float64 {
			if t < 0.405 {
				return 1 + 2*max(t-0.2, 0)/0.205
			}
			return min((t-0.405)/0.495, 1)
		},
	}
	for i, wave := range waves {
		follows(t, 1, 5e-6, wants[i], func(d *drawing) {
			d.VoltageSource("v", d.n("a"), ground, d.Waveform(wave))
			d.Resistor("r", d.n("a"), ground, 1)
			d.show(d.v("a"))
		})
	}
}

func TestANarrowPulseAfterALongRestIsNotMissed(t *testing.T) {
	m := newSketch(func(d *drawing) {
		d.CurrentSource("i", ground, d.n("a"), d.Waveform(en.Pulse{Pulsed: 1, Delay: 10, Rise: 1e-6, Width: 1e-6, Fall: 1e-6}))
		d.Capacitor("c", d.n("a"), ground, 1e-6)
		d.show(d.v("a"))
	})
	start(t, m, kernel.Options{}).to(100)
	near(t, "the voltage", m.y(), 2, 1e-7)
}

func TestARunMayStartAtAnyTime(t *testing.T) {
	for _, from := range []float64{-2.75, 0.25, 1e6 + 0.25} {
		m := newSketch(func(d *drawing) {
			d.CurrentSource("i", ground, d.n("a"), d.Waveform(en.Pulse{Pulsed: 1, Delay: -10, Width: 0.5, Period: 1}))
			d.Capacitor("c", d.n("a"), ground, 1)
			d.show(d.v("a"))
		})
		want := func(t float64) float64 {
			periods, rest := math.Modf(t - from + 0.25)
			return periods/2 + min(rest, 0.5) - 0.25
		}
		near(t, fmt.Sprint("the error from ", from), start(t, m, kernel.Options{Start: unit.Time(from)}).worst(from+5, m.y, want), 0, 1e-8)
	}
}

// echo gives a circuit its own output as its input.
type echo struct{ circuit *sketch }

func (e *echo) Connect(w *kernel.Wiring) { kernel.Connect(w, &e.circuit.Y, &e.circuit.U) }

func TestAnOutputDrivesItsOwnCircuitWithNoDelay(t *testing.T) {
	m := newSketch(func(d *drawing) {
		d.Capacitor("c", d.n("a"), ground, 1, 1)
		d.CurrentSource("i", d.n("a"), ground, d.Input(&d.U))
		d.show(d.v("a"))
	})
	near(t, "the error", start(t, &echo{m}, kernel.Options{}).worst(5, m.y, func(t float64) float64 { return math.Exp(-t) }), 0, 1e-5)
}

func TestTheOperatingPointHoldsInitialVoltagesAndThenLetsGo(t *testing.T) {
	draw := func(d *drawing) {
		d.StartAtOperatingPoint()
		d.lowPass(en.Constant(5), 1e3, 1e-3)
		d.show(d.v("out"))
	}
	follows(t, 3, 1e-9, func(float64) float64 { return 5 }, draw)
	follows(t, 3, 5e-5, func(t float64) float64 { return 5 - 3*math.Exp(-t) }, func(d *drawing) {
		draw(d)
		d.InitialVoltage(d.n("out"), 2)
	})
}

// Each node has a capacitor and a resistor to the ground, so that gonum can solve the state equation x' = Ax by exp(At).
func TestRandomNetworksMatchTheMatrixExponential(t *testing.T) {
	for seed := range uint64(10) {
		random := rand.New(rand.NewPCG(seed, 0))
		nodes, coils := 2+random.IntN(20), random.IntN(6)
		storage, flow := mat.NewDense(nodes+coils, nodes+coils, nil), mat.NewDense(nodes+coils, nodes+coils, nil)
		x0 := mat.NewVecDense(nodes+coils, nil)
		value := func() float64 { return math.Pow(10, 2*random.Float64()-1) }
		add := func(m *mat.Dense, i, j int, v float64) { m.Set(i, j, m.At(i, j)+v) }
		between := func(m *mat.Dense, i, j int, v float64) {
			add(m, i, i, v)
			add(m, j, j, v)
			add(m, i, j, -v)
			add(m, j, i, -v)
		}
		m := newSketch(func(d *drawing) {
			net := func(i int) en.Net { return d.n(fmt.Sprint(i)) }
			for i := range nodes {
				farads, ohms, volts := value(), value(), random.NormFloat64()
				d.Capacitor("", net(i), ground, farads)
				d.Resistor("", net(i), ground, ohms)
				d.InitialVoltage(net(i), volts)
				add(storage, i, i, farads)
				add(flow, i, i, -1/ohms)
				x0.SetVec(i, volts)
			}
			for k := range 2*nodes + coils {
				i, size := random.IntN(nodes), value()
				switch j := (i + 1 + random.IntN(nodes-1)) % nodes; {
				case k < coils:
					d.Inductor(fmt.Sprint("l", k), net(i), net(j), size)
					add(storage, nodes+k, nodes+k, size)
					add(flow, nodes+k, i, 1)
					add(flow, nodes+k, j, -1)
					add(flow, i, nodes+k, -1)
					add(flow, j, nodes+k, 1)
				case k%3 == 0:
					d.Capacitor("", net(i), net(j), size)
					between(storage, i, j, size)
				default:
					d.Resistor("", net(i), net(j), size)
					between(flow, i, j, -1/size)
				}
			}
			d.show(d.v("0"))
		})
		sim := start(t, m, kernel.Options{})
		var a, growth mat.Dense
		if err := a.Solve(storage, flow); err != nil {
			t.Fatal(err)
		}
		a.Scale(0.5, &a)
		growth.Exp(&a)
		for i := range 6 {
			sim.to(0.5 * float64(i))
			near(t, fmt.Sprintf("seed %d, point %d", seed, i), m.y(), x0.AtVec(0), 2e-5)
			x0.MulVec(&growth, x0)
		}
	}
}
