package de

import (
	"cmp"

	"github.com/fmugen/fmugen/kernel"
)

const (
	defaultCapacity = 16
	maxCapacity     = 1 << 24
)

// fifo is a ring buffer. Each end sees what the other did only from the next delta cycle on.
type fifo[T comparable] struct {
	ring         []T
	put, taken   uint64
	seenPut      *kernel.Signal[uint64] `fmi:"-"`
	seenTaken    *kernel.Signal[uint64] `fmi:"-"`
	hasItsReader bool
}

// FIFOOut is the end of a bounded queue that values are put into. It connects to one [FIFOIn].
// As a trigger it occurs when room has been made.
type FIFOOut[T comparable] struct {
	kernel.Port[T]
	Capacity int // Zero means 16.
	queue    *fifo[T]
}

// Kind implements [kernel.AnyPort].
func (*FIFOOut[T]) Kind() kernel.Kind {
	return kernel.Kind{MoC: MoC, Direction: kernel.Writes, Channel: "FIFO"}
}

func (p *FIFOOut[T]) bind(c *kernel.Cluster, pin *kernel.Pin) {
	if p.Capacity < 0 || p.Capacity > maxCapacity {
		c.Faultf(pin.Path(), "the FIFO's capacity is %d; it must be between 1 and %d", p.Capacity, maxCapacity)
		p.Capacity = 0
	}
	p.queue = &fifo[T]{
		ring:      make([]T, cmp.Or(p.Capacity, defaultCapacity)),
		seenPut:   kernel.NewSignal[uint64](pin),
		seenTaken: kernel.NewSignal[uint64](pin),
	}
	pin.SetTrigger(p.queue.seenTaken)
	if tap := c.NewTap(); tap != nil {
		tap.AddNumber(pin, func() float64 { return float64(p.queue.put - p.queue.taken) })
	}
}

// Free returns how many more values fit.
func (p *FIFOOut[T]) Free() int { return len(p.queue.ring) - int(p.queue.put-p.queue.seenTaken.Read()) }

// Put adds a value, which can be taken from the next delta cycle on. It reports false if the queue is full.
func (p *FIFOOut[T]) Put(v T) bool {
	if p.Free() == 0 {
		return false
	}
	q := p.queue
	q.ring[q.put%uint64(len(q.ring))] = v
	q.put++
	q.seenPut.Write(q.put)
	return true
}

// FIFOIn is the end of a bounded queue that values are taken from.
// As a trigger it occurs when values have arrived.
type FIFOIn[T comparable] struct {
	kernel.Port[T]
	queue *fifo[T]
}

// Kind implements [kernel.AnyPort].
func (*FIFOIn[T]) Kind() kernel.Kind {
	return kernel.Kind{MoC: MoC, Direction: kernel.Reads, Channel: "FIFO"}
}

func (p *FIFOIn[T]) bind(c *kernel.Cluster, pin *kernel.Pin) {
	p.queue = pin.Writer().Port().(*FIFOOut[T]).queue
	if p.queue.hasItsReader {
		c.Faultf(pin.Path(), "the FIFO from %s already has a reader, %s; give each reader a FIFO of its own",
			pin.Writer().Path(), pin.Readers()[0].Path())
	}
	p.queue.hasItsReader = true
	pin.SetTrigger(p.queue.seenPut)
}

// Len returns how many values are waiting.
func (p *FIFOIn[T]) Len() int { return int(p.queue.seenPut.Read() - p.queue.taken) }

// Take removes and returns the oldest value. It reports false if there is none.
func (p *FIFOIn[T]) Take() (v T, ok bool) {
	if p.Len() == 0 {
		return v, false
	}
	q := p.queue
	place := &q.ring[q.taken%uint64(len(q.ring))]
	v, *place = *place, v
	q.taken++
	q.seenTaken.Write(q.taken)
	return v, true
}
