package ode_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/ode"
)

func TestErrorFollowsTheHostsTolerance(t *testing.T) {
	for _, tolerance := range []float64{1e-3, 1e-6, 1e-9, 1e-12} {
		m := newSketch(1, 0, swing, nil)
		sim, worst := start(t, m, kernel.Options{Tolerance: tolerance}), 0.0
		for time := 0.0; time < 10; time += 0.01 {
			sim.to(time)
			worst = max(worst, math.Abs(m.X.Read()-math.Cos(time)))
		}
		t.Logf("tolerance %g: off by %.1e", tolerance, worst)
		if !(tolerance/100 < worst && worst < 20*tolerance) {
			t.Fail()
		}
	}
}

// The ends of a step are right on this problem however long it is; only the interpolant shows the error.
func TestAStiffSolutionIsRightBetweenSteps(t *testing.T) {
	calls := 0
	m := newSketch(1, 0, func(m *sketch) {
		calls++
		m.X.SetRate(-1e7*(m.X.Read()-math.Sin(m.t())) + math.Cos(m.t()))
	}, nil)
	sim := start(t, m, kernel.Options{})
	for time := 0.01; time < 10; time += 0.01 {
		sim.to(time)
		near(t, "x", m.X.Read(), math.Sin(time), 1e-7)
	}
	if calls > 20_000 {
		t.Errorf("%d evaluations; an explicit method would need 2e8", calls)
	}
}

func TestTimeScalesAndStartTimes(t *testing.T) {
	for _, c := range []struct{ start, tau float64 }{{0, 1e-12}, {0, 3e8}, {-5, 1}, {3e8, 1}} {
		m := newSketch(1, 0, func(m *sketch) { m.X.SetRate(-m.X.Read() / c.tau) }, nil)
		start(t, m, kernel.Options{Start: unit.Time(c.start)}).to(c.start + 2*c.tau)
		near(t, "x", m.X.Read(), math.Exp(-2), 1e-7)
	}
}

type tiny struct {
	Q ode.State[float64] `fmi:"q,nominal=1e-15"`
}

func (m *tiny) Derive() { m.Q.SetRate(1e-15 - m.Q.Read()) }

func TestNominalScalesTheError(t *testing.T) {
	m := new(tiny)
	run(t, m, 3)
	near(t, "q", m.Q.Read()*1e15, 1-math.Exp(-3), 1e-7)
}

func TestInputsAndTunablesTakeEffectAtOnce(t *testing.T) {
	m := newRoom()
	sim := run(t, m, 30)
	want := 280 + 10*math.Exp(-0.3)
	sim.set("outside", 300)
	sim.to(50)
	want = 300 + (want-300)*math.Exp(-0.2)
	sim.set("tau", 10)
	sim.to(60)
	near(t, "temperature", float64(m.T.Read()), 300+(want-300)*math.Exp(-1), 1e-5)
	check(t, 100, func() any { return newRoom() })
}

func TestSettingAnInputToItsValueChangesNoBit(t *testing.T) {
	plain, pestered := newRoom(), newRoom()
	run(t, plain, 100)
	sim := start(t, pestered, kernel.Options{})
	for time := range 101 {
		sim.set("outside", 280)
		sim.to(float64(time))
	}
	near(t, "temperature", float64(pestered.T.Read()), float64(plain.T.Read()), 0)
}

func TestFixedStepsLieOnTheirGridAndHaveOrderFive(t *testing.T) {
	errorWith := func(step unit.Time) float64 {
		m := newSketch(1, 0, swing, func(m *sketch, s *ode.Setup) { s.FixedStep(step) })
		run(t, m, 4)
		return math.Hypot(m.X.Read()-math.Cos(4), m.V.Read()+math.Sin(4))
	}
	near(t, "order", math.Log2(errorWith(0.2)/errorWith(0.1)), 5, 0.2)

	var instants instantLog
	m := newSketch(1, 0, swing, func(m *sketch, s *ode.Setup) {
		s.FixedStep(0.5)
		s.OnFall(m.X.Read, m.count)
	})
	sim := start(t, m, kernel.Options{Watcher: &instants})
	instants.sim = sim.Sim
	sim.to(2.6)
	want := []float64{0, 0.5, 1, 1.5, math.Pi / 2, 2, 2.5}
	if len(instants.times) != len(want) {
		t.Fatalf("steps end at %v, want %v", instants.times, want)
	}
	for i := range want {
		near(t, "end of a step", instants.times[i], want[i], 1e-4)
	}
}

type instantLog struct {
	sim   *kernel.Sim
	times []float64
}

func (l *instantLog) BeforeInstant()     { l.times = append(l.times, float64(l.sim.Now())) }
func (l *instantLog) AfterInstant() bool { return false }

func TestAFixedStepIsStableOnAStiffSystem(t *testing.T) {
	build := func() *sketch {
		return newSketch(1, 0, func(m *sketch) { m.X.SetRate(-1e6*(m.X.Read()-math.Sin(m.t())) + math.Cos(m.t())) },
			func(m *sketch, s *ode.Setup) { s.FixedStep(0.1) })
	}
	m := build()
	run(t, m, 5)
	near(t, "x", m.X.Read(), math.Sin(5), 1e-8)
	check(t, 5, func() any { return build() })
}

func TestMaxStepFindsAShortPulse(t *testing.T) {
	m := newSketch(0, 0, func(m *sketch) { m.X.SetRate(math.Exp(-math.Pow((m.t()-70)/0.01, 2))) },
		func(m *sketch, s *ode.Setup) { s.MaxStep(0.02) })
	run(t, m, 100)
	near(t, "area", m.X.Read(), 0.01*math.Sqrt(math.Pi), 1e-9)
}

func TestJumpsWithoutEventsAreSteppedOver(t *testing.T) {
	m := newSketch(0, 0, func(m *sketch) {
		if m.t() > 1000 {
			m.X.SetRate(1e9)
		}
	}, nil)
	run(t, m, 1001)
	near(t, "x", m.X.Read(), 1e9, 1)

	// A relay that crosses its threshold cleanly must not be taken for one that slides.
	relay := newSketch(1, 0, func(m *sketch) {
		m.X.SetRate(m.V.Read())
		m.V.SetRate(-math.Copysign(1, m.X.Read()))
	}, nil)
	run(t, relay, 1000*4*math.Sqrt2)
	near(t, "energy", math.Abs(relay.X.Read())+relay.V.Read()*relay.V.Read()/2, 1, 1e-2)
}

type metered struct {
	X     ode.State[float64]
	Power float64 `fmi:"power,output"`
}

func (m *metered) Derive() {
	m.X.SetRate(1)
	m.Power = m.X.Read() * m.X.Read()
}

func TestAPlainFieldIsRightWhenTheHostLooks(t *testing.T) {
	m := new(metered)
	sim := run(t, m, 3)
	near(t, "power", m.Power, 9, 1e-12)
	if !sim.variable("power").Continuous {
		t.Error("power is not continuous")
	}
}

func TestOutsAndRatesStartAfreshInEachEvaluation(t *testing.T) {
	m := newSketch(0, 0, func(m *sketch) {
		if m.t() < 1 {
			m.Y.Write(5)
			m.X.SetRate(1)
		}
	}, func(m *sketch, s *ode.Setup) { s.At(nil, 1) })
	m.Y.Init(2)
	run(t, m, 3)
	near(t, "y", m.Y.Read(), 2, 0)
	near(t, "x", m.X.Read(), 1, 1e-14)
}

func TestSteppingAllocatesNothing(t *testing.T) {
	for name, model := range map[string]any{
		"events":    newSketch(1, 0, swing, func(m *sketch, s *ode.Setup) { s.OnFall(m.X.Read, m.count); s.Every(0.3, m.count) }),
		"stiff":     newSketch(1, 0, func(m *sketch) { m.X.SetRate(-1e6 * (m.X.Read() - math.Sin(m.t()))) }, nil),
		"algebraic": newConstraint(1, func(t, x, z float64) float64 { return z*z*z + z - math.Sin(t) }),
		"under TDF": newSampledLoop(),
	} {
		sim, time := run(t, model, 1), 1.0
		allocations := testing.AllocsPerRun(1, func() {
			for range 100 {
				if time += 0.1; sim.AdvanceTo(unit.Time(time)) != nil {
					t.Fatal(name, "has failed")
				}
			}
		})
		if allocations > 0 {
			t.Errorf("%s: %v allocations", name, allocations)
		}
	}
}

func BenchmarkVanDerPol(b *testing.B) {
	for name, c := range map[string]struct{ mu, stop float64 }{"mu=1": {1, 20}, "mu=1000": {1000, 2000}} {
		b.Run(name, func(b *testing.B) {
			calls := 0
			for b.Loop() {
				calls = 0
				run(b, newSketch(2, 0, func(m *sketch) {
					calls++
					x, v := m.X.Read(), m.V.Read()
					m.X.SetRate(v)
					m.V.SetRate(c.mu*(1-x*x)*v - x)
				}, nil), c.stop)
			}
			b.ReportMetric(float64(calls), "evaluations")
		})
	}
}
