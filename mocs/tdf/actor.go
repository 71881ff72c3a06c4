package tdf

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

// maxBlock is the most activations that one call stands for. Blocks of floats then stay in the first-level cache.
const maxBlock = 256

type (
	processor      interface{ Process() }
	blockProcessor interface{ ProcessBlock() }
)

type role uint8

const (
	computes role = iota
	samples       // It reads a signal, so it can never run before its time.
	emits         // It writes a signal, so it must run at its time.
)

// An actor is a module or a hidden converter. Its activation n is due at the tick n × step.
type actor struct {
	fired   int64 // activations so far; in a static cluster the only state
	block   int64 // activations that the current call stands for
	module  *kernel.Module
	single  processor
	many    blockProcessor
	mirrors []mirror

	step    int64
	limit   int64 // what fired may rise to in this pass
	inputs  []*link
	outputs []*link

	role      role
	index     int
	givenStep unit.Time
	group     *group
	// An activation runs at most lag ticks after it is due, since it waits for samples,
	// and at most lead ticks before, since an output needs it.
	lag, lead int64

	pacing          *Pacing
	accepts, varies bool        // a changing step: it can follow one, and it may meet one
	timed           bool        // it has a Timing
	previous        kernel.Time // its last activation in the period before
}

// A link joins an output to one of its readers.
type link struct {
	writer, reader     *actor
	produced, consumed int64 // samples in one activation
	delay              int64 // of both ports
	from, to           *endpoint
	readingPort        any
}

// due returns how many activations are due up to and including the tick.
func (a *actor) due(tick int64) int64 {
	if a.step == 1 {
		return tick + 1
	}
	return tick/a.step + 1
}

// stepsOf returns the different steps of the actors.
func stepsOf(actors []*actor) (steps []int64) {
	for _, a := range actors {
		steps = append(steps, a.step)
	}
	slices.Sort(steps)
	return slices.Compact(steps)
}

// nextDue returns the first tick after the given one that is a multiple of one of the steps.
func nextDue(steps []int64, tick int64) int64 {
	next := int64(math.MaxInt64)
	for _, step := range steps {
		next = min(next, (tick/step+1)*step)
	}
	return next
}

// supply returns how many samples the reader has been given since the start.
func (l *link) supply() int64 { return l.writer.fired*l.produced + l.delay }

// ready returns how many more activations the limit and the inputs allow.
func (a *actor) ready() int64 {
	count := a.limit
	for _, l := range a.inputs {
		if supply := l.supply(); supply < count*l.consumed {
			count = supply
			if l.consumed > 1 {
				count /= l.consumed
			}
		}
	}
	return count - a.fired
}

// fire runs n activations, at most maxBlock.
func (a *actor) fire(n int64) {
	a.module.Enter()
	if a.single == nil || n > 1 && a.many != nil {
		a.block = n
		a.many.ProcessBlock()
		a.fired += n
	} else {
		a.block = 1
		for range n {
			a.single.Process()
			a.fired++
		}
	}
	for _, m := range a.mirrors {
		m.copyLast(n)
	}
}

// fireEachOnce is fire(1) for each actor. It is the whole work of a tight loop, so it saves the calls.
func fireEachOnce(calls []call) {
	for _, c := range calls {
		a := c.actor
		if c.module != nil {
			c.module.Enter()
		}
		a.block = 1
		c.code.Process()
		a.fired++
		for _, m := range a.mirrors {
			m.copyLast(1)
		}
	}
}

// rehearse counts all activations that the actors can make within their limits, and runs none.
func rehearse(actors []*actor) {
	for progress := true; progress; {
		progress = false
		for _, a := range actors {
			if n := a.ready(); n > 0 {
				a.fired += n
				progress = true
			}
		}
	}
}
