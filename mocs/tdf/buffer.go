package tdf

import (
	"fmt"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf/internal/hint"
)

// A bufferOwner is a solver. It gives a new buffer its memory, and adds that to the snapshots.
type bufferOwner interface{ adopt(anyBuffer) }

type anyBuffer interface {
	storage
	periodStorage
}

// storage is a buffer of any type in a static cluster.
type storage interface {
	// reserve makes room for the samples of that many ticks.
	reserve(g *graph, horizon int64)
	// compact moves the samples that are still to be read to the front, and zeroes those after them.
	compact()
	// scrub zeroes what a run that failed has left beyond the saved part.
	scrub()
}

// A mirror follows an actor's activations: a tap, a counter, or a second buffer of a net,
// for a reader whose delay samples have a value of their own.
type mirror interface {
	copyLast(activations int64)
}

// buffer holds a stretch of a net's samples in a row, so that any block is a slice.
// Snapshots are taken when it is compact, so they need only its front.
type buffer[T comparable] struct {
	samples     []T   `fmi:"-"`
	first       int64 // the number of samples[0]
	front       []T
	writer      *endpoint   `fmi:"-"`
	readers     []*endpoint `fmi:"-"`
	overwritten bool        `fmi:"-"` // the writer sets each sample, so only the front needs zeros
}

func (p *Out[T]) allocate(s bufferOwner) {
	initial := kernel.InitialOf[T](p.pin)
	var shared []*In[T]
	for _, l := range p.links {
		in := l.readingPort.(*In[T])
		if in.delay == 0 || in.initial == nil || *in.initial == initial {
			shared = append(shared, in)
			continue
		}
		own := p.newBuffer(s, []*In[T]{in}, *in.initial, initial)
		p.actor.mirrors = append(p.actor.mirrors, &mirrored[T]{p, own})
	}
	p.buffer = p.newBuffer(s, shared, initial, initial)
}

func (p *Out[T]) newBuffer(s bufferOwner, readers []*In[T], readersInitial, writersInitial T) *buffer[T] {
	b := &buffer[T]{writer: &p.endpoint, overwritten: hint.Given(p.actor.many)}
	for _, in := range readers {
		in.buffer, b.readers = b, append(b.readers, &in.endpoint)
		b.first = min(b.first, in.offset)
	}
	s.adopt(b)
	fill(b.samples[:-b.first], readersInitial)
	fill(b.samples[-b.first:b.delays()], writersInitial)
	return b
}

func (b *buffer[T]) delays() int64 { return b.writer.delay - b.first }

func (s *solver) adopt(b anyBuffer) {
	b.reserve(s.graph, s.horizon)
	s.buffers = append(s.buffers, b)
	s.cluster.Keep(b)
}

func (b *buffer[T]) reserve(g *graph, horizon int64) {
	var lag int64
	for _, reader := range b.readers {
		lag = max(lag, reader.actor.lag)
	}
	// The writer is at most its lead and all but one tick of its step ahead of the time, a reader its lag behind.
	w, rate, delays := b.writer.actor, b.writer.rate, b.delays()
	spread := w.lead + w.step - 1 + lag
	unread, capacity := delays+spread*rate/w.step, delays+(spread+horizon)*rate/w.step
	if len(b.readers) == 0 { // Samples are dropped as they come, and they come as unevenly as the writer runs.
		unread, capacity = delays, delays+(spread+w.lag+horizon)*rate/w.step
	}
	g.checkCapacity(b.writer, capacity)
	b.samples = make([]T, capacity)
	b.front = b.samples[:unread:unread]
}

// checkCapacity returns only if the writer's net can have a buffer of that size.
func (g *graph) checkCapacity(writer *endpoint, capacity int64) {
	if capacity <= 2*maxSamples {
		return
	}
	message := fmt.Sprintf("its net needs a buffer of %d samples, and the limit is %d; lower the rates or the delays", capacity, 2*maxSamples)
	if g.refuse != nil {
		g.refuse(writer.pin.Path(), message)
	}
	g.cluster.Failf(writer.pin.Path(), "%s", message)
}

func fill[T any](samples []T, v T) {
	for i := range samples {
		samples[i] = v
	}
}

func (b *buffer[T]) compact() {
	end := b.writer.position()
	oldest := end
	for _, reader := range b.readers {
		oldest = min(oldest, reader.position())
	}
	if oldest == b.first {
		return
	}
	used := b.samples[:end-b.first]
	kept := copy(used, used[oldest-b.first:])
	if b.overwritten {
		used = used[:max(kept, min(len(used), len(b.front)))]
	}
	clear(used[kept:])
	b.first = oldest
}

func (b *buffer[T]) scrub() { clear(b.samples[len(b.front):]) }

type mirrored[T comparable] struct {
	out  *Out[T]
	into *buffer[T]
}

func (m *mirrored[T]) copyLast(activations int64) {
	from, n := m.out.buffer, activations*m.out.rate
	start := m.out.position() - n
	copy(m.into.samples[start-m.into.first:][:n], from.samples[start-from.first:][:n])
}
