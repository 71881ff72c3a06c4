package kernel

import (
	"math"

	"gonum.org/v1/gonum/unit"
)

// A Trigger is something that can wake a process: an [Event], or a port or [Signal], whose changes do.
type Trigger interface {
	event() *Event
}

// An Event wakes the processes that are sensitive to it. As a field of a module it is ready for use.
// It holds at most one notification: of two, the earlier stands.
type Event struct {
	scheduler *scheduler `fmi:"-"`
	id        int32      `fmi:"-"`
}

func (s *scheduler) newEvent(announced bool) Event {
	s.sensitive = append(s.sensitive, nil)
	s.periods = append(s.periods, Time{})
	s.announced = append(s.announced, announced)
	s.pending = append(s.pending, notNotified)
	s.waiters = append(s.waiters, nil)
	s.timed.position = append(s.timed.position, 0)
	return Event{s, int32(len(s.pending) - 1)}
}

func (e *Event) event() *Event { return e }

func (e *Event) owner() *scheduler {
	if e == nil || e.scheduler == nil {
		fail("", "the event is not part of the model; make it a field of a module")
	}
	return e.scheduler
}

func (e *Event) mustBelongTo(s *scheduler) {
	if e == nil || e.scheduler != s {
		e.failForeign()
	}
}

func (e *Event) failForeign() {
	e.owner()
	fail("", "it waits for a trigger on the other side of a subsystem's boundary; connect a port of its own, and wait for that")
}

// Notify wakes processes at once, within the current delta cycle. The caller's own process is not woken.
func (e *Event) Notify() {
	e.Cancel()
	e.scheduler.fire(e.id)
}

// NotifyDelta wakes processes in the next delta cycle.
func (e *Event) NotifyDelta() {
	s := e.owner()
	if s.pending[e.id] != notifiedForDelta {
		e.Cancel()
		s.pending[e.id] = notifiedForDelta
		s.deltas = append(s.deltas, e.id)
	}
}

// NotifyAfter wakes processes after the delay; a delay of zero means the next delta cycle.
func (e *Event) NotifyAfter(delay unit.Time) {
	if delay < 0 || math.IsNaN(float64(delay)) {
		fail("", "cannot wait for %g s; a delay must be zero or more", float64(delay))
	}
	e.NotifyAt(e.owner().now.Add(TimeOf(delay)))
}

// NotifyAt wakes processes at the exact time t; the current time means the next delta cycle.
func (e *Event) NotifyAt(t Time) {
	s := e.owner()
	switch {
	case t.Before(s.now):
		fail("", "cannot notify an event at %v, which has passed", t)
	case t == s.now:
		e.NotifyDelta()
	case s.pending[e.id] == notNotified:
		s.pending[e.id] = notifiedForTime
		s.timed.add(e.id, t)
	case s.pending[e.id] == notifiedForTime && t.Before(s.timed.timeOf(e.id)):
		s.timed.move(e.id, t)
	}
}

// Cancel withdraws the pending notification, if there is one.
func (e *Event) Cancel() {
	s := e.owner()
	if s.pending[e.id] == notifiedForTime {
		s.timed.remove(e.id)
	}
	s.pending[e.id] = notNotified
}
