package kernel

import "errors"

// samplesInSlice is about how far a timed tap may fall behind before the kernel has all solvers catch up.
const samplesInSlice = 1 << 12

// monitoring runs a model in place of runTo while there is a monitor or a profile. It does what a host may do
// without changing a result: it stops the time between instants, and has the solvers follow.
type monitoring struct {
	sim *Sim
	selection
	recorders     []*recorder
	own           int         // how many of the recorders, the first ones, are the model's
	lookers       []*recorder // those with signals that the kernel reads itself
	curves, timed []*Tap
	used          bool // a monitor may have seen a row
	tentative     bool
	hostsInstant  bool          // the host has caused the instant that is running
	finished      *monitorMarks // the state from before Finish

	sliceEnd   Time
	gathered   int  // samples that the kernel has read in this slice
	firstSlice Time // grows while a timed tap has not shown its pace
	stopwatch  stopwatch
	lookout    lookout
}

type lookCause uint8

const (
	afterInstant lookCause = 1 << iota // with the curves' values from before it noted
	byHost
	resuming // the curves' times may stem from before a rollback
)

// monitorFailure carries a monitor's error out of the run unchanged.
type monitorFailure struct{ error }

func (m *monitoring) advance(target Time, slack float64) {
	s := m.sim
	if m.finished != nil {
		if err := m.rewind(*m.finished); err != nil {
			panic(monitorFailure{err})
		}
	}
	m.used, m.hostsInstant = true, false
	m.stopwatch.start(s.root.meter)
	if s.progress.started {
		m.look(byHost | resuming) // An input that nobody hears changes with no instant.
	}
	m.startSlice()
	s.finishStep(target, slack, m.runTo(target, slack))
	m.deliver()
	m.stopwatch.switchTo(nil)
}

// runTo is [Sim.runTo] with the stops that monitors need.
func (m *monitoring) runTo(target Time, slack float64) bool {
	s, sc := m.sim, &m.sim.scheduler
	if len(s.progress.retuned) > 0 {
		s.recalculate()
	}
	for due := !s.progress.started || sc.unsettled(); ; due = false {
		cause := byHost
		if !due {
			if len(m.curves) == 0 && !m.stopwatch.on && s.options.Watcher == nil && s.pacers == nil {
				m.runPlainly(target)
			}
			if cause = 0; sc.stopping {
				return false
			}
			if s.pacers != nil {
				s.pacers.lead(target)
			}
			next := sc.timed.earliest()
			if len(m.curves) > 0 || m.sliceEnd.Before(next) {
				m.pass(next, target)
			}
			if target.Before(next) {
				break
			}
			sc.now, s.progress.instant = next, next
		}
		if m.runInstant(cause) && target.secondsAfter(sc.now) > slack {
			s.paused = true
			return false
		}
	}
	sc.now = target
	return true
}

// runPlainly runs instants with the least ado, for models in which each sample is one. It leaves the end of a slice to runTo.
func (m *monitoring) runPlainly(target Time) {
	s, sc := m.sim, &m.sim.scheduler
	m.lookout.post(m.lookers)
	flags, words, blind := m.lookout.flags, m.lookout.words, m.lookout.blind
	for end := Earlier(target, m.sliceEnd); m.gathered < batchSize; {
		next := sc.timed.earliest()
		if sc.stopping || !next.Before(end) {
			return
		}
		sc.now, s.progress.instant = next, next
		s.root.instants.Add(1)
		sc.runInstant()
		if sameFlags, sameWords := quiet(flags), quiet(words); blind || !sameFlags || !sameWords {
			for _, r := range m.lookers {
				m.readHeld(r)
			}
		}
	}
	m.relieve()
}

func (m *monitoring) readHeld(r *recorder) {
	count := r.root.read(r.root.tracks, false)
	r.root.commit(m.sim.scheduler.now, settledRound, count)
	m.gathered += count
}

// pass makes the stops that lie before the instant and not after the target.
func (m *monitoring) pass(instant, target Time) {
	for {
		stop := m.sliceEnd
		for _, t := range m.curves {
			stop = Earlier(stop, t.due)
		}
		if !stop.Before(instant) || target.Before(stop) {
			return
		}
		if m.sim.scheduler.now = stop; len(m.curves) > 0 {
			m.look(0)
		}
		if m.due() {
			m.relieve()
		}
	}
}

func (m *monitoring) runInstant(cause lookCause) (pause bool) {
	s := m.sim
	if !s.progress.started {
		cause = 0
	} else if cause |= afterInstant; len(m.curves) > 0 {
		timed := m.stopwatch.switchTo(nil)
		for _, t := range m.curves {
			t.curve()
		}
		for _, r := range m.lookers {
			r.noteLeft()
		}
		m.stopwatch.switchTo(timed)
	}
	s.root.instants.Add(1)
	m.hostsInstant = cause&byHost != 0
	if watcher := s.options.Watcher; watcher == nil {
		s.progress.started = true
		s.scheduler.runInstant()
	} else {
		pause = s.runWatched(watcher)
	}
	if m.hostsInstant = false; len(m.curves) > 0 || cause&byHost != 0 || m.stopwatch.on {
		m.look(cause)
	} else {
		for _, r := range m.lookers {
			m.readHeld(r)
		}
	}
	if m.due() {
		m.relieve()
	}
	return pause
}

func (m *monitoring) look(cause lookCause) {
	timed, now := m.stopwatch.switchTo(nil), m.sim.scheduler.now
	for _, t := range m.curves {
		next := t.curve()
		if !now.Before(next) {
			next = Forever()
		}
		// A new time means that a sample is due, or that the solver has changed its course.
		t.moved, t.due = next != t.due && cause&resuming == 0, next
	}
	for _, r := range m.lookers {
		before := len(r.root.entries)
		r.look(now, cause)
		m.gathered += len(r.root.entries) - before
	}
	m.stopwatch.switchTo(timed)
}

// due reports whether the slice of time has ended, or holds a batch of samples.
func (m *monitoring) due() bool {
	return m.gathered >= batchSize || !m.sim.scheduler.now.Before(m.sliceEnd)
}

// relieve bounds the memory: all solvers catch up, and the rows go out.
func (m *monitoring) relieve() {
	m.sim.follow()
	m.deliver()
	m.startSlice()
}

func (m *monitoring) startSlice() {
	pace := Forever()
	for _, t := range m.timed {
		if t.at.Before(t.next) {
			pace = Earlier(pace, t.next.Sub(t.at))
		} else {
			pace = Earlier(pace, m.firstSlice.Add(Time{tick: 1}))
		}
	}
	m.firstSlice, m.gathered = pace.Mul(2), 0
	samples := int64(min(samplesInSlice, max(64*batchSize/(len(m.timed)+1), 16)))
	m.sliceEnd = m.sim.scheduler.now.Add(pace.Mul(samples))
}

func (m *monitoring) deliver() {
	timed := m.stopwatch.switchTo(nil)
	var failures []error
	for _, r := range m.recorders {
		// The first rows go out at once, so that a file that cannot be written shows at the start.
		detach := r.background && r.delivered
		if detach && r.queued() < batchSize || !r.background && m.tentative {
			continue
		}
		if err := r.deliver(m.sim.scheduler.now, detach); err != nil {
			failures = append(failures, err)
		}
	}
	if failures != nil {
		panic(monitorFailure{errors.Join(failures...)})
	}
	m.stopwatch.switchTo(timed)
}

// SetTentative says whether the host may yet take back what the model does. Meanwhile no assertion or other monitor
// that could fail the run sees a row; they catch up in the first [Sim.AdvanceTo] after it.
func (s *Sim) SetTentative(tentative bool) {
	if s.monitoring != nil {
		s.monitoring.tentative = tentative
	}
}

// Finish tells the monitors that the run ends now, so that files are complete and assertions give their last verdict.
// It also works after an error, which it does not repeat. If the run goes on, the end is taken back. [Sim.Close] calls it.
func (s *Sim) Finish() (err error) {
	m := s.monitoring
	if m == nil || m.finished != nil || !m.used {
		return nil
	}
	before := m.mark(monitorMarks{})
	m.finished = &before
	defer s.catch(&err)
	running := s.failure == nil && s.progress.started
	for i := 0; running && i < len(m.curves); i++ {
		m.curves[i].curve()
	}
	for _, r := range m.recorders {
		if r.background || !m.tentative {
			if failure := r.finish(s.scheduler.now, running); failure != nil && !errors.Is(s.failure, failure) {
				err = errors.Join(err, failure)
			}
		}
	}
	return err
}
