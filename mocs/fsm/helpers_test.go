package fsm_test

import (
	"fmt"
	"math"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/fsm"
)

// sketch is a machine whose Setup a test gives as a function.
type sketch struct {
	kernel.Context
	X     fsm.In[float64]
	Key   fsm.In[int32]
	Y     fsm.Out[float64]
	Mode  fsm.Mode[string]
	log   []string
	times []float64
	setup func(*sketch, *fsm.Setup) `fmi:"-"`
}

func (m *sketch) Setup(s *fsm.Setup) { m.setup(m, s) }
func (m *sketch) t() float64         { return float64(m.Now()) }
func (m *sketch) note()              { m.times = append(m.times, m.t()) }

func (m *sketch) say(text string) func()         { return func() { m.log = append(m.log, text) } }
func (m *sketch) write(y float64) func()         { return func() { m.Y.Write(y) } }
func (m *sketch) minus(x float64) func() float64 { return func() float64 { return m.X.Read() - x } }

// onKey adds a transition that is taken when Key turns to the value.
func (m *sketch) onKey(key int32, from, to *fsm.State) *fsm.Transition {
	return from.To(to).On(&m.Key).When(func() bool { return m.Key.Read() == key })
}

type simulation struct {
	*kernel.Sim
	t testing.TB
}

func start(t testing.TB, model any, monitors ...kernel.Monitor) simulation {
	t.Helper()
	return startWith(t, model, kernel.Options{Monitors: monitors})
}

// startFinely is for networks, whose default tolerance is coarser than that of the tests.
func startFinely(t testing.TB, model any) simulation {
	t.Helper()
	return startWith(t, model, kernel.Options{Tolerance: 1e-9})
}

func startWith(t testing.TB, model any, options kernel.Options) simulation {
	t.Helper()
	sim, err := kernel.New(model, options)
	if err == nil {
		err = sim.AdvanceTo(0)
	}
	if err != nil {
		t.Fatal(err)
	}
	return simulation{sim, t}
}

func (s simulation) to(time float64) simulation {
	s.t.Helper()
	if err := s.AdvanceTo(unit.Time(time)); err != nil {
		s.t.Fatal(err)
	}
	return s
}

// set lets the model react to a new value.
func (s simulation) set(name string, value any) simulation {
	s.t.Helper()
	if err := s.Set(name, value); err != nil {
		s.t.Fatal(err)
	}
	return s.to(float64(s.Now()))
}

// shows compares a variable with a text or, within 1e-6, with a float.
func (s simulation) shows(name string, want any) simulation {
	s.t.Helper()
	got, err := s.Get(name)
	if number, isFloat := want.(float64); isFloat && err == nil && math.Abs(reflect.ValueOf(got).Float()-number) <= 1e-6 {
		return s
	}
	if err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
		s.t.Errorf("at %v %s = %v, want %v (%v)", s.Now(), name, got, want, err)
	}
	return s
}

func near(t *testing.T, got, want []float64, tolerance float64) {
	t.Helper()
	same := len(got) == len(want)
	for i := 0; same && i < len(want); i++ {
		same = math.Abs(got[i]-want[i]) <= tolerance
	}
	if !same {
		t.Errorf("got the times %v, want %v within %g", got, want, tolerance)
	}
}

func check(t *testing.T, stop unit.Time, newModel func() any) {
	t.Helper()
	if err := modeltest.Check(newModel, modeltest.Trial{Stop: stop}); err != nil {
		t.Error(err)
	}
}
