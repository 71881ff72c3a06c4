package ode_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/mocs/tdf"
)

func checkOnce(stop unit.Time, newModel func() any) error {
	return modeltest.Check(newModel, modeltest.Trial{Stop: stop, Options: kernel.Options{Tolerance: 1e-5}})
}

type tdfGain struct {
	In  tdf.In[float64]
	Out tdf.Out[float64]
}

func (g *tdfGain) Setup(s *tdf.Setup) { s.SetStep(0.1) }
func (g *tdfGain) Process()           { g.Out.Write(2 * g.In.Read()) }

type (
	tdfInODE struct {
		ode.Subsystem
		tdfGain
	}
	tdfInDE struct {
		de.Subsystem
		tdfGain
	}
)

// unsavable is evaluated at trial points, but has a field that no snapshot can hold.
type unsavable struct {
	ode.Subsystem
	In    de.In[float64]
	queue chan int
}

func (u *unsavable) Setup(s *de.Setup) { s.On(func() { u.queue = nil }, &u.In) }

type selfPausing struct{ de.Subsystem }

func (p *selfPausing) Setup(s *de.Setup) { s.Every(1, p.Pause) }

type peeking struct {
	de.Subsystem
	outside *plant
}

type fifoWriter struct{ Out de.FIFOOut[int] }

func (*fifoWriter) Setup(*de.Setup) {}

type fifoReader struct {
	de.Subsystem
	In de.FIFOIn[int]
}

func (*fifoReader) Setup(*de.Setup) {}

func TestWrongNestingsAreExplained(t *testing.T) {
	ramp := func() *plant { return newPlant(0, func(_, _, _ float64) float64 { return 1 }) }
	feed := func(in kernel.PortOf[float64], part any) any {
		p := ramp()
		return newBench(func(w *kernel.Wiring) { kernel.Connect(w, &p.X, in, &p.In) }, p, part)
	}
	react := func(run func(*script)) any {
		s := &script{run: run}
		return loop(newPlant(0, func(_, _, u float64) float64 { return 1 - 2*u }), s, &s.Held)
	}
	inDE, source, sampled, lagging, hoarder := &meterInDE{}, &meterInDE{}, &tdfInODE{}, &tdfInDE{}, &unsavable{}
	reader, gain, nested, spied, putter, getter := ramp(), &tdfGain{}, &meterInODE{}, ramp(), &fifoWriter{}, &fifoReader{}
	restless := &script{run: func(s *script) { s.Held.Write(1 - s.In.Read()) }}
	sliding := &script{run: func(s *script) {
		s.high = s.In.Read() > 1
		s.Out.Write(level(s.high))
	}}
	for name, c := range map[string]struct {
		model any
		words []string
	}{
		"a continuous input to a solver under DE": {feed(&inDE.In, inDE), []string{"parts[1].in", "continuous", "embed ode.Subsystem in parts[1]"}},
		"a continuous output from under DE to a solver": {newBench(func(w *kernel.Wiring) {
			kernel.Tie(w, &source.In, 1)
			kernel.Connect(w, &source.X, &reader.In)
		}, source, reader), []string{"parts[0].x is continuous", "embed ode.Subsystem in parts[0]"}},
		"TDF samples a trial":            {feed(&sampled.In, sampled), []string{"parts[1].in", "TDF lags behind", "Every"}},
		"TDF samples a continuous input": {feed(&lagging.In, lagging), []string{"parts[1].in", "continuous", "sample it periodically"}},
		"under TDF": {newBench(func(w *kernel.Wiring) {
			kernel.Tie(w, &gain.In, 1)
			kernel.Connect(w, &gain.Out, &nested.In)
		}, gain, nested), []string{"parts[1]", "under TDF", "de.Subsystem"}},
		"no snapshot":       {feed(&hoarder.In, hoarder), []string{"parts[1]", "trial points", "queue"}},
		"a pointer outside": {newBench(func(w *kernel.Wiring) { kernel.Tie(w, &spied.In, 0) }, spied, &peeking{outside: spied}), []string{"parts[1].outside", "through ports"}},
		"a FIFO": {newBench(func(w *kernel.Wiring) { kernel.Connect(w, &putter.Out, &getter.In) }, putter, getter),
			[]string{"parts[1].in", "FIFO crosses the boundary"}},
		"a named field": {&struct{ sub ode.Subsystem }{}, []string{"sub", "embed it"}},
		"a pointer that is embedded": {&struct {
			inner struct{ *ode.Subsystem }
		}{}, []string{"inner", "embed the Subsystem itself"}},
		"pausing itself": {&struct{ inner selfPausing }{}, []string{"t = 1 s", "inner", "Pause", "directly outside"}},
		"chatter":        {react(func(s *script) { s.Held.Write(level(s.In.Read() > 1)) }), []string{"parts[1]", "Zeno", "hysteresis"}},
		"sliding":        {loop(newPlant(0, func(_, _, u float64) float64 { return 1 - 2*u }), sliding, &sliding.Out), []string{"parts[1]", "Zeno"}},
		"an endless instant": {newBench(func(w *kernel.Wiring) {
			kernel.Connect(w, &restless.Held, &restless.In)
		}, restless), []string{"endless delta loop", "parts[0].held"}},
		"a panic": {react(func(s *script) {
			if s.In.Read() > 2 {
				panic("boom")
			}
		}), []string{"parts[1]", "boom"}},
		"a NaN": {react(func(s *script) { s.Out.Write(math.Sqrt(2 - s.In.Read())) }), []string{"parts[1].out", "NaN"}},
	} {
		t.Run(name, func(t *testing.T) {
			sim, err := kernel.New(c.model, kernel.Options{})
			if err == nil {
				err = sim.AdvanceTo(5)
			}
			t.Log(err)
			mentions(t, err, c.words...)
		})
	}
}

func TestAFailureThatOnlyTrialPointsMeetIsNone(t *testing.T) {
	failures := 0
	s := &script{run: func(s *script) {
		if s.In.Read() > 1.001 {
			failures++
			s.Failf("out of range")
		}
	}}
	p := newPlant(0, func(t, x, _ float64) float64 { return 5000 * (level(t > 1) - x) })
	if run(t, loop(p, s, &s.Held), 2); failures == 0 {
		t.Error("no trial point was out of range")
	}
	near(t, "x", p.X.Read(), 1, 1e-7)
}
