package de_test

import (
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/de"
)

// source puts 0, 1, 2 and so on as fast as it can.
type source struct {
	Out         de.FIFOOut[int]
	next, limit int
}

func (m *source) Setup(s *de.Setup) {
	s.On(func() {
		for m.next < m.limit && m.Out.Put(m.next) {
			m.next++
		}
	}, &m.Out)
}

// sink takes one value in each period or, with none, all that arrive.
type sink struct {
	kernel.Context
	In     de.FIFOIn[int]
	Period unit.Time
	Taken  int `fmi:"taken,output"`
}

func (m *sink) Setup(s *de.Setup) {
	if m.Period > 0 {
		s.Every(m.Period, m.take)
		return
	}
	s.On(func() {
		for m.In.Len() > 0 {
			m.take()
		}
	}, &m.In)
}

func (m *sink) take() {
	if v, ok := m.In.Take(); ok {
		if v != m.Taken {
			m.Failf("took %d, want %d", v, m.Taken)
		}
		m.Taken++
	}
}

type pipeline struct {
	Source source
	Sink   sink
}

func (p *pipeline) Connect(w *kernel.Wiring) { kernel.Connect(w, &p.Source.Out, &p.Sink.In) }

func newPipeline(capacity int, period unit.Time) *pipeline {
	return &pipeline{source{Out: de.FIFOOut[int]{Capacity: capacity}, limit: 100}, sink{Period: period}}
}

func TestAFIFOKeepsOrderAndHoldsTheWriterBack(t *testing.T) {
	for _, c := range []struct {
		capacity     int
		period, stop unit.Time
		put, taken   int
	}{{3, 1, 10, 13, 10}, {0, 1, 10, 26, 10}, {1, 1, 200, 100, 100}, {7, 0, 0, 100, 100}} {
		p := newPipeline(c.capacity, c.period)
		if mustRun(t, p, c.stop); p.Source.next != c.put || p.Sink.Taken != c.taken {
			t.Errorf("%+v: %d put and %d taken", c, p.Source.next, p.Sink.Taken)
		}
	}
}

func TestAFIFORollsBack(t *testing.T) {
	if err := modeltest.Check(func() any { return newPipeline(3, 1) }, modeltest.Trial{Stop: 30}); err != nil {
		t.Error(err)
	}
}

type loopback struct {
	bench
	Out de.FIFOOut[bool]
	In  de.FIFOIn[bool]
}

func (l *loopback) Connect(w *kernel.Wiring) { kernel.Connect(w, &l.Out, &l.In) }

func TestEachEndOfAFIFOSeesTheOtherOneCycleLater(t *testing.T) {
	l := &loopback{Out: de.FIFOOut[bool]{Capacity: 2}}
	var seen [3][2]int
	l.setup = func(b *bench, s *de.Setup) {
		look := func(i int) { seen[i] = [2]int{l.Out.Free(), l.In.Len()} }
		s.OnStart(func() { l.Out.Put(true); l.Out.Put(true); look(0); b.E.NotifyDelta() })
		s.On(func() { l.In.Take(); look(1); b.F.NotifyDelta() }, &b.E)
		s.On(func() { look(2) }, &b.F)
	}
	if mustRun(t, l, 0); seen != [3][2]int{{0, 0}, {0, 1}, {1, 1}} {
		t.Errorf("free and waiting: %v", seen)
	}
}

type twoReaders struct {
	pipeline
	Second sink
}

func (m *twoReaders) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &m.Source.Out, &m.Sink.In, &m.Second.In)
}

type signalIntoFIFO struct {
	Bench bench
	Sink  sink
}

func (m *signalIntoFIFO) Connect(w *kernel.Wiring) { kernel.Connect(w, &m.Bench.A, &m.Sink.In) }

type exposedFIFO struct {
	In   kernel.In[int]
	Sink sink
}

func (m *exposedFIFO) Connect(w *kernel.Wiring) { kernel.Connect(w, &m.In, &m.Sink.In) }

func TestMisusedFIFOsAreRefused(t *testing.T) {
	wantError(t, &twoReaders{pipeline: *newPipeline(-1, 0)},
		"source.out: the FIFO's capacity is -1", "second.in: the FIFO from source.out already has a reader, sink.in")
	wantError(t, &signalIntoFIFO{}, "sink.in: a FIFO port cannot be connected to the signal port bench.a")
	wantError(t, &exposedFIFO{}, "in: a FIFO has no single value")
	l := &loopback{}
	l.setup = func(_ *bench, s *de.Setup) { s.On(func() {}, de.Rising(&l.In)) }
	wantError(t, l, "in: a FIFO has no edges")
}
