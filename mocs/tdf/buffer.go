package tdf

import "github.com/fmugen/fmugen/kernel"

// storage is a buffer of any type.
type storage interface {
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
	samples []T   `fmi:"-"`
	first   int64 // the number of samples[0]
	front   []T
	writer  *endpoint   `fmi:"-"`
	readers []*endpoint `fmi:"-"`
}

func (p *Out[T]) allocate(s *solver) {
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

func (p *Out[T]) newBuffer(s *solver, readers []*In[T], readersInitial, writersInitial T) *buffer[T] {
	b := &buffer[T]{writer: &p.endpoint}
	var lag int64
	for _, in := range readers {
		in.buffer, b.readers = b, append(b.readers, &in.endpoint)
		b.first, lag = min(b.first, in.offset), max(lag, in.actor.lag)
	}
	// The writer is at most its lead and all but one tick of its step ahead of the time, a reader its lag behind.
	w, delays := p.actor, p.delay-b.first
	spread := w.lead + w.step - 1 + lag
	unread, capacity := delays+spread*p.rate/w.step, delays+(spread+s.horizon)*p.rate/w.step
	if len(readers) == 0 { // Samples are dropped as they come, and they come as unevenly as the writer runs.
		unread, capacity = delays, delays+(spread+w.lag+s.horizon)*p.rate/w.step
	}
	if capacity > 2*maxSamples {
		s.cluster.Failf(p.pin.Path(), "its net needs a buffer of %d samples, and the limit is %d; "+
			"lower the rates or the delays", capacity, 2*maxSamples)
	}
	b.samples = make([]T, capacity)
	b.front = b.samples[:unread:unread]
	fill(b.samples[:-b.first], readersInitial)
	fill(b.samples[-b.first:delays], writersInitial)
	s.buffers = append(s.buffers, b)
	s.cluster.Keep(b)
	return b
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
	clear(used[copy(used, used[oldest-b.first:]):])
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
