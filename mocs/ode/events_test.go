package ode_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/ode"
)

func sameTimes(t *testing.T, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%d events, want %d", len(got), len(want))
	}
	for i := range want {
		near(t, "time of an event", got[i], want[i], tolerance)
	}
}

// No state limits the steps here, so only the scan keeps them from jumping over whole periods.
func TestEveryCrossingOfARandomSineIsFound(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		omega := math.Pow(10, 12*random.Float64()-3)
		threshold := 1 - math.Pow(10, -6*random.Float64())
		m := newSketch(0, 0, nil, func(m *sketch, s *ode.Setup) {
			guard := func() float64 { return math.Sin(omega*m.t()) - threshold }
			s.OnRise(guard, m.note)
			s.OnFall(guard, m.note)
		})
		var want []float64
		for k := range 30 {
			peak, half := math.Pi*(2*float64(k)+0.5), math.Acos(threshold)
			want = append(want, (peak-half)/omega, (peak+half)/omega)
		}
		run(t, m, 60*math.Pi/omega)
		sameTimes(t, m.times, want, 1e-8/omega+1e-17)
	}
}

func TestAGrazingThrowCrossesTwice(t *testing.T) {
	for _, excess := range []float64{1e-2, 1e-6, 1e-10, -1e-10} {
		m := newSketch(0, 2, func(m *sketch) { m.X.SetRate(m.V.Read()); m.V.SetRate(-2) }, func(m *sketch, s *ode.Setup) {
			guard := func() float64 { return m.X.Read() - (1 - excess) }
			s.OnRise(guard, m.note)
			s.OnFall(guard, m.note)
		})
		var want []float64
		if excess > 0 {
			want = []float64{1 - math.Sqrt(excess), 1 + math.Sqrt(excess)}
		}
		run(t, m, 10)
		sameTimes(t, m.times, want, 1e-8)
	}
}

func TestABallLeftUnderTheFloorBouncesAgain(t *testing.T) {
	for _, floor := range []float64{0, 1000} {
		m := newSketch(floor+1, 0, func(m *sketch) { m.X.SetRate(m.V.Read()); m.V.SetRate(-2) }, func(m *sketch, s *ode.Setup) {
			s.OnFall(func() float64 { return m.X.Read() - floor }, func() { m.V.Set(-m.V.Read() / 2) })
		})
		sim := start(t, m, kernel.Options{})
		mentions(t, sim.AdvanceTo(4), "sketch: Zeno", "guard 1")
		near(t, "time of the failure", float64(sim.Now()), 3, 1e-2)
	}
}

func TestAGuardThatGoesOnFallingFiresOnce(t *testing.T) {
	m := newSketch(1, 0, func(m *sketch) { m.X.SetRate(-1) }, func(m *sketch, s *ode.Setup) {
		s.OnFall(m.X.Read, func() { m.note(); m.X.Set(0) })
	})
	run(t, m, 3)
	sameTimes(t, m.times, []float64{1}, 1e-12)
}

func TestPicosecondEventsAreNotZeno(t *testing.T) {
	m := newSketch(0, 0, func(m *sketch) { m.X.SetRate(1e12) }, func(m *sketch, s *ode.Setup) {
		s.OnRise(func() float64 { return m.X.Read() - 1 }, func() { m.count(); m.X.Set(0) })
	})
	run(t, m, 5000.5e-12)
	near(t, "count", float64(m.Count.Read()), 5000, 0)
}

func TestJumpsFireGuardsWithinTheInstant(t *testing.T) {
	build := func() *sketch {
		return newSketch(0, 0, nil, func(m *sketch, s *ode.Setup) {
			s.OnRise(m.V.Read, func() { m.count(); m.V.Set(0) })
			s.OnRise(func() float64 { return m.U.Read() - 0.5 }, func() { m.V.Set(1) })
			s.OnChange(func() { m.X.Set(m.X.Read() + m.U.Read()) }, &m.U)
		})
	}
	m := build()
	sim := start(t, m, kernel.Options{Values: map[string]any{"u": 2}})
	for _, u := range []float64{2, 0, 1, 3} {
		sim.set("u", u)
		sim.to(0)
	}
	near(t, "rises of u, of which the start is none", float64(m.Count.Read()), 1, 0)
	near(t, "sum of the changes", m.X.Read(), 4, 0)
	check(t, 1, func() any { return build() })
}

func TestOnStartSeesTheInitialInputs(t *testing.T) {
	m := newSketch(0, 0, swing, func(m *sketch, s *ode.Setup) { s.OnStart(func() { m.X.Set(m.U.Read()) }) })
	sim := start(t, m, kernel.Options{})
	sim.set("u", 3)
	sim.to(1)
	near(t, "x", m.X.Read(), 3*math.Cos(1), 1e-7)
}

func TestTimersRunAtTheirTimesAndSplitTheSteps(t *testing.T) {
	build := func() *sketch {
		return newSketch(0, 0, func(m *sketch) {
			if m.t() > 70 && m.t() <= 70.001 {
				m.X.SetRate(1000)
			}
		}, func(m *sketch, s *ode.Setup) {
			s.At(nil, 70.001, 70)
			s.At(m.note, 3, -1, 0, 3)
			s.Every(40, m.note)
		})
	}
	m := build()
	run(t, m, 100)
	near(t, "x", m.X.Read(), 1, 1e-13)
	if want := []float64{0, 3, 40, 80}; !slices.Equal(m.times, want) {
		t.Errorf("handlers ran at %v, want %v", m.times, want)
	}
	check(t, 100, func() any { return build() })
}

func TestAHandlerStopsTheSimulation(t *testing.T) {
	sim := run(t, newSketch(1, 0, swing, func(m *sketch, s *ode.Setup) { s.OnFall(m.X.Read, s.Stopper()) }), 10)
	if !sim.Stopped() {
		t.Error("it has not stopped")
	}
	near(t, "time", float64(sim.Now()), math.Pi/2, 1e-7)
}

// sampler notes its input once a second and writes the number of samples.
type sampler struct {
	In      de.In[float64]
	Out     de.Out[float64]
	samples []float64
}

func (m *sampler) Setup(s *de.Setup) {
	s.Every(1, func() {
		m.samples = append(m.samples, m.In.Read())
		m.Out.Write(float64(len(m.samples)))
	})
}

type sampled struct {
	plant   *sketch
	sampler sampler
	Y       kernel.Out[float64]
}

func (m *sampled) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &m.plant.Y, &m.sampler.In, &m.Y)
	kernel.Connect(w, &m.sampler.Out, &m.plant.U)
}

func TestASampleAtAJumpSeesTheOldValue(t *testing.T) {
	build := func() *sampled {
		return &sampled{plant: newSketch(0, 0, func(m *sketch) {
			m.X.SetRate(1)
			m.Y.Write(m.X.Read() + 100*m.U.Read())
		}, func(m *sketch, s *ode.Setup) { s.At(func() { m.X.Set(10) }, 1, 3) })}
	}
	m := build()
	run(t, m, 4)
	sameTimes(t, m.sampler.samples, []float64{1, 111, 212, 311}, 1e-12)
	check(t, 7, func() any { return build() })
}

// valve closes when it hears of a crossing.
type valve struct {
	Crossings de.In[int32]
	Open      de.Out[float64]
}

func (v *valve) Setup(s *de.Setup) {
	s.On(func() { v.Open.Write(float64(1 - v.Crossings.Read())) }, &v.Crossings)
}

type drained struct {
	tank  *sketch
	valve valve
}

func (m *drained) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &m.tank.Count, &m.valve.Crossings)
	kernel.Connect(w, &m.valve.Open, &m.tank.U)
}

// With the valve's initial value, and again once the tank is empty, the rate is NaN until DE has reacted.
func TestAFailureThatDESetsRightWithinTheInstantIsNone(t *testing.T) {
	m := &drained{tank: newSketch(1, 0, func(m *sketch) {
		m.X.SetRate(-m.U.Read() * math.Sqrt(m.U.Read()*(1-2*float64(m.Count.Read()))))
	}, func(m *sketch, s *ode.Setup) { s.OnFall(m.X.Read, m.count) })}
	m.valve.Open.Init(-1)
	run(t, m, 3)
	near(t, "level", m.tank.X.Read(), 0, 1e-12)
}
