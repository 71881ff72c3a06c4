package kernel

import (
	"fmt"
	"math"
	"reflect"

	"gonum.org/v1/gonum/unit"
)

// progress is the part of a Sim's state that lies outside the scheduler.
type progress struct {
	started bool
	target  unit.Time // of the last AdvanceTo
	step    float64   // the distance between the last two targets that differed
	drift   float64   // a bound on the rounding error of a host that sums its steps
	instant Time      // the last at which an event occurred
	retuned []int32   // modules whose tunable parameters have changed
	marks   monitorMarks
}

// AdvanceTo runs the model up to and including the time t, or until it stops itself.
// The first call also runs the start time. An event within rounding of t counts as being at t.
// After an error the Sim runs no further, unless a state is restored.
func (s *Sim) AdvanceTo(t unit.Time) (err error) {
	if s.failure != nil {
		return s.failure
	}
	if !(-maxSeconds < t && t < maxSeconds) {
		return &Fault{Message: fmt.Sprintf("cannot advance to %g s, which is out of range", float64(t))}
	}
	if s.threads != nil && s.wantsCarrier(t) {
		return s.advanceOnCarrier(t)
	}
	p, target := &s.progress, TimeOf(t)
	step, drift, slack := s.slack(t)
	if now := s.scheduler.now; target.Before(now) {
		if t < p.target && now.secondsAfter(target) > slack {
			return &Fault{Message: fmt.Sprintf("cannot go back from %v to %v", now, target)}
		}
		target = now
	}
	p.target, p.step, p.drift, s.paused = t, step, drift, false
	if p.started && s.scheduler.stopping {
		return nil
	}
	finished := false
	defer func() {
		if !finished { // Even a recover that finds nothing shows in the cost of a small step.
			err = s.failWith(recover())
		}
	}()
	if s.monitoring != nil {
		s.monitoring.advance(target, slack)
	} else if reached := s.runTo(target, slack); len(s.followers)+len(s.continuous) > 0 || p.instant != target {
		// A sampled model's step usually ends on an instant, and then nothing is left to do.
		s.finishStep(target, slack, reached)
	}
	s.scheduler.running = nil
	s.checkPlainFields()
	finished = true
	return nil
}

func (s *Sim) catch(err *error) {
	if recovered := recover(); recovered != nil {
		*err = s.failWith(recovered)
	}
}

func (s *Sim) failWith(recovered any) error {
	s.branches.abandon()
	if failure, fromMonitor := recovered.(monitorFailure); fromMonitor { // It names its own time.
		s.failure = failure.error
		return s.failure
	}
	at := s.scheduler.now
	if late, ok := recovered.(lateFault); ok {
		at, recovered = late.at, late.fault
	}
	s.failure = fmt.Errorf("at t = %v: %w", at, s.faultOf(recovered))
	return s.failure
}

// slack returns how far t may lie from the time that the host means: a few ulp for a product,
// and one more for each step so far for a sum, but never a noticeable part of a step.
func (s *Sim) slack(t unit.Time) (step, drift, slack float64) {
	p := &s.progress
	size := math.Abs(float64(t))
	if start := math.Abs(float64(s.options.Start)); start > size { // The built-in max and min pay for NaN and -0.
		size = start
	}
	step, drift = p.step, p.drift
	if t != p.target { // A step that resumes after a pause keeps its slack.
		step = math.Abs(float64(t - p.target))
		drift += float64(1.2e-16*size) + 1/ticksPerSecond
	}
	if slack = float64(step * 0.01); drift < slack {
		slack = drift
	}
	return step, drift, slack + float64(1e-14*size)
}

// finishStep brings lagging solvers up to now, and goes on to an instant that is within rounding of the target.
func (s *Sim) finishStep(target Time, slack float64, reached bool) {
	previous, next := s.follow()
	// The nearer of the two instants around the target is the one that the host means.
	if reached && next != Forever() && previous != target && next.secondsAfter(target) <= slack && next.Sub(target).Before(target.Sub(previous)) {
		if s.monitoring != nil {
			s.monitoring.runTo(next, 0)
		} else {
			s.runTo(next, 0)
		}
		s.follow()
	}
}

// runTo reports whether it got as far as target.
func (s *Sim) runTo(target Time, slack float64) bool {
	sc := &s.scheduler
	if len(s.progress.retuned) > 0 {
		s.recalculate()
	}
	for due := !s.progress.started || sc.unsettled(); ; due = false {
		if !due {
			if s.pacers != nil {
				s.pacers.lead(target)
			}
			next := sc.timed.earliest()
			if sc.stopping || target.Before(next) {
				break
			}
			sc.now, s.progress.instant = next, next
		}
		if watcher := s.options.Watcher; watcher == nil {
			s.progress.started = true
			sc.runInstant()
		} else if s.runWatched(watcher) && target.secondsAfter(sc.now) > slack {
			s.paused = true
			return false
		}
	}
	if sc.stopping {
		return false
	}
	sc.now = target
	return true
}

func (s *Sim) runWatched(watcher Watcher) (pause bool) {
	if s.progress.started {
		s.refresh()
	}
	watcher.BeforeInstant()
	s.progress.started = true
	s.scheduler.runInstant()
	s.follow() // A solver may have left plain fields at a trial point.
	s.checkPlainFields()
	return watcher.AfterInstant()
}

// follow brings all that lags up to now, and returns the instants on either side of now.
func (s *Sim) follow() (previous, next Time) {
	sc := &s.scheduler
	previous, next = s.progress.instant, Forever()
	for _, follower := range s.followers {
		before, after := follower()
		if hasInstants := after != Forever() || before != sc.now; hasInstants && previous.Before(before) {
			previous = before
		}
		if after.Before(next) {
			next = after
		}
	}
	if sc.unsettled() {
		sc.settle()
	}
	s.refresh()
	if earliest := sc.timed.earliest(); earliest.Before(next) {
		next = earliest
	}
	return previous, next
}

func (s *Sim) refresh() {
	for _, signal := range s.continuous {
		signal.sync()
	}
}

// checkPlainFields finds what a signal would have refused: a NaN. It also finds an array that has changed its shape.
func (s *Sim) checkPlainFields() {
	for _, field := range s.unchecked {
		if field.scalar == nil || math.IsNaN(*field.scalar) {
			field.mustBeSound()
		}
	}
}

// plainField is a variable that the model can spoil unnoticed.
type plainField struct {
	*Variable
	scalar *float64 // its address, if it is a single float64
}

func newPlainField(v *Variable) plainField {
	if v.cells != nil && v.kind == reflect.Float64 {
		return plainField{v, (*float64)(v.cells[0].current)}
	}
	return plainField{v, nil}
}

func (v *Variable) mustBeSound() {
	if err := v.checkShape(); err != nil {
		panic(err)
	}
	if v.holdsNaN() {
		fail(v.Name, "the value is not a number (NaN)")
	}
}
