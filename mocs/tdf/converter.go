package tdf

import (
	"slices"

	"github.com/fmugen/fmugen/kernel"
)

// holder is a sampler of any type.
type holder interface {
	trigger() kernel.Trigger
	// start takes the signal's value at the start, which the host may have set after elaboration.
	start()
	// hold takes the signal's value for all samples after the current time.
	hold()
	// readDirectly makes hold needless, if the cluster is called at the time of each sample. It then runs sample by sample.
	// It reports whether that is so.
	readDirectly(alarms []int64) bool
	// noteLast keeps the last sample of a dynamic cluster's period, and changed compares the held value with it.
	noteLast()
	changed() bool
}

// sampler is the hidden writer of an input whose net is driven from outside the cluster.
type sampler[T comparable] struct {
	out    Out[T]
	reader *In[T]
	signal *kernel.Signal[T]
	direct bool
	held   T
	last   T
}

func (p *In[T]) addSampler(g *graph) {
	s := &sampler[T]{reader: p, signal: kernel.SignalOf[T](p.pin)}
	r := samples
	if p.pin.Tied() {
		r = computes // A constant is known ahead of time.
	}
	g.bind(&s.out, g.addActor(p.actor.module, s, r), p.pin)
	g.link(&s.out, p)
	g.samplers = append(g.samplers, s)
	g.cluster.Keep(&s.held)
	if p.actor.pacing != nil {
		g.cluster.Keep(&s.last)
	}
}

func (s *sampler[T]) trigger() kernel.Trigger { return s.signal }
func (s *sampler[T]) hold()                   { s.held = s.signal.Read() }
func (s *sampler[T]) ProcessBlock()           { fill(s.out.Block(), s.held) }
func (s *sampler[T]) noteLast()               { s.last = s.out.buffer.samples[len(s.out.buffer.samples)-1] }
func (s *sampler[T]) changed() bool           { return s.held != s.last }

// An alarm wakes the cluster in the first delta cycle of its instant, in which the signal still has its old value.
func (s *sampler[T]) readDirectly(alarms []int64) bool {
	if s.direct = slices.ContainsFunc(alarms, func(step int64) bool { return s.out.actor.step%step == 0 }); s.direct {
		s.reader.pin.SetTrigger(s.signal) // The kernel must still treat the signal as one whose changes matter.
	}
	return s.direct
}

func (s *sampler[T]) Process() {
	if s.direct {
		s.out.Write(s.signal.Read())
	} else {
		s.out.Write(s.held)
	}
}

func (s *sampler[T]) start() {
	s.hold()
	if in := s.reader; in.initial == nil {
		fill(in.buffer.samples[:in.delay], s.held)
	}
}

// emitter is the hidden reader of an output whose net is read outside the cluster.
type emitter[T comparable] struct {
	in     In[T]
	signal *kernel.Signal[T]
	heard  bool
	graph  *graph
}

func (p *Out[T]) addEmitter(g *graph) {
	e := &emitter[T]{signal: kernel.SignalOf[T](p.pin), heard: p.pin.Heard(), graph: g}
	a := g.addActor(p.actor.module, e, emits)
	g.bind(&e.in, a, p.pin)
	g.link(p, &e.in)
	if e.heard {
		g.heard = append(g.heard, a)
	}
}

// Process passes on a sample.
func (e *emitter[T]) Process() {
	switch v := e.in.Read(); {
	case v != v: // Only a NaN differs from itself.
		e.failNaN(0)
	case e.heard:
		e.signal.Write(v)
	default:
		e.signal.Set(v)
	}
}

// ProcessBlock passes on the last of several samples. A heard emitter never has more than one.
func (e *emitter[T]) ProcessBlock() {
	block := e.in.Block()
	for i, v := range block { // All are checked, or the host's step would decide whether a NaN is noticed.
		if v != v {
			e.failNaN(int64(i))
		}
	}
	if last := block[len(block)-1]; e.heard {
		e.signal.Write(last)
	} else {
		e.signal.Set(last)
	}
}

func (e *emitter[T]) failNaN(i int64) {
	a := e.in.actor
	e.graph.cluster.Failf(e.in.pin.Path(), "the sample of t = %v is not a number (NaN)", e.graph.timebase.at((a.fired+i)*a.step))
}
