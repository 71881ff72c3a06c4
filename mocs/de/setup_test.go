package de_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

func TestWhenMethodsRun(t *testing.T) {
	play(t, []scenario{
		{"at the start", "port@0 start@0 process@0", func(b *bench, s *de.Setup) {
			s.On(b.noting("event"), &b.E)
			s.On(b.noting("edge"), de.Falling(&b.Flag))
			s.On(b.noting("port"), &b.Flag)
			s.OnStart(b.noting("start"))
			s.Process(b.noting("process"))
		}},
		{"periodically", "tick@5 tick@10", func(b *bench, s *de.Setup) { s.Every(5, b.noting("tick")) }},
		{"until the stopping instant has settled", "0@0 1@2 2@4", func(b *bench, s *de.Setup) {
			s.Every(2, func() { b.A.Write(b.A.Read() + 1) })
			s.On(func() { b.note(b.A.Read()) }, &b.A)
			b.E.NotifyAfter(4)
			s.StopOn(&b.E)
		}},
	})
}

func TestMistakesInSetupAreRefused(t *testing.T) {
	for want, setup := range map[string]func(*bench, *de.Setup){
		"bench: On has no trigger":           func(_ *bench, s *de.Setup) { s.On(func() {}) },
		"bench: StopOn has no trigger":       func(_ *bench, s *de.Setup) { s.StopOn() },
		"bench: Every has a period of 0 s":   func(_ *bench, s *de.Setup) { s.Every(0, func() {}) },
		"bench: Every has a period of NaN s": func(_ *bench, s *de.Setup) { s.Every(unit.Time(math.NaN()), func() {}) },
		"bench: the event is not part":       func(_ *bench, s *de.Setup) { s.On(func() {}, &de.Event{}) },
		"bench: the port is not part":        func(_ *bench, s *de.Setup) { s.On(func() {}, &de.In[int]{}) },
		"bench: the structure of a model":    func(_ *bench, s *de.Setup) { s.OnStart(func() { s.OnStart(func() {}) }) },
	} {
		wantError(t, &bench{setup: setup}, want)
	}
	type lazy struct{ Out de.Out[int] }
	wantError(t, &struct{ A, B lazy }{}, "a: *de_test.lazy has DE ports but no method Setup", "b: *de_test.lazy")
}

// gate copies its input, or inverts it.
type gate struct {
	In      de.In[bool]
	Out     de.Out[bool]
	inverts bool
}

func (g *gate) Setup(s *de.Setup) { s.On(func() { g.Out.Write(g.In.Read() != g.inverts) }, &g.In) }

type oscillator struct{ Not, Buffer, Bystander gate }

func (o *oscillator) Connect(w *kernel.Wiring) {
	o.Not.inverts = true
	kernel.Connect(w, &o.Not.Out, &o.Buffer.In)
	kernel.Connect(w, &o.Buffer.Out, &o.Not.In)
	kernel.Tie(w, &o.Bystander.In, true)
}

func TestEndlessLoopsAreNamed(t *testing.T) {
	wantError(t, &oscillator{}, "at t = 0 s", "endless delta loop", "these signals keep changing: not.out, buffer.out; put a delay")
	wantError(t, &bench{setup: func(b *bench, s *de.Setup) {
		b.E.NotifyAfter(3)
		s.On(b.F.Notify, &b.E)
		s.On(b.E.Notify, &b.F)
	}}, "at t = 3 s", "endless delta loop", "events keep waking bench")
}

func TestSteppingAllocatesNothing(t *testing.T) {
	model := &struct {
		Bench bench
		Line  pipeline
	}{Line: pipeline{Source: source{limit: math.MaxInt}, Sink: sink{Period: 0.3}}}
	model.Bench.setup = func(b *bench, s *de.Setup) {
		s.Every(0.1, func() { b.Flag.Write(!b.Flag.Read()); b.E.NotifyAfter(0.01); b.F.NotifyDelta() })
		s.On(func() { b.A.Write(b.A.Read() + 1); b.F.Notify() }, &b.E)
		b.process = s.Process(func() { b.process.NextAfter(0.07, de.Rising(&b.Flag), &b.F) })
	}
	sim := mustRun(t, model, 1)
	allocations := testing.AllocsPerRun(100, func() {
		if err := sim.AdvanceTo(sim.Now() + 1); err != nil {
			t.Fatal(err)
		}
	})
	if allocations != 0 || model.Bench.A.Read() != 1019 {
		t.Errorf("%v allocations a step, and %d events", allocations, model.Bench.A.Read())
	}
}
