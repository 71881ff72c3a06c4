package wrapper

import (
	"fmt"
	"math"
)

// Progress is the outcome of a step, or of a part of one. [Instance.Time] gives the time reached.
type Progress uint8

// The flags of a Progress.
const (
	EventNeeded   Progress = 1 << iota // the importer must enter Event Mode
	Stopping                           // the model asks to end the simulation
	ReturnedEarly                      // the step ended before its target
	// Suspended says that the instance is in Intermediate Update Mode: call the importer, then [Instance.ResumeStep].
	Suspended
	WantsInputs // with Suspended: the importer may set inputs
)

// DoStep advances from the communication point by size.
func (i *Instance) DoStep(point, size float64) (Progress, error) {
	if err := i.permit(stepping); err != nil {
		return 0, err
	}
	now, target := i.Time(), point+size
	switch {
	case !(size > 0 && size < 1e18):
		return 0, fmt.Errorf("the step size is %v; it must be finite and above zero", size)
	case !(math.Abs(point-now) <= 1e-6*size+1e-12*math.Abs(now)):
		if i.run.sim.Stopped() { // Some importers overlook the first request.
			return Stopping, nil
		}
		return 0, fmt.Errorf("the communication point is %v, but the instance is at %v", point, now)
	case target > i.stop && target-i.stop > 2e-9*max(math.Abs(i.stop), i.stop-i.start):
		return 0, fmt.Errorf("the step would end at %v, after the stop time %v", target, i.stop)
	}
	if target < now {
		target = now
	}
	i.target, i.asked, i.size, i.watch.changed = target, target, size, false
	if i.watches() {
		return i.advanceWatched()
	}
	r, sim, time := i.run, i.run.sim, &i.values.Bits[timeIndex]
	if err := i.advanceTo(target); err != nil {
		return 0, err
	}
	if sim.Stopped() {
		return i.conclude(), nil
	}
	*time = math.Float64bits(target)
	r.computed.Read(&i.values)
	i.offerLull()
	return 0, nil
}

// endTolerance is how near to the step's end a time must be to count as it.
func (i *Instance) endTolerance() float64 { return 1e-9*i.size + 1e-13*math.Abs(i.asked) }

// ResumeStep goes on after Intermediate Update Mode. The importer may ask to return at an earlier time than the target.
func (i *Instance) ResumeStep(returnEarly bool, at float64) (Progress, error) {
	if err := i.permit(resuming); err != nil {
		return 0, err
	}
	i.enter(stepMode)
	if returnEarly && i.settings.EarlyReturn && !(at >= i.target) {
		i.target = i.Time()
		if at > i.target {
			i.target = at
		}
	}
	return i.advanceWatched()
}

func (i *Instance) advanceWatched() (Progress, error) {
	i.watch.active = true
	err := i.advanceTo(i.target)
	if i.watch.active = false; err != nil {
		return 0, err
	}
	return i.conclude(), nil
}

// conclude reports on a step that may have been cut short.
func (i *Instance) conclude() (progress Progress) {
	sim, reached := i.run.sim, i.target
	if now := float64(sim.Now()); sim.Paused() || sim.Stopped() && now < i.target-i.endTolerance() {
		reached = max(now, i.Time())
	}
	i.setTime(reached)
	if sim.Stopped() {
		progress |= Stopping
		i.log.logf(logEvents, "the model asks to end the simulation at t = %v s", reached)
	} else if sim.Paused() && !i.watch.endsStep() {
		return i.suspend()
	}
	if reached < i.asked && i.settings.EarlyReturn {
		progress |= ReturnedEarly
	}
	i.run.computed.Read(&i.values)
	if i.settings.EventMode && progress&Stopping == 0 && i.reportEvent() {
		progress |= EventNeeded
	}
	if progress == 0 && !sim.Paused() {
		i.offerLull()
	}
	return progress
}

func (i *Instance) suspend() Progress {
	i.run.continuous.Read(&i.values)
	i.enter(intermediateMode)
	if i.setsIntermediately {
		return Suspended | WantsInputs
	}
	return Suspended
}
