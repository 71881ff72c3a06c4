package simulation

import (
	"fmt"
	"math"
)

// maxStalls is how often an FMU may ask for another instant, or return without progress, at one time.
const maxStalls = 100_000

func (s *simulation) isDue(time float64) bool { return time <= s.time+s.grid.slack }

// advance writes the first row and then steps. Inputs are held over a step, and over the FMU's own events within it.
func (s *simulation) advance() error {
	if err := s.begin(); err != nil {
		return err
	}
	if fixed := s.catalog.Capabilities.FixedStep; fixed > 0 && math.Abs(math.Remainder(s.grid.step, fixed)) > 1e-6*fixed {
		s.sink.Note(fmt.Sprintf("the step, %v s, is no multiple of the FMU's own, %v s", s.grid.step, fixed))
	}
	for n, stalls := 1.0, 0; !s.isDue(s.grid.stop) && !s.ended && s.ctx.Err() == nil; {
		point, from := s.grid.at(n), s.time
		if point > s.grid.stop+s.grid.slack && !s.grid.flexible {
			s.sink.Note(fmt.Sprintf("the FMU takes only whole steps, so the run ends at %v s", s.time))
			break
		}
		if s.grid.flexible && point > s.grid.stop-s.grid.slack {
			point = s.grid.stop
		}
		event, err := s.step(point)
		if err == nil {
			err = s.arrive(event, s.isDue(point))
		}
		if err != nil {
			return err
		}
		if s.isDue(point) {
			n++
		}
		if stalls++; s.time > from {
			stalls = 0
		} else if stalls > maxStalls {
			return fmt.Errorf("the FMU has returned from %d steps with no progress", maxStalls)
		}
	}
	return nil
}

// begin ends the event that follows the initialization, writes the first row, and takes a jump at the start.
func (s *simulation) begin() error {
	s.nextEvent = math.Inf(1)
	if s.isDue(s.nextTick()) && s.passJumps() { // A clock's tick uses the new inputs.
		if err := s.applyAll(); err != nil {
			return err
		}
	}
	if s.instance.EventMode() {
		if err := s.finishEvent(); err != nil {
			return err
		}
	}
	if s.isDue(s.inputs.jumps.Next()) {
		return s.arrive(false, true)
	}
	return s.record()
}

// step goes to the point, or to a jump, tick or event before it. It says whether the FMU has an event there.
func (s *simulation) step(point float64) (event bool, err error) {
	target, size := point, s.grid.step
	if s.grid.flexible {
		if next := min(s.inputs.jumps.Next(), s.nextTick(), s.nextEvent); next < point-s.grid.slack {
			target = next
		}
		size = target - s.time
	}
	step, err := s.instance.DoStep(s.time, size)
	if err != nil {
		return false, err
	}
	if s.time, s.ended = target, step.Terminate; step.Early && step.Time < target-s.grid.slack {
		s.time = step.Time
	}
	return step.Event || s.isDue(s.nextEvent), nil
}

// arrive does what is due at the end of a step. As in FMPy, a row shows the FMU after its own event and before new inputs.
func (s *simulation) arrive(event, onGrid bool) error {
	jump, tick := s.passJumps(), s.isDue(s.nextTick())
	wanted := onGrid || jump || s.ended
	switch {
	case s.ended:
		return s.record()
	case s.instance.EventMode() && (event || jump || tick):
		return s.handleEvent(event, jump, tick, onGrid)
	case !wanted:
		return nil
	}
	if err := s.record(); err != nil || s.isDue(s.grid.stop) {
		return err
	}
	if jump {
		return s.applyAll()
	}
	return s.apply(s.inputs.continuous)
}

func (s *simulation) handleEvent(event, jump, tick, onGrid bool) (err error) {
	// A clock's tick uses the new inputs, so there the row follows them.
	rowFirst := jump && !tick && !s.Events
	do := func(needed bool, action func() error) {
		if needed && err == nil {
			err = action()
		}
	}
	do(s.Events, s.record)
	do(true, s.instance.EnterEventMode)
	do(rowFirst && event, s.settle)
	do(rowFirst, s.record)
	do((jump || tick) && !s.ended, s.applyAll)
	do(!s.ended, s.finishEvent)
	do(!rowFirst && (onGrid || jump || s.Events || s.ended), s.record)
	do(onGrid && !jump && !tick && !s.ended && !s.isDue(s.grid.stop), func() error { return s.apply(s.inputs.continuous) })
	return err
}

func (s *simulation) finishEvent() error {
	if err := s.settle(); err != nil || s.ended {
		return err
	}
	return s.instance.EnterStepMode()
}

// settle runs the instants of an event.
func (s *simulation) settle() error {
	for range maxStalls {
		if err := s.tickClocks(); err != nil {
			return err
		}
		update, err := s.instance.UpdateDiscreteStates()
		if err != nil {
			return err
		}
		if s.nextEvent, s.ended = update.NextEvent, update.Terminate; s.isDue(s.nextEvent) {
			s.nextEvent = math.Inf(1) // It is the one that was just handled.
		}
		if s.ended || !update.Again && !s.isDue(s.nextTick()) {
			return nil
		}
	}
	return fmt.Errorf("the FMU's event has not ended after %d instants", maxStalls)
}
