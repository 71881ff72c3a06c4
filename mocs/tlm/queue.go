package tlm

import (
	"slices"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// A Queue holds items until their annotated time. Declare it as a field, and make Ready the trigger of a method
// that calls Take until that reports false. Items of one time keep their order.
type Queue[T any] struct {
	// Ready occurs when an item has become due.
	Ready de.Event

	context kernel.Context
	list    []timed[T] // by time, from head on
	head    int
}

type timed[T any] struct {
	item T
	due  kernel.Time
}

// Put adds an item that is due after the delay.
func (q *Queue[T]) Put(item T, delay Duration) {
	if delay < 0 {
		q.context.Failf("cannot wait for %g s; a delay must be zero or more", float64(delay.Seconds()))
	}
	due := q.context.Instant().Add(delay.Exact())
	if 2*q.head >= len(q.list) {
		q.list, q.head = slices.Delete(q.list, 0, q.head), 0
	}
	i := len(q.list)
	for i > q.head && due.Before(q.list[i-1].due) {
		i--
	}
	q.list = slices.Insert(q.list, i, timed[T]{item, due})
	q.Ready.NotifyAt(due)
}

// Take removes and returns the earliest item that is due. It reports false if there is none.
func (q *Queue[T]) Take() (item T, ok bool) {
	if q.head == len(q.list) {
		return item, false
	}
	next := &q.list[q.head]
	if q.context.Instant().Before(next.due) {
		q.Ready.NotifyAt(next.due)
		return item, false
	}
	item, next.item = next.item, item
	q.head++
	return item, true
}

// Len returns the number of items, due or not.
func (q *Queue[T]) Len() int { return len(q.list) - q.head }
