package sr_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/kernel/monitor"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/mocs/sr"
)

// diary notes the inputs of each tick. Two seconds after an edge of B it asks for another.
type diary struct {
	kernel.Context
	A, Level sr.In[int32]
	B        sr.In[bool]
	Ticks    sr.Out[int32]
	later    de.Event
	lines    []string
}

func (d *diary) Setup(s *sr.Setup) { s.On(&d.A, de.Rising(&d.B), &d.later) }
func (d *diary) React()            { d.Ticks.Write(d.Ticks.Read() + 1) }

func (d *diary) Commit() {
	d.lines = append(d.lines, fmt.Sprint(float64(d.Now()), d.A.Present(), d.A.Read(), d.B.Present(), d.Level.Present(), d.Level.Read()))
	if d.B.Present() {
		d.later.NotifyAfter(2)
	}
}

func TestEventsArePresentOnlyInTheirOwnTicks(t *testing.T) {
	model := new(diary)
	sim := start(t, model, kernel.Options{Values: map[string]any{"a": 4}})
	sim.to(1)
	sim.to(2, "level", 9)
	sim.to(3, "a", 5)
	sim.to(4, "a", 6, "b", true)
	sim.to(9, "b", false)
	want := []string{"0 false 4 false true 0", "2 true 5 false true 9", "3 true 6 true true 9", "5 false 6 false true 9"}
	if !slices.Equal(model.lines, want) {
		t.Errorf("got %q, want %q", model.lines, want)
	}
}

type twoClocks struct {
	Fast, Slow sr.Clock
	Late       sr.Delay[int64]
	Table      table
}

type table struct {
	In   [3]sr.In[int64]
	rows [][3]int64
}

func (t *table) Commit() {
	row := [3]int64{-1, -1, -1}
	for i := range t.In {
		if t.In[i].Present() {
			row[i] = t.In[i].Read()
		}
	}
	t.rows = append(t.rows, row)
}

func (m *twoClocks) Connect(w *kernel.Wiring) {
	m.Fast.Period, m.Slow.Period = 0.2, 0.3
	m.Late.Out.Init(42)
	kernel.Connect(w, &m.Fast.Out, &m.Table.In[0])
	kernel.Connect(w, &m.Slow.Out, &m.Table.In[1], &m.Late.In)
	kernel.Connect(w, &m.Late.Out, &m.Table.In[2])
}

func TestClocksShareATickAndADelayKeepsAbsence(t *testing.T) {
	model := new(twoClocks)
	start(t, model, kernel.Options{}).to(0.8)
	want := [][3]int64{{1, -1, 42}, {-1, 1, -1}, {2, -1, 1}, {3, 2, -1}, {4, -1, 2}}
	if !slices.Equal(model.Table.rows, want) {
		t.Errorf("got %v, want %v", model.Table.rows, want)
	}
}

func TestProbesShowValueAndPresence(t *testing.T) {
	threshold := &monitor.Threshold{Probes: []string{"slow.*"}, Level: 0.5}
	start(t, new(twoClocks), kernel.Options{Monitors: []kernel.Monitor{threshold}}).to(0.6)
	want := "[{slow.out 0.3 s true} {slow.out_present 0.3 s true} {slow.out_present 0.4 s false} {slow.out_present 0.6 s true}]"
	if got := fmt.Sprint(threshold.Crossings()); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

type integrator struct {
	U ode.In[float64]
	X ode.State[float64]
}

func (i *integrator) Derive() { i.X.SetRate(i.U.Read()) }

// servo is an SR controller around an ODE plant, with no DE module between them.
type servo struct {
	Target  kernel.In[float64]
	X, U    kernel.Out[float64]
	Control sketch
	Plant   integrator
}

func (m *servo) Connect(w *kernel.Wiring) {
	m.Control = sketch{setup: everySecond, react: func(b *sketch) { b.Y.Write((b.A.Read() - b.B.Read()) / 2) }}
	kernel.Connect(w, &m.Target, &m.Control.A)
	kernel.Connect(w, &m.Plant.X, &m.Control.B, &m.X)
	kernel.Connect(w, &m.Control.Y, &m.Plant.U, &m.U)
}

func TestASampledLoopHalvesItsErrorInEachTick(t *testing.T) {
	model := new(servo)
	sim := start(t, model, kernel.Options{Values: map[string]any{"target": 1}})
	for k := range 10 {
		sim.to(unit.Time(k + 1))
		if got, want := model.Plant.X.Read(), 1-math.Pow(0.5, float64(k)); math.Abs(got-want) > 1e-12 {
			t.Errorf("x(%d) = %v, want %v", k+1, got, want)
		}
	}
}

func TestOnlyTicksByEventsFeedThrough(t *testing.T) {
	for want, model := range map[int]any{0: new(servo), 1: new(diary)} {
		if direct, _ := start(t, model, kernel.Options{}).Dependencies(); len(direct) != want {
			t.Errorf("%T has %d outputs that depend on inputs, want %d", model, len(direct), want)
		}
	}
}

func TestKeepsThePromises(t *testing.T) {
	for _, newModel := range []func() any{func() any { return new(servo) }, func() any { return new(diary) }, func() any { return new(twoClocks) }} {
		if err := modeltest.Check(newModel, modeltest.Trial{Stop: 10}); err != nil {
			t.Error(err)
		}
	}
}
