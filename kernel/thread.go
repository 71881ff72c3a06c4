package kernel

import (
	"runtime"

	"gonum.org/v1/gonum/unit"
)

// A Thread is a process with a stack of its own: a function that waits in mid-course, and goes on from there.
// Only one process of a model runs at any time, so threads need no locks.
type Thread struct {
	all       *threads `fmi:"-"`
	fiber     *fiber   `fmi:"-"`
	module    *Module  `fmi:"-"`
	waiter    Waiter
	active    bool
	hasStatic bool
	ended     bool
	// The last delay of WaitFor, since most threads repeat theirs.
	delay      unit.Time
	exactDelay Time
	home       *seat         `fmi:"-"` // the one that its goroutine came with; nil until it first runs
	body       func(*Thread) `fmi:"-"`
}

// NewThread adds a thread, which runs from the start time until its body returns or the Sim is closed.
// The triggers are those of a [Thread.Wait] that names none. A Sim with a thread cannot be saved.
func (m *Module) NewThread(body func(*Thread), triggers ...Trigger) {
	t := &Thread{body: body, module: m, hasStatic: len(triggers) > 0}
	p := m.NewProcess(t.resume, triggers...)
	p.Wake()
	w := &wait{timeout: *m.NewEvent()}
	p.scheduler.processes[p.id].wait, t.waiter = w, Waiter{*p, w}
	if m.home.threads == nil {
		m.home.threads = &threads{top: &m.sim.scheduler, metered: m.sim.options.Profile != NoProfile}
		m.home.scheduler.threads = m.home.threads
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
	if delay != t.delay {
		t.delay, t.exactDelay = delay, TimeOf(delay)
	}
	when := s.now.Add(t.exactDelay)
	if len(triggers) > 0 || !(delay > 0) || when == s.now {
		t.waiter.NextAfter(delay, triggers...)
		t.suspend()
		return t.waiter.TimedOut()
	}
	own := t.all.alarms.set(s, t.waiter.process.id, when)
	// This is suspend, written out: after a switch of stacks the processor mispredicts every return.
	seat := t.leave()
	if t.fiber.seat, seat.pulled = seat, !seat.pulled; seat.pulled {
		seat.next()
	} else {
		seat.yield(struct{}{})
	}
	if t.all.ending != nil {
		t.awaitTurn()
	}
	t.active = true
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
	t.fiber.take(t.leave())
	if t.all.ending != nil {
		t.awaitTurn()
	}
	t.active = true
}

// leave returns the seat of the fiber that goes on. If the next process is a thread, one switch does for two.
func (t *Thread) leave() *seat {
	if t.all.ending != nil { // A deferred call tries to wait.
		runtime.Goexit()
	}
	t.active = false
	s, all := t.waiter.process.scheduler, t.all
	if handsOver && len(all.wave) > 1 && !all.metered {
		if next := &s.processes[all.wave[1]]; next.fiber.seat != nil {
			s.status[all.wave[0]] &^= queued
			all.wave, all.top.running = all.wave[1:], next.module
			return next.fiber.seat
		}
	}
	return all.own.seat
}

// awaitTurn is for a thread that is woken while one ends: either that is itself, or it has sat in that one's home.
func (t *Thread) awaitTurn() {
	for all := t.all; all.ending != nil; {
		if all.ending == t {
			t.active = true
			runtime.Goexit()
		}
		t.fiber.take(all.ending.fiber.seat)
	}
}

// resume is the thread's process. It returns when this thread waits, or the last of those that have followed it.
func (t *Thread) resume() {
	all := t.all
	switch {
	case t.ended:
		return
	case !all.carried:
		all.carry(t.resume)
		return
	case t.home == nil:
		t.home = newSeat(t.run)
		t.fiber = &t.waiter.process.scheduler.processes[t.waiter.process.id].fiber
		t.fiber.seat = t.home
	}
	if all.own.take(t.fiber.seat); all.ending != nil {
		if failure := all.ending.end(); failure != nil {
			panic(failure)
		}
	}
}

var errExited = &Fault{Message: "runtime.Goexit was called; return instead, or use Failf"}

// run explains a panic while the thread's stack still stands.
func (t *Thread) run() {
	returned := false
	defer func() {
		all := t.all
		switch recovered := recover(); recovered.(type) {
		case nil:
			if !returned && all.ending == nil {
				all.failure = errExited
			}
		case lateFault, monitorFailure:
			all.failure = recovered
		default:
			all.failure = t.module.sim.faultOf(recovered)
		}
		if t.active = false; all.ending == nil { // The carrier has to call end.
			all.ending = t
			t.fiber.take(all.own.seat)
		}
		if !returned { // iter.Pull would pass a Goexit on to the carrier.
			panic(errExited)
		}
	}()
	t.active = true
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

// end lets the goroutine of a thread finish, and returns what it has failed with. One that waits runs its deferred calls.
// The carrier waits in the thread's home, since a coroutine that ends wakes whoever sits there.
func (t *Thread) end() (failure any) {
	all := t.all
	defer func() {
		_ = recover() // It can only be errExited.
		failure, all.failure, all.ending, t.fiber.seat = all.failure, nil, nil, nil
	}()
	t.ended, all.ending = true, t
	all.own.take(t.home)
	return nil
}

func (t *Thread) close() error {
	if t.home == nil || t.ended {
		return nil
	}
	t.module.Enter()
	if failure := t.end(); failure != nil {
		return t.module.sim.faultOf(failure)
	}
	return nil
}
