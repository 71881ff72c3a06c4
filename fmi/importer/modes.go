package importer

import (
	"math"
	"unsafe"

	"github.com/fmugen/fmugen/fmi"
)

// timed prepares the arguments of a function that takes times and flags.
func (in *Instance) timed(times [3]float64, flags [8]uint8) arguments {
	in.scratch.times, in.scratch.flags = times, flags
	return arguments{a: unsafe.Pointer(&in.scratch.times), b: unsafe.Pointer(&in.scratch.flags)}
}

func bit(on bool) uint8 {
	if on {
		return 1
	}
	return 0
}

// EnterConfiguration allows structural parameters to be set. Prepare the groups of the arrays that they size afterwards.
func (in *Instance) EnterConfiguration() error { return in.call(enterConfiguration, arguments{}) }

// ExitConfiguration returns to the mode from before [Instance.EnterConfiguration].
func (in *Instance) ExitConfiguration() error { return in.call(exitConfiguration, arguments{}) }

// EnterInitialization begins a run. A stop that is infinite or not after the start, and a tolerance of zero, are left undefined.
func (in *Instance) EnterInitialization(start, stop, tolerance float64) error {
	hasStop := stop > start && !math.IsInf(stop, 1)
	if !hasStop {
		stop = start
	}
	x := in.timed([3]float64{tolerance, start, stop}, [8]uint8{bit(tolerance > 0), bit(hasStop)})
	if in.version() == 2 {
		if err := in.call(setupExperiment, x); err != nil {
			return err
		}
	}
	return in.call(enterInitialization, x)
}

// ExitInitialization leads to Event Mode if the instance uses it, and else to Step Mode.
func (in *Instance) ExitInitialization() error { return in.call(exitInitialization, arguments{}) }

// A Step is the outcome of [Instance.DoStep].
type Step struct {
	Time      float64 // What was reached: time + size, unless the step ended Early.
	Early     bool
	Event     bool // The FMU asks for Event Mode at Time.
	Terminate bool // The FMU asks to end the run.
}

// DoStep advances from time by size. An FMU that refuses the step without ending the run gives a [*CallError] with the status [Discard].
func (in *Instance) DoStep(time, size float64) (Step, error) {
	x := in.timed([3]float64{time, size, time + size}, [8]uint8{})
	x.n = int(bit(len(in.states) == 0 && !in.serialized)) // Whether the FMU may forget its past.
	err := in.call(doStep, x)
	s := in.scratch
	if err != nil {
		if refusal, ok := err.(*CallError); !ok || refusal.Status != Discard { //nolint:errorlint // It is never wrapped.
			return Step{Time: time}, err
		} else if in.version() == 2 {
			in.askWhetherTerminated()
		}
		if s.flags[1] == 0 {
			return Step{Time: time}, err
		}
	}
	step := Step{Time: time + size, Event: s.flags[0] != 0 && in.options.EventMode, Terminate: s.flags[1] != 0}
	if reached := s.times[2]; (s.flags[2] != 0 || step.Terminate) && reached < step.Time {
		step.Time, step.Early = max(reached, time), true
	}
	return step, nil
}

// askWhetherTerminated leaves the answers of FMI 2.0 where fmi3DoStep would.
func (in *Instance) askWhetherTerminated() {
	const lastSuccessfulTime, terminated = 2, 3
	s := in.scratch
	s.number = 0
	if in.call(getBooleanStatus, arguments{a: unsafe.Pointer(&s.number), n: terminated}) == nil && s.number != 0 {
		s.flags[1] = 1
		_ = in.call(getRealStatus, arguments{a: unsafe.Pointer(&s.times[2]), n: lastSuccessfulTime}) // Else the step's end stands.
	}
}

// EnterEventMode leaves Step Mode.
func (in *Instance) EnterEventMode() error { return in.call(enterEventMode, arguments{}) }

// An Update is the outcome of [Instance.UpdateDiscreteStates].
type Update struct {
	Again     bool    // The event needs another instant.
	Terminate bool    // The FMU asks to end the run.
	NextEvent float64 // The time of the next event that the FMU foresees, or +Inf.
}

// UpdateDiscreteStates ends one instant of an event, and switches the clocks off.
func (in *Instance) UpdateDiscreteStates() (Update, error) {
	err := in.call(updateDiscreteStates, in.timed([3]float64{}, [8]uint8{}))
	s := in.scratch
	u := Update{Again: s.flags[0] != 0, Terminate: s.flags[1] != 0, NextEvent: math.Inf(1)}
	if s.flags[4] != 0 && !math.IsNaN(s.times[0]) {
		u.NextEvent = s.times[0]
	}
	return u, err
}

// EnterStepMode leaves Event Mode.
func (in *Instance) EnterStepMode() error { return in.call(enterStepMode, arguments{}) }

// Terminate ends the run. Values can still be read.
func (in *Instance) Terminate() error { return in.call(terminate, arguments{}) }

// Reset makes the instance as it was when new.
func (in *Instance) Reset() error {
	in.sizes = nil
	return in.call(reset, arguments{})
}

// An IntervalQualifier says what an FMU knows of a clock's next tick.
type IntervalQualifier int

// The qualifiers. The interval is valid only with IntervalChanged.
const (
	IntervalNotYetKnown IntervalQualifier = iota
	IntervalUnchanged
	IntervalChanged
)

func (in *Instance) clockArguments(clock *fmi.Variable, seconds float64) arguments {
	s := in.scratch
	s.reference, s.times[0], s.number = clock.Reference, seconds, 0
	return arguments{a: unsafe.Pointer(&s.reference), n: 1, b: unsafe.Pointer(&s.times), c: unsafe.Pointer(&s.number)}
}

// Interval asks for the seconds to a clock's next tick. Ticks themselves are set and read through a [Group].
func (in *Instance) Interval(clock *fmi.Variable) (float64, IntervalQualifier, error) {
	err := in.call(getInterval, in.clockArguments(clock, 0))
	return in.scratch.times[0], IntervalQualifier(in.scratch.number), err
}

// SetInterval tells the FMU the period of a clock.
func (in *Instance) SetInterval(clock *fmi.Variable, seconds float64) error {
	return in.call(setInterval, in.clockArguments(clock, seconds))
}

// Shift asks for the seconds from the start to the first tick of a periodic clock.
func (in *Instance) Shift(clock *fmi.Variable) (float64, error) {
	err := in.call(getShift, in.clockArguments(clock, 0))
	return in.scratch.times[0], err
}
