package ode_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/ode"
)

type ring struct{ a, b affine }

func (m *ring) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &m.a.Out, &m.b.In)
	kernel.Connect(w, &m.b.Out, &m.a.In)
}

func withRate(x float64, rate func(t, x float64) float64) *sketch {
	return newSketch(x, 0, func(m *sketch) { m.X.SetRate(rate(m.t(), m.X.Read())) }, nil)
}

// slider turns back at the threshold from either side.
func slider(threshold, speed float64) *sketch {
	return newSketch(threshold-speed, 0, func(m *sketch) { m.X.SetRate(speed * (1 - 2*m.mode)) }, func(m *sketch, s *ode.Setup) {
		guard := func() float64 { return m.X.Read() - threshold }
		s.OnRise(guard, func() { m.mode = 1 })
		s.OnFall(guard, func() { m.mode = 0 })
	})
}

func TestFailuresAreNamedAtTheirTime(t *testing.T) {
	noise := rand.New(rand.NewPCG(1, 2))
	falling := func(m *sketch) { m.X.SetRate(-1) }
	for name, c := range map[string]struct {
		model any
		time  float64
		words []string
	}{
		"NaN at the start":  {withRate(-1, func(_, x float64) float64 { return math.Log(x) }), 0, []string{"x: the rate is not a number", "in range"}},
		"NaN from a time":   {withRate(0, func(t, _ float64) float64 { return math.Sqrt(2 - t) }), 2, []string{"x: the rate is not a number"}},
		"NaN from a state":  {withRate(5.001, func(_, x float64) float64 { return -1e-3 + 0*math.Sqrt(x-5) }), 1, []string{"x: the rate is not a number"}},
		"start on the edge": {withRate(5, func(_, x float64) float64 { return -1e-3 + math.Sqrt(x-5) }), 0, []string{"x: the rate is not a number"}},
		"infinite rate":     {withRate(0, func(_, x float64) float64 { return 1 / x }), 0, []string{"x: the rate is infinite"}},
		"blow-up":           {withRate(1, func(_, x float64) float64 { return x * x }), 1, []string{"x: the step has vanished", "check the equation"}},
		"pole":              {withRate(1, func(_, x float64) float64 { return -0.5 / x }), 1, []string{"x: "}},
		"overflow":          {withRate(1e300, func(_, x float64) float64 { return 5 * x }), -1, []string{"x: "}},
		"sliding":           {withRate(1, func(_, x float64) float64 { return -math.Copysign(1, x) }), -1, []string{"x: ", "jump"}},
		"friction":          {withRate(1, func(_, x float64) float64 { return 0.5 - math.Copysign(1, x-0.3) }), -1, []string{"x: ", "jump"}},
		"noise in Derive":   {withRate(1, func(_, _ float64) float64 { return noise.NormFloat64() }), -1, []string{"x: ", "jump"}},
		"chatter at zero":   {slider(0, 1), 1, []string{"sketch: Zeno", "hysteresis"}},
		"chatter at 293":    {slider(293, 0.01), 1, []string{"sketch: Zeno"}},
		"NaN in an output": {
			newSketch(1, 0, func(m *sketch) { falling(m); m.Y.Write(math.Sqrt(m.X.Read())) }, nil), 1, []string{"y: the output is not a number"},
		},
		"NaN in a guard": {
			newSketch(1, 0, falling, func(m *sketch, s *ode.Setup) { s.OnRise(func() float64 { return math.Sqrt(m.X.Read()) - 2 }, m.count) }),
			1, []string{"sketch: guard 1 is not a number"},
		},
		"NaN from a handler": {
			newSketch(1, 0, falling, func(m *sketch, s *ode.Setup) { s.At(func() { m.X.Set(math.NaN()) }, 2) }), 2, []string{"x: a handler"},
		},
		"panic in Derive": {
			withRate(0, func(t, _ float64) float64 { return make([]float64, 3)[int(t)] }), 3, []string{"sketch: panic at failure_test.go", "index out of range"},
		},
		"panic in a handler": {
			newSketch(1, 0, falling, func(m *sketch, s *ode.Setup) { s.OnFall(m.X.Read, func() { panic("boom") }) }), 1, []string{"sketch: panic", "boom"},
		},
		"Set in Derive":   {newSketch(0, 0, func(m *sketch) { m.X.Set(1) }, nil), 0, []string{"x: it can be changed only in a handler"}},
		"Write in Derive": {newSketch(0, 0, (*sketch).count, nil), 0, []string{"count: it can be changed only in a handler"}},
		"endless handlers": {
			newSketch(1, 0, falling, func(m *sketch, s *ode.Setup) {
				s.OnFall(m.X.Read, func() { m.X.Set(1) })
				s.OnRise(func() float64 { return m.X.Read() - 0.5 }, func() { m.X.Set(-1) })
			}), 1, []string{"sketch: Zeno", "no time passing"},
		},
		"fixed step too long": {
			newSketch(1, 0, func(m *sketch) { m.X.SetRate(m.X.Read() * m.X.Read()) }, func(m *sketch, s *ode.Setup) { s.FixedStep(2) }),
			0, []string{"x: the fixed step of 2 s", "shorten"},
		},
		"index 2":         {newConstraint(0, func(_, x, _ float64) float64 { return x - 1 }), 0, []string{"z: ", "singular", "differentiate"}},
		"no solution":     {newConstraint(1, func(_, _, z float64) float64 { return z*z + 1 }), 0, []string{"z: no solution", "Init"}},
		"solution ceases": {newConstraint(1, func(t, _, z float64) float64 { return z*z + t - 2 }), 2, []string{"z: "}},
		"NaN residual":    {newConstraint(-1, func(_, _, z float64) float64 { return math.Log(z) }), 0, []string{"z: the residual is not a number"}},
		"loop of gain 1": {
			&ring{affine{gain: 1, offset: 1}, affine{gain: 1}}, 0, []string{"algebraic loop a.out -> b.out -> a.out", "put a state"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			sim := start(t, c.model, kernel.Options{})
			err := sim.AdvanceTo(1000)
			t.Log(err)
			mentions(t, err, c.words...)
			if c.time >= 0 {
				near(t, "time of the failure", float64(sim.Now()), c.time, 1e-6)
			}
		})
	}
}

func TestAFailureAfterTheEndOfTheRunIsNone(t *testing.T) {
	m := withRate(0, func(t, _ float64) float64 { return []float64{1, 1, 1}[int(t)] })
	sim := run(t, m, 2.999)
	near(t, "x", m.X.Read(), 2.999, 1e-12)

	state, err := sim.Save(nil)
	if err != nil {
		t.Fatal(err)
	}
	mentions(t, sim.AdvanceTo(4), "panic")
	if err := sim.Restore(state); err != nil {
		t.Fatal(err)
	}
	sim.to(2.9999)
	near(t, "x after a rollback from the failure", m.X.Read(), 2.9999, 1e-12)
}

func TestADecayAlongTheEdgeOfARootIsNoFailure(t *testing.T) {
	for rate := 0.5; rate < 100; rate *= 1.3 {
		m := newSketch(1, 0, func(m *sketch) { m.X.SetRate(-rate * m.X.Read()); m.Y.Write(math.Sqrt(m.X.Read())) }, nil)
		sim := run(t, m, 0)
		for stop := 1.0; stop <= 300; stop++ {
			sim.to(stop)
			near(t, "x", m.X.Read(), math.Exp(-rate*stop), 1e-8)
		}
	}
}

type underived struct{ X ode.State[float64] }

type watcherOfAState struct {
	source  integrator
	watcher *sketch
}

func (m *watcherOfAState) Connect(w *kernel.Wiring) {
	kernel.Tie(w, &m.source.In, 1)
	kernel.Connect(w, &m.source.X, &m.watcher.U)
}

func TestWrongModelsAreRefused(t *testing.T) {
	with := func(setup func(*sketch, *ode.Setup)) *sketch { return newSketch(0, 0, nil, setup) }
	for words, model := range map[string]any{
		"no method Derive()":       new(underived),
		"x: its initial value":     newSketch(math.Inf(1), 0, nil, nil),
		"sketch: a handler is nil": with(func(m *sketch, s *ode.Setup) { s.OnFall(m.X.Read, nil) }),
		"a guard is nil":           with(func(m *sketch, s *ode.Setup) { s.OnRise(nil, m.count) }),
		"OnChange has no input":    with(func(m *sketch, s *ode.Setup) { s.OnChange(m.count) }),
		"own ode.In ports":         with(func(m *sketch, s *ode.Setup) { s.OnChange(m.count, &m.X) }),
		"FixedStep has a time":     with(func(m *sketch, s *ode.Setup) { s.FixedStep(0) }),
		"Every has a time":         with(func(m *sketch, s *ode.Setup) { s.Every(-1, nil) }),
		"At has a time":            with(func(m *sketch, s *ode.Setup) { s.At(nil, unit.Time(math.NaN())) }),
		"only in a handler":        with(func(m *sketch, s *ode.Setup) { m.X.Set(1) }),
		"watcher.u is continuous":  &watcherOfAState{watcher: with(func(m *sketch, s *ode.Setup) { s.OnChange(m.count, &m.U) })},
		"cannot stop":              &underTDF{plant: with(func(m *sketch, s *ode.Setup) { s.OnFall(m.X.Read, s.Stopper()) })},
	} {
		_, err := kernel.New(model, kernel.Options{})
		mentions(t, err, words)
	}
}
