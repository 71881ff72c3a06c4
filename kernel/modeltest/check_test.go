package modeltest_test

import (
	"strings"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/de"
)

// accumulator sums its input, in a place that the test chooses.
type accumulator struct {
	In      de.In[float64]
	Out     de.Out[float64]
	saved   float64
	unsaved float64                     `fmi:"-"`
	place   func(*accumulator) *float64 `fmi:"-"`
}

func (a *accumulator) Setup(s *de.Setup) {
	s.Every(0.01, func() {
		sum := a.place(a)
		*sum += a.In.Read()
		a.Out.Write(*sum)
	})
}

func summingIn(place func(*accumulator) *float64) func() any {
	return func() any { return &accumulator{place: place} }
}

// brokenPort belongs to a MoC whose solver the test supplies.
type brokenPort struct {
	kernel.Port[float64]
	kind kernel.Kind `fmi:"-"`
}

func (p *brokenPort) Kind() kernel.Kind { return p.kind }

func solvedBy(solve func(c *kernel.Cluster, in, out *kernel.Signal[float64])) func() any {
	moc := &kernel.MoC{Name: "Broken", Solvers: []kernel.Solver{{Master: de.MoC, Elaborate: func(c *kernel.Cluster) {
		pins := c.Modules()[0].Pins()
		solve(c, kernel.SignalOf[float64](pins[0]), kernel.SignalOf[float64](pins[1]))
	}}}}
	return func() any {
		return &struct {
			In  brokenPort `fmi:"in,input"`
			Out brokenPort `fmi:"out,output"`
		}{
			brokenPort{kind: kernel.Kind{MoC: moc, Direction: kernel.Reads}},
			brokenPort{kind: kernel.Kind{MoC: moc, Direction: kernel.Writes}},
		}
	}
}

func TestBrokenPromisesAreCaught(t *testing.T) {
	var global float64
	for name, c := range map[string]struct {
		newModel     func() any
		want, spared string
	}{
		"global state":  {summingIn(func(*accumulator) *float64 { return &global }), "in a second instance: at t =", "depends"},
		"unsaved state": {summingIn(func(a *accumulator) *float64 { return &a.unsaved }), "after a rollback", "second instance"},
		"state that stays behind": {
			summingIn(func(a *accumulator) *float64 { return &a.unsaved }), "after a state was moved", "communication points",
		},
		"a solver that counts the host's steps": {solvedBy(func(c *kernel.Cluster, _, out *kernel.Signal[float64]) {
			c.Follow(func() (previous, next kernel.Time) {
				out.Set(out.Read() + 1)
				return c.Now(), kernel.Forever()
			})
		}), "with extra communication points", "second instance"},
		"a solver that depends on being watched": {solvedBy(func(c *kernel.Cluster, _, out *kernel.Signal[float64]) {
			if c.Modules()[0].Pins()[1].Heard() {
				out.Set(1)
			}
		}), "when pausing at every instant", "rollback"},
		"undeclared feedthrough": {solvedBy(func(c *kernel.Cluster, in, out *kernel.Signal[float64]) {
			c.Modules()[0].NewProcess(func() { out.Write(in.Read()) }, in)
		}), "does not declare that it depends on in", "rollback"},
		"a panic":            {summingIn(func(*accumulator) *float64 { return nil }), "panic at check_test.go", "instance"},
		"a model that fails": {func() any { return 3 }, "a model must be", "instance"},
	} {
		err := modeltest.Check(c.newModel, modeltest.Trial{Stop: 1})
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), c.spared) {
			t.Errorf("%s: want an error with %q and without %q, got %v", name, c.want, c.spared, err)
		}
	}
}

func TestASoundModelPasses(t *testing.T) {
	sound := summingIn(func(a *accumulator) *float64 { return &a.saved })
	if err := modeltest.Check(sound, modeltest.Trial{Options: kernel.Options{Start: -0.3}, Stop: 1}); err != nil {
		t.Error(err)
	}
	if err := modeltest.Check(sound, modeltest.Trial{}); err == nil {
		t.Error("a trial of no length passes")
	}
}

func TestOnlyTheTrialExcusesAModelFromRollback(t *testing.T) {
	type piped struct {
		accumulator
		pipe chan int
	}
	saved := func(a *accumulator) *float64 { return &a.saved }
	unsavable := func() any { return &piped{accumulator{place: saved}, make(chan int)} }
	if err := modeltest.Check(unsavable, modeltest.Trial{Stop: 1}); err == nil || !strings.Contains(err.Error(), "pipe") {
		t.Errorf("want an error that names the field, got %v", err)
	}
	excusing := modeltest.Trial{Stop: 1, Unsavable: true}
	if err := modeltest.Check(unsavable, excusing); err != nil {
		t.Error(err)
	}
	if modeltest.Check(summingIn(saved), excusing) == nil {
		t.Error("a model that can be saved is excused")
	}
}

// limited notes the inputs that it is given.
type limited struct {
	Count de.In[uint8]   `fmi:"count,min=10,max=12"`
	Level de.In[float32] `fmi:"level,min=-0.5,max=0"`
	seen  map[uint8]bool `fmi:"-"`
	kernel.Context
}

func (l *limited) Setup(s *de.Setup) {
	s.On(func() {
		l.seen[l.Count.Read()] = true
		if level := l.Level.Read(); level < -0.5 || level > 0 {
			l.Failf("the level is %v", level)
		}
	}, &l.Count, &l.Level)
}

func TestInputsVaryWithinTheirLimits(t *testing.T) {
	seen := map[uint8]bool{}
	trial := modeltest.Trial{Options: kernel.Options{Values: map[string]any{"count": 10}}, Stop: 1}
	if err := modeltest.Check(func() any { return &limited{seen: seen} }, trial); err != nil {
		t.Fatal(err)
	}
	if len(seen) != 3 || !seen[10] || !seen[11] || !seen[12] {
		t.Errorf("counts %v, want 10, 11 and 12", seen)
	}
}
