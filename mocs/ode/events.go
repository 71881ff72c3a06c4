package ode

import (
	"cmp"
	"math"
	"slices"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/integrate"
)

const (
	// maxCrowded is how often in a row a guard may fire with neither it nor the time having noticeably moved.
	maxCrowded      = 1000
	crowdedInterval = 1e-6 // s
)

// A reaction is a handler. Guards, watches and timers know theirs by index.
type reaction struct {
	handler func()
	module  *kernel.Module
}

type guard struct {
	value    func() float64
	sign     float64 // It makes every crossing a fall.
	reaction int
	module   *kernel.Module
	number   int // within the module, from 1
}

type watch struct {
	input     inPort
	reactions []int
}

// A timer has either a period or times.
type timer struct {
	reaction int
	period   kernel.Time
	times    []kernel.Time
}

// agenda is the state of the events.
type agenda struct {
	alarms    []alarm // by timer
	nextTimer kernel.Time
	firings   []firing // by guard
	due       []int    `fmi:"-"` // reactions
}

type alarm struct {
	next  kernel.Time
	index int // in the timer's times
}

type firing struct {
	last    kernel.Time
	crowded int
}

func newAgenda(y *system) agenda {
	a := agenda{
		alarms: make([]alarm, len(y.timers)), nextTimer: kernel.Forever(),
		firings: slices.Repeat([]firing{{last: kernel.Forever()}}, len(y.guards)), due: make([]int, 0, len(y.reactions)+len(y.watches)),
	}
	for i := range y.timers {
		a.alarms[i] = alarm{y.cluster.Now(), -1}
		a.alarms[i].rewind(&y.timers[i])
		a.nextTimer = kernel.Earlier(a.nextTimer, a.alarms[i].next)
	}
	return a
}

func (a *alarm) rewind(t *timer) {
	switch {
	case t.period != kernel.Time{}:
		a.next = a.next.Add(t.period)
	case a.index+1 < len(t.times):
		a.index++
		a.next = t.times[a.index]
	default:
		a.next = kernel.Forever()
	}
}

// settle runs handlers at the origin until none is due, and prepares a new start of the integration.
func (s *solver) settle() {
	e := &s.events
	e.due = e.due[:0]
	if !s.started {
		s.started, e.due = true, append(e.due, s.starters...)
		for _, w := range s.watches {
			w.input.notice()
		}
	}
	s.collectTimers()
	defined := false
	for round := 0; ; round++ {
		s.algebra.forget()
		if defined = s.try(s.base, s.stepper.X, s.values); defined {
			s.detector.Update(s.values)
			s.algebra.anchor(s.unknowns)
		} else {
			s.setUnknowns(s.algebra.anchored)
		}
		s.collectChanges()
		s.collectCrossings()
		ordered := s.reactInside(defined)
		var restless *kernel.Module
		if len(e.due) > 0 {
			restless = s.reactions[e.due[0]].module
			s.react()
		}
		if restless = cmp.Or(restless, s.collect(), ordered); restless == nil {
			break
		}
		if round > 2*maxCrowded+len(s.reactions) {
			s.failEndless(restless)
		}
	}
	s.stepper.Restart()
	s.planned, s.crosses, s.retuned, s.failure = false, false, false, integrate.Undefined
	if defined {
		s.failure = integrate.Stepped
		s.aimGuards()
	}
}

func (s *solver) collectTimers() {
	e := &s.events
	if s.origin != e.nextTimer {
		return
	}
	e.nextTimer = kernel.Forever()
	for i := range e.alarms {
		a := &e.alarms[i]
		if a.next == s.origin {
			e.due = append(e.due, s.timers[i].reaction)
			a.rewind(&s.timers[i])
		}
		e.nextTimer = kernel.Earlier(e.nextTimer, a.next)
	}
	s.floor = math.Nextafter(s.base, math.Inf(1))
	s.setCeiling()
}

func (s *solver) collectChanges() {
	for _, w := range s.watches {
		if w.input.notice() {
			s.events.due = append(s.events.due, w.reactions...)
		}
	}
}

func (s *solver) collectCrossings() {
	for i := range s.guards {
		fired, faint := s.detector.Take(i)
		if !fired {
			continue
		}
		f := &s.events.firings[i]
		if faint && -s.offsetOf(f.last) < crowdedInterval {
			f.crowded++
		} else {
			f.crowded = 0
		}
		if f.crowded > maxCrowded {
			s.failZeno(i)
		}
		f.last, s.events.due = s.origin, append(s.events.due, s.guards[i].reaction)
	}
}

// react runs the handlers that are due, in the order in which they were added.
func (s *solver) react() {
	slices.Sort(s.events.due)
	s.handling = true
	for _, i := range slices.Compact(s.events.due) {
		s.reactions[i].module.Enter()
		s.reactions[i].handler()
	}
	s.handling, s.events.due = false, s.events.due[:0]
	for i, state := range s.states {
		s.stepper.X[i] = *state.value
	}
}

// aimGuards looks along the new rates to learn where the guards are heading that have just fired.
func (s *solver) aimGuards() {
	unsure := s.events.due[:0]
	for i, f := range s.events.firings {
		if f.last == s.origin && s.detector.AtZero(i) {
			unsure = append(unsure, i)
		}
	}
	if len(unsure) == 0 {
		return
	}
	rates, ok := s.stepper.Rate()
	for ahead := 1e-15; ok && len(unsure) > 0 && ahead < max(100*s.stepper.Proposal(), 1); ahead *= 100 {
		for i, x := range s.stepper.X {
			s.point[i] = x + ahead*rates[i]
		}
		if ok = s.try(s.timeAt(ahead), s.point, s.later); ok {
			unsure = slices.DeleteFunc(unsure, func(i int) bool { return s.detector.Aim(i, s.values[i], s.later[i]) })
		}
	}
}
