package kernel

import (
	"slices"
	"strings"
)

// scheduler is the root of the cluster tree: it orders events by time and runs delta cycles.
// Events, processes and signals are known by index, so that the agenda holds no pointer to code.
type scheduler struct {
	agenda
	processes []process
	sensitive [][]int32 // by event: the processes that it wakes
	periods   []Time    // by event: zero unless it repeats
	announced []bool    // by event: whether a module, not a solver, owns it
	signals   []signalEntry
	banks     []*bank
	running   *Module
	threads   *threads // nil in a model that has none
}

// agenda is all that changes in the scheduler.
type agenda struct {
	now      Time
	runnable []int32
	updates  []int32 // of each bank, the first signal that was written in this delta cycle
	deltas   []int32 // events notified for the next delta cycle
	timed    timedQueue
	pending  []notification // by event
	status   []processStatus
	waiters  [][]int32 // by event: the processes whose next trigger it is
	stopping bool
}

type notification uint8

const (
	notNotified notification = iota
	notifiedForDelta
	notifiedForTime
)

type processStatus uint8

const (
	queued   processStatus = 1 << iota // runnable or running
	waiting                            // its next trigger replaces its static sensitivity
	sleeping                           // it is a thread that waits for an alarm
)

// reserve makes the queues so large that stepping and restoring seldom allocate.
func (s *scheduler) reserve() {
	s.runnable = slices.Grow(s.runnable, len(s.processes))
	s.updates = slices.Grow(s.updates, len(s.banks))
	s.deltas = slices.Grow(s.deltas, 4)
	s.timed.entries = slices.Grow(s.timed.entries, 4)
}

// fire wakes every process that is sensitive to the event or waits for it.
func (s *scheduler) fire(event int32) {
	status, sensitive := s.status, s.sensitive[event]
	if len(sensitive) >= 4 {
		sensitive = s.wakeInFours(sensitive)
	}
	for _, p := range sensitive {
		if status[p] == 0 {
			status[p] = queued
			s.runnable = append(s.runnable, p)
		}
	}
	if len(s.waiters[event]) > 0 {
		s.wakeWaiters(event)
	}
}

func (s *scheduler) unsettled() bool { return len(s.runnable)+len(s.updates)+len(s.deltas) > 0 }

// settle runs delta cycles until nothing is left to do at the current time.
func (s *scheduler) settle() {
	for cycle := 0; s.unsettled(); cycle++ {
		// A change may have to ripple through every process, one delta cycle each.
		if cycle == 100_000+4*len(s.processes) {
			s.failEndlessLoop(cycle)
		}
		s.cycle()
	}
}

// cycle runs the runnable processes and, unless they woke others at once, ends the delta cycle.
func (s *scheduler) cycle() {
	wave := s.runnable
	switch {
	case s.threads != nil:
		s.threads.runWave(s, wave)
	case len(wave) == 1:
		s.take(s.turnOf(wave[0]))
	default:
		s.runWave(wave)
	}
	if len(s.runnable) > len(wave) {
		s.runnable = s.runnable[:copy(s.runnable, s.runnable[len(wave):])]
		return
	}
	s.runnable = s.runnable[:0]
	if len(s.updates) > 0 {
		s.updateSignals()
	}
	for _, event := range s.deltas {
		if s.pending[event] == notifiedForDelta {
			s.pending[event] = notNotified
			s.fire(event)
		}
	}
	s.deltas = s.deltas[:0]
}

// runInstant fires the timed events that are due now, and settles.
func (s *scheduler) runInstant() {
	for len(s.timed.entries) > 0 && s.timed.entries[0].when == s.now {
		event := s.timed.entries[0].event
		if period := s.periods[event]; period != (Time{}) {
			s.timed.postponeEarliest(s.now.Add(period))
		} else {
			s.timed.remove(event)
			s.pending[event] = notNotified
		}
		s.fire(event)
	}
	s.settle()
}

// failEndlessLoop watches the loop for some more cycles to learn who takes part in it.
func (s *scheduler) failEndlessLoop(limit int) {
	const shown = 12
	var signals, modules []string
	note := func(names *[]string, name string) {
		if len(*names) < shown && !slices.Contains(*names, name) {
			*names = append(*names, name)
		}
	}
	for range 100 {
		for _, id := range s.runnable {
			note(&modules, s.processes[id].module.Path())
		}
		before := make([]any, len(s.signals))
		for i, signal := range s.signals {
			before[i] = signal.value()
		}
		s.cycle()
		for i, signal := range s.signals {
			if signal.value() != before[i] {
				note(&signals, signal.base().net.name())
			}
		}
	}
	cause := "events keep waking " + strings.Join(modules, ", ")
	if len(signals) > 0 {
		cause = "these signals keep changing: " + strings.Join(signals, ", ")
	}
	fail("", "endless delta loop: after %d delta cycles %s; put a delay or a clocked stage into the loop", limit, cause)
}

// runWave looks up four processes at a time, so that each call need not wait for a chain of loads.
func (s *scheduler) runWave(wave []int32) {
	for ; len(wave) >= 4; wave = wave[4:] {
		a, b, c, d := s.turnOf(wave[0]), s.turnOf(wave[1]), s.turnOf(wave[2]), s.turnOf(wave[3])
		s.take(a)
		s.take(b)
		s.take(c)
		s.take(d)
	}
	for _, id := range wave {
		s.take(s.turnOf(id))
	}
}

// A turn is what it takes to run a process.
type turn struct {
	run    func()
	module *Module
	status *processStatus
}

func (s *scheduler) turnOf(id int32) turn {
	p := &s.processes[id]
	return turn{p.run, p.module, &s.status[id]}
}

func (s *scheduler) take(t turn) {
	s.running = t.module
	t.run()
	*t.status &^= queued
}

// wakeInFours takes the processes up to the first that is not idle, and returns the rest.
// Loads tend to wait for the stores before them, so it does several before it stores.
func (s *scheduler) wakeInFours(processes []int32) []int32 {
	status, rest := s.status, processes
	for ; len(rest) >= 4; rest = rest[4:] {
		a, b, c, d := &status[rest[0]], &status[rest[1]], &status[rest[2]], &status[rest[3]]
		if *a|*b|*c|*d != 0 {
			break
		}
		*a, *b, *c, *d = queued, queued, queued, queued
	}
	s.runnable = append(s.runnable, processes[:len(processes)-len(rest)]...)
	return rest
}
