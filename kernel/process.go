package kernel

import (
	"slices"

	"gonum.org/v1/gonum/unit"
)

type process struct {
	run    func()
	module *Module
	fiber  fiber // of a thread that has begun and not ended
	wait   *wait // nil unless the process may choose its next trigger
}

// wait is the state of a next trigger.
type wait struct {
	events   []int32
	needsAll bool
	timedOut bool
	timeout  Event
}

// A Process is a function that the root scheduler runs to its end whenever one of its triggers occurs.
type Process struct {
	scheduler *scheduler `fmi:"-"`
	id        int32      `fmi:"-"`
}

// NewProcess adds a process that is sensitive to the triggers. Failures in it are reported under m.
func (m *Module) NewProcess(run func(), triggers ...Trigger) *Process {
	s := &m.home.scheduler
	m.mustBeElaborating()
	p := &Process{s, int32(len(s.processes))}
	s.processes = append(s.processes, process{run: run, module: m})
	s.status = append(s.status, 0)
	for _, trigger := range triggers {
		e := trigger.event()
		e.mustBelongTo(s)
		if list := s.sensitive[e.id]; len(list) == 0 || list[len(list)-1] != p.id { // wakeInFours relies on that.
			s.sensitive[e.id] = append(list, p.id)
		}
	}
	return p
}

// NewEvent adds an event.
func (m *Module) NewEvent() *Event {
	m.mustBeElaborating()
	e := m.home.scheduler.newEvent(m.cluster == m.home.root)
	return &e
}

// NewTimer adds an event that occurs at the time first and then once in every period.
func (m *Module) NewTimer(first, period Time) *Event {
	e := m.NewEvent()
	s := e.scheduler
	if !(Time{}).Before(period) || first.Before(s.now) {
		fail("", "a period of %v that starts at %v is impossible; it must be above zero and not start in the past", period, first)
	}
	s.periods[e.id] = period
	s.pending[e.id] = notifiedForTime
	s.timed.add(e.id, first)
	return e
}

// Wake makes the process runnable. During elaboration, that makes it run at the start time.
func (p *Process) Wake() {
	if s := p.scheduler; s.status[p.id]&queued == 0 {
		s.status[p.id] |= queued
		s.runnable = append(s.runnable, p.id)
	}
}

// A Waiter lets a process choose what wakes it next, in place of its static sensitivity.
// The choice holds for one activation, and the last call within an activation stands.
type Waiter struct {
	process Process
	wait    *wait `fmi:"-"`
}

// NewWaiter returns the process's waiter. Call it during elaboration.
func (p *Process) NewWaiter() *Waiter {
	entry := &p.scheduler.processes[p.id]
	if entry.wait == nil {
		entry.wait = &wait{timeout: *entry.module.NewEvent()}
		entry.module.sim.keep(entry.module, entry.wait)
		run, w := entry.run, entry.wait
		entry.run = func() {
			if p.scheduler.status[p.id]&waiting != 0 { // Wake has cut the wait short.
				p.scheduler.endWait(p.id)
			}
			run()
			w.timedOut = false
		}
	}
	return &Waiter{*p, entry.wait}
}

// Next waits for any of the triggers. With none, the static sensitivity applies again.
func (w *Waiter) Next(triggers ...Trigger) {
	s, id := w.process.scheduler, w.process.id
	s.endWait(id)
	for _, trigger := range triggers {
		w.await(trigger.event())
	}
}

// NextAll waits until each of the triggers has occurred.
func (w *Waiter) NextAll(triggers ...Trigger) {
	w.Next(triggers...)
	w.wait.needsAll = true
}

// NextAfter waits for the delay to pass or for any of the triggers, whichever comes first.
func (w *Waiter) NextAfter(delay unit.Time, triggers ...Trigger) {
	w.Next(triggers...)
	w.await(&w.wait.timeout)
	w.wait.timeout.NotifyAfter(delay)
}

// TimedOut reports whether the process is running because the delay of [Waiter.NextAfter] had passed.
func (w *Waiter) TimedOut() bool { return w.wait.timedOut }

func (w *Waiter) await(e *Event) {
	s, id := w.process.scheduler, w.process.id
	if e.mustBelongTo(s); !slices.Contains(w.wait.events, e.id) {
		w.wait.events = append(w.wait.events, e.id)
		s.waiters[e.id] = append(s.waiters[e.id], id)
		s.status[id] |= waiting
	}
}

func (s *scheduler) wakeWaiters(event int32) {
	waiters := s.waiters[event]
	s.waiters[event] = nil
	kept := waiters[:0]
	for _, id := range waiters {
		if s.status[id] == sleeping {
			s.status[id] = queued
			s.runnable = append(s.runnable, id)
			continue
		}
		if s.status[id]&queued != 0 {
			kept = append(kept, id)
			continue
		}
		w := s.processes[id].wait
		w.events = without(w.events, event)
		if w.needsAll && len(w.events) > 0 {
			continue
		}
		s.endWait(id)
		w.timedOut = event == w.timeout.id
		s.status[id] = queued
		s.runnable = append(s.runnable, id)
	}
	s.waiters[event] = kept
}

func (s *scheduler) endWait(id int32) {
	w := s.processes[id].wait
	for _, event := range w.events {
		s.waiters[event] = without(s.waiters[event], id)
	}
	w.events, w.needsAll = w.events[:0], false
	w.timeout.Cancel()
	s.status[id] &^= waiting
}

func without(list []int32, item int32) []int32 {
	if i := slices.Index(list, item); i >= 0 {
		return slices.Delete(list, i, i+1)
	}
	return list
}
