package kernel

import (
	"iter"
	"runtime"

	"gonum.org/v1/gonum/unit"
)

// A Thread is a process with a stack of its own: a function that waits in mid-course, and goes on from there.
// Only one process of a model runs at any time, so threads need no locks.
type Thread struct {
	all       *threads                `fmi:"-"`
	next      func() (struct{}, bool) `fmi:"-"` // nil until it first runs
	yield     func(struct{}) bool     `fmi:"-"`
	waiter    Waiter
	active    bool
	hasStatic bool
	stop      func()        `fmi:"-"`
	body      func(*Thread) `fmi:"-"`
	module    *Module       `fmi:"-"`
}

// NewThread adds a thread, which runs from the start time until its body returns or the Sim is closed.
// The triggers are those of a [Thread.Wait] that names none. A Sim with a thread cannot be saved.
func (m *Module) NewThread(body func(*Thread), triggers ...Trigger) {
	t := &Thread{body: body, module: m, hasStatic: len(triggers) > 0}
	p := m.NewProcess(func() {
		if t.next == nil || !t.all.carried {
			t.resumeSlowly()
			return
		}
		t.next()
	}, triggers...)
	p.Wake()
	w := &wait{timeout: *m.NewEvent()}
	p.scheduler.processes[p.id].wait, t.waiter = w, Waiter{*p, w}
	if m.home.threads == nil {
		m.home.threads = &threads{}
	}
	t.all = m.home.threads
	t.all.list = append(t.all.list, t)
	t.all.alarms.free = append(t.all.alarms.free, m.NewEvent().id)
}

// Wait returns when any of the triggers has occurred. With none, it waits for those that the thread was made with.
func (t *Thread) Wait(triggers ...Trigger) {
	t.mustBeActive()
	if len(triggers) > 0 {
		t.waiter.Next(triggers...)
	} else if !t.hasStatic {
		fail("", "Wait has no trigger, and neither has its thread, so it would never return; give one")
	}
	t.suspend()
}

// WaitAll returns when each of the triggers has occurred, in any order.
func (t *Thread) WaitAll(triggers ...Trigger) {
	t.mustBeActive()
	if len(triggers) == 0 {
		fail("", "WaitAll has no trigger; give one")
	}
	t.waiter.NextAll(triggers...)
	t.suspend()
}

// WaitFor returns when the delay has passed or any of the triggers has occurred, and reports whether it was the delay.
// A delay of zero means the next delta cycle.
func (t *Thread) WaitFor(delay unit.Time, triggers ...Trigger) (timedOut bool) {
	t.mustBeActive()
	s := t.waiter.process.scheduler
	when := s.now.Add(TimeOf(delay))
	if len(triggers) > 0 || !(delay > 0) || when == s.now {
		t.waiter.NextAfter(delay, triggers...)
		t.suspend()
		return t.waiter.TimedOut()
	}
	own := t.all.alarms.set(s, t.waiter.process.id, when)
	// This is suspend, written out: after a switch of stacks the processor mispredicts every return.
	t.active = false
	resumed := t.yield(struct{}{})
	if t.active = true; !resumed {
		runtime.Goexit()
	}
	t.all.alarms.release(own)
	return true
}

func (t *Thread) mustBeActive() {
	if t == nil || !t.active {
		fail("", "a thread can wait only in its own function; a method chooses its next trigger through Setup.Process")
	}
}

// suspend does not return if the Sim is closed. Unlike from a panic, the body cannot recover from that.
func (t *Thread) suspend() {
	t.active = false
	resumed := t.yield(struct{}{})
	if t.active = true; !resumed {
		runtime.Goexit()
	}
}

func (t *Thread) resumeSlowly() {
	if !t.all.carried {
		t.all.carry(t.resumeSlowly)
		return
	}
	if t.next == nil {
		t.next, t.stop = iter.Pull(t.run)
	}
	t.next()
}

var errExited = &Fault{Message: "runtime.Goexit was called; return instead, or use Failf"}

// run explains a panic while the thread's stack still stands.
func (t *Thread) run(yield func(struct{}) bool) {
	returned := false
	defer func() {
		t.active = false
		switch recovered := recover(); recovered.(type) {
		case nil:
			if !returned { // iter.Pull would pass the Goexit on to the carrier.
				panic(errExited)
			}
		case lateFault, monitorFailure:
			panic(recovered)
		default:
			panic(t.module.sim.faultOf(recovered))
		}
	}()
	t.yield, t.active = yield, true
	t.runAtDepth(int(t.waiter.process.id) % depths)
	returned = true
}

// depths is a prime, and so many frames of runAtDepth take little more than a kilobyte.
const depths = 41

// runAtDepth staggers the threads' frames. Stacks are aligned, so their tops would compete for a few sets of the cache.
func (t *Thread) runAtDepth(depth int) {
	if depth == 0 {
		t.body(t)
		return
	}
	t.runAtDepth(depth - 1)
}

// end unwinds a thread that waits, so that its deferred calls run.
func (t *Thread) end() (err error) {
	defer func() {
		if recovered := recover(); recovered != nil && recovered != errExited {
			err = t.module.sim.faultOf(recovered)
		}
	}()
	if t.stop != nil {
		t.module.Enter()
		t.stop()
	}
	return nil
}
