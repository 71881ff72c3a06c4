package sr_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/mocs/sr"
)

// enclosedLag follows x' = u - x.
type enclosedLag struct {
	sr.Subsystem
	U ode.In[float64]
	X ode.State[float64]
}

func (l *enclosedLag) Derive() { l.X.SetRate(l.U.Read() - l.X.Read()) }

// enclosedDoubler answers at once.
type enclosedDoubler struct {
	sr.Subsystem
	U de.In[float64]
	Y de.Out[float64]
}

func (d *enclosedDoubler) Setup(s *de.Setup) { s.On(func() { d.Y.Write(2 * d.U.Read()) }, &d.U) }

// regulated is a loop with no Delay. Its controller writes only while the error is above a threshold.
type regulated struct {
	Target     kernel.In[float64]
	X, Drive   kernel.Out[float64]
	Controller sketch
	Doublers   [2]enclosedDoubler
	Plant      enclosedLag
}

const threshold = 0.3

func newRegulated() any {
	return &regulated{Controller: sketch{setup: func(_ *sketch, s *sr.Setup) { s.Every(0.25) }, react: func(b *sketch) {
		if e := b.B.Read() - b.A.Read(); math.Abs(e) > threshold {
			b.Y.Write(e)
		}
	}}}
}

func (r *regulated) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &r.Target, &r.Controller.B)
	kernel.Connect(w, &r.Controller.Y, &r.Doublers[0].U)
	kernel.Connect(w, &r.Doublers[0].Y, &r.Doublers[1].U)
	kernel.Connect(w, &r.Doublers[1].Y, &r.Plant.U, &r.Drive)
	kernel.Connect(w, &r.Plant.X, &r.Controller.A, &r.X)
}

func TestSubsystemsAnswerInTheTickAndRunOnBetweenTicks(t *testing.T) {
	sim := start(t, newRegulated(), kernel.Options{Values: map[string]any{"target": 1}})
	x, drive, absences := 0.0, 0.0, 0
	for tick := 1; tick <= 40; tick++ {
		if x = drive + (x-drive)*math.Exp(-0.25); math.Abs(1-x) > threshold {
			drive = 4 * (1 - x)
		} else {
			absences++
		}
		sim.to(unit.Time(tick)/4 + 0.1)
		for name, want := range map[string]float64{"x": x, "drive": drive} {
			if got, _ := sim.Get(name); math.Abs(got.(float64)-want) > 1e-6 {
				t.Fatalf("after tick %d, %s = %v, want %v", tick, name, got, want)
			}
		}
	}
	if absences == 0 {
		t.Error("the controller's output was never absent")
	}
	if err := modeltest.Check(newRegulated, modeltest.Trial{Stop: 5}); err != nil {
		t.Error(err)
	}
}

// latch has its subsystem read the host's input directly.
type latch struct {
	U       kernel.In[float64]
	Y       kernel.Out[float64]
	Doubler enclosedDoubler
	Reader  sketch
}

func (l *latch) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &l.U, &l.Doubler.U)
	kernel.Connect(w, &l.Doubler.Y, &l.Y, &l.Reader.A, &l.Reader.B)
}

func TestASubsystemSamplesInputsFromOutsideInTheTicks(t *testing.T) {
	model := &latch{Reader: sketch{setup: everySecond}}
	sim := start(t, model, kernel.Options{})
	for _, step := range []struct{ u, until, y float64 }{{3, 0.5, 0}, {4, 1, 8}, {5, 1.5, 8}, {6, 2.5, 12}} {
		sim.to(unit.Time(step.until), "u", step.u)
		if got, _ := sim.Get("y"); got != step.y {
			t.Errorf("at %v s, y = %v, want %v", step.until, got, step.y)
		}
	}
	if !model.Reader.A.Present() {
		t.Error("the subsystem's output is absent")
	}
}

type echo struct {
	Block   sketch
	Doubler enclosedDoubler
}

func (e *echo) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &e.Block.Y, &e.Doubler.U)
	kernel.Connect(w, &e.Doubler.Y, &e.Block.A, &e.Block.B)
}

func TestALoopThroughASubsystemThatAnswersAtOnceIsNamed(t *testing.T) {
	_, err := kernel.New(&echo{Block: sketch{setup: everySecond}}, kernel.Options{})
	mentions(t, err, "causality loop: block.y -> doubler.u, doubler.y -> block.a")
}
