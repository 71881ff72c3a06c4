package ode_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/ode"
)

// sketch is a module whose equations and handlers a test gives as functions.
type sketch struct {
	kernel.Context
	U      ode.In[float64]
	X, V   ode.State[float64]
	Y      ode.Out[float64]
	Count  ode.Held[int32]
	mode   float64
	times  []float64
	derive func(*sketch)             `fmi:"-"`
	setup  func(*sketch, *ode.Setup) `fmi:"-"`
}

func newSketch(x, v float64, derive func(*sketch), setup func(*sketch, *ode.Setup)) *sketch {
	m := &sketch{derive: derive, setup: setup}
	m.X.Init(x)
	m.V.Init(v)
	return m
}

func (m *sketch) Derive() {
	if m.derive != nil {
		m.derive(m)
	}
}

func (m *sketch) Setup(s *ode.Setup) {
	if m.setup != nil {
		m.setup(m, s)
	}
}

func (m *sketch) t() float64 { return float64(m.Now()) }
func (m *sketch) count()     { m.Count.Write(m.Count.Read() + 1) }
func (m *sketch) note()      { m.times = append(m.times, m.t()) }

func swing(m *sketch) {
	m.X.SetRate(m.V.Read())
	m.V.SetRate(-m.X.Read())
}

// constraint is x' = -x with one algebraic variable.
type constraint struct {
	kernel.Context
	X        ode.State[float64]
	Z        ode.Algebraic[float64]
	residual func(t, x, z float64) float64 `fmi:"-"`
}

func newConstraint(guess float64, residual func(t, x, z float64) float64) *constraint {
	m := &constraint{residual: residual}
	m.X.Init(1)
	m.Z.Init(guess)
	return m
}

func (m *constraint) Derive() {
	m.X.SetRate(-m.X.Read())
	m.Z.SetResidual(m.residual(float64(m.Now()), m.X.Read(), m.Z.Read()))
}

// affine is Out = gain × In + offset.
type affine struct {
	In           ode.In[float64]
	Out          ode.Out[float64]
	gain, offset float64
}

func (a *affine) Derive() { a.Out.Write(a.gain*a.In.Read() + a.offset) }

type integrator struct {
	In ode.In[float64]
	X  ode.State[float64]
}

func (i *integrator) Derive() { i.X.SetRate(i.In.Read()) }

type simulation struct {
	*kernel.Sim
	t testing.TB
}

func start(t testing.TB, model any, options kernel.Options) simulation {
	t.Helper()
	sim, err := kernel.New(model, options)
	if err != nil {
		t.Fatal(err)
	}
	if err := sim.Savable(); err != nil {
		t.Fatal(err)
	}
	return simulation{sim, t}
}

func run(t testing.TB, model any, stop float64) simulation {
	t.Helper()
	sim := start(t, model, kernel.Options{})
	sim.to(stop)
	return sim
}

func (s simulation) to(time float64) {
	s.t.Helper()
	if err := s.AdvanceTo(unit.Time(time)); err != nil {
		s.t.Fatal(err)
	}
}

func (s simulation) set(name string, value any) {
	s.t.Helper()
	if err := s.Set(name, value); err != nil {
		s.t.Fatal(err)
	}
}

func (s simulation) variable(name string) *kernel.Variable {
	s.t.Helper()
	for _, v := range s.Variables() {
		if v.Name == name {
			return v
		}
	}
	s.t.Fatalf("no variable %s", name)
	return nil
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.15g, want %.15g within %g", what, got, want, tolerance)
	}
}

func check(t *testing.T, stop unit.Time, newModel func() any) {
	t.Helper()
	for seed := range uint64(3) {
		if err := modeltest.Check(newModel, modeltest.Trial{Stop: stop, Seed: seed}); err != nil {
			t.Fatal(err)
		}
	}
}

func mentions(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Fatalf("got the error %v, want one with %q", err, word)
		}
	}
}
