package tdf

import "slices"

// periodStorage is a buffer of any type in a dynamic cluster. It holds the delay, and then the samples of one period.
type periodStorage interface {
	// carryOver moves the delayed samples to the front, and zeroes those after them.
	carryOver()
	// resize makes room for a period of that many ticks.
	resize(g *graph, period int64)
	// whole returns the address of the samples, all of which are state.
	whole() any
}

func (b *buffer[T]) carryOver() {
	clear(b.samples[copy(b.samples, b.samples[int64(len(b.samples))-b.delays():]):])
}

func (b *buffer[T]) resize(g *graph, period int64) {
	w, delays := b.writer, b.delays()
	length := delays + period/w.actor.step*w.rate
	g.checkCapacity(w, length)
	b.samples = slices.Grow(b.samples, max(int(length)-len(b.samples), 0))[:length]
	clear(b.samples[delays:])
}

func (s *dynamicSolver) adopt(b anyBuffer) {
	b.resize(s.graph, s.period)
	s.buffers = append(s.buffers, b)
	s.cluster.Keep(b.whole())
}

func (b *buffer[T]) whole() any { return &b.samples }
