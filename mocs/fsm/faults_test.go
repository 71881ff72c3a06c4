package fsm_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/fsm"
)

type stateless struct{ Y fsm.Out[int] }

type threeColours struct{ Mode fsm.Mode[colour] }

func (*threeColours) Setup(s *fsm.Setup) { s.State("red"); s.State("green"); s.State("blue") }

// echo forwards its continuous output to itself.
type echo struct {
	Y    fsm.Flow[float64]
	back fsm.In[float64]
}

func (e *echo) Connect(w *kernel.Wiring) { kernel.Connect(w, &e.Y, &e.back) }
func (e *echo) Setup(s *fsm.Setup)       { fsm.Forward(s.State("a"), &e.back, &e.Y) }

// between gives a test two states of a machine that watches x = t.
func between(setup func(m *sketch, a, b *fsm.State)) *loop {
	return newLoop(ages, itself, func(m *sketch, s *fsm.Setup) { setup(m, s.State("a"), s.State("b")) })
}

func mentions(t *testing.T, err error, text string) {
	t.Helper()
	if fault := new(kernel.Fault); !errors.As(err, &fault) || !strings.Contains(err.Error(), text) {
		t.Errorf("got the error %v, want one with %q", err, text)
	}
}

func TestWrongMachinesAreRefused(t *testing.T) {
	for want, model := range map[string]any{
		"stateless: *fsm_test.stateless has FSM ports but no method Setup": new(stateless),
		"mode: its enumeration has no item 3, for the state blue":          new(threeColours),
		"sketch: the machine has no state":                                 &sketch{setup: func(*sketch, *fsm.Setup) {}},

		"machine: two states are called a.c":        between(func(_ *sketch, a, _ *fsm.State) { a.State("c"); a.State("c") }),
		`machine: a state is called "c.d"`:          between(func(_ *sketch, a, _ *fsm.State) { a.State("c.d") }),
		"a transition from a leads to no state":     between(func(_ *sketch, a, _ *fsm.State) { a.To(nil) }),
		"Entry is given a nil function":             between(func(_ *sketch, a, _ *fsm.State) { a.Entry(nil) }),
		"the refinement of a is nil":                between(func(_ *sketch, a, _ *fsm.State) { a.Refine(nil) }),
		"On has no trigger, so a -> b":              between(func(_ *sketch, a, b *fsm.State) { a.To(b).On() }),
		"a -> b has a delay of -1 s":                between(func(_ *sketch, a, b *fsm.State) { a.To(b).After(-1) }),
		"plant.out is continuous":                   between(func(m *sketch, a, b *fsm.State) { a.To(b).On(&m.X) }),
		"machine.y: it is discrete, but the state":  between(func(m *sketch, a, _ *fsm.State) { fsm.Forward(a, &m.X, &m.Y) }),
		"Forward takes an fsm.In, and an fsm.Out":   between(func(m *sketch, a, _ *fsm.State) { fsm.Forward(a, &m.X, &m.X) }),
		"forwards both machine.x and machine.x to ": between(func(m *sketch, a, _ *fsm.State) { fsm.Forward(a, &m.X, &m.Y); fsm.Forward(a, &m.X, &m.Y) }),
	} {
		_, err := kernel.New(model, kernel.Options{})
		mentions(t, err, want)
	}
}

func TestWrongMachinesFailWithTheirCause(t *testing.T) {
	const chatters = "machine: the machine chatters (Zeno behaviour): a guard of "
	for _, c := range []struct {
		want  string
		model any
	}{
		{chatters, newLoop(integrates, itself, relay(0.5, 0.5))},
		{chatters, newLoop(integrates, itself, relay(0, 0))},
		{chatters, newLoop(lags, func(x float64) float64 { return 300 + x }, relay(300.3, 300.3))},
		{chatters, &loop{Machine: sketch{setup: relay(0.5, 0.5)}, Filter: newFilter()}},
		{"up -> down", &loop{Machine: sketch{setup: relay(0, 0)}, Filter: newFilter()}},
		{"still being taken: up -> down, down -> up;", newLoop(integrates, itself, relay(0.6, 0.5))},
		{"at t = 1 s: machine: endless loop of transitions: after 10000 in one instant these are still being taken: b -> b;", between(func(_ *sketch, a, b *fsm.State) {
			a.To(b).After(1)
			b.To(b).After(0)
		})},
		{"a condition of a -> b reads the continuous machine.x", between(func(m *sketch, a, b *fsm.State) { a.To(b).When(func() bool { return m.X.Read() > 1 }) })},
		{"a condition of a -> b reads the time", between(func(m *sketch, a, b *fsm.State) { a.To(b).When(func() bool { return m.t() > 1 }) })},
		{"machine: a guard of a -> b is NaN", between(func(m *sketch, a, b *fsm.State) {
			a.To(b).WhenBelow(func() float64 { return math.Sqrt(1 - m.X.Read()) })
		})},
		{"a -> b has a delay of NaN", between(func(_ *sketch, a, b *fsm.State) { a.To(b).AfterFunc(func() unit.Time { return unit.Time(math.NaN()) }) })},
		{"machine.y: it is written outside an action", between(func(m *sketch, a, b *fsm.State) { a.To(b).When(func() bool { m.Y.Write(1); return true }) })},
		{"only during the method Setup", between(func(_ *sketch, a, b *fsm.State) { a.Entry(func() { a.To(b) }) })},
		{"machine: panic at faults_test.go", between(func(_ *sketch, a, _ *fsm.State) { a.Entry(func() { panic("no") }) })},
		{"y: it is forwarded to itself", new(echo)},
	} {
		sim, err := kernel.New(c.model, kernel.Options{})
		if err != nil {
			t.Fatal(err)
		}
		mentions(t, sim.AdvanceTo(5), c.want)
	}
}
