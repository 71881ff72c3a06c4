package wrapper

import (
	"math"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/kernel"
)

// clockState is what the importer knows of a clock. The clock's value counts its ticks.
type clockState struct {
	acknowledged uint64 // ticks of instants that have ended; the clock is active while it has more
	told         uint64 // the bits of the timing's interval when the importer last asked
}

// notTold is a NaN, which no interval is.
const notTold = math.MaxUint64

// never is an interval beyond the kernel's range of time. A changing clock must always have one.
const never = 1e30

// Qualifier says how an interval is to be read. Its values are those of the standard.
type Qualifier uint32

// The qualifiers of an interval.
const (
	NotYetKnown Qualifier = iota
	Unchanged
	Changed
)

func (i *Instance) scalar(v *variable) *uint64 { return &i.values.Bits[i.layout.spans[v.index].offset] }

func (i *Instance) isActive(clock *variable) bool {
	return *i.scalar(clock) != i.clocks[clock.timing.ordinal].acknowledged
}

// acknowledgeTicks ends the ticks that the importer could see. One that it could not is active in the next instant.
func (i *Instance) acknowledgeTicks() {
	for k, clock := range i.catalog.clocks {
		i.clocks[k].acknowledged = *i.scalar(clock)
	}
}

// forgetWithdrawnTicks handles a tick that a Get showed, but that did not happen, as the importer then set other values.
func (i *Instance) forgetWithdrawnTicks() {
	for k, clock := range i.catalog.clocks {
		i.clocks[k].acknowledged = min(i.clocks[k].acknowledged, *i.scalar(clock))
	}
}

func (i *Instance) checkClocked(r *reference) error {
	if r.clock != nil && r.typ != fmi.Clock && i.mode == eventMode && !i.isActive(r.clock) {
		return r.faultf("it can be used only while its clock %s is active", r.clock.name)
	}
	return nil
}

func (i *Instance) valueOf(o operand) float64 {
	if o.variable == nil {
		return o.constant
	}
	return math.Float64frombits(*i.scalar(o.variable))
}

// timedClock resolves a clock that goes by time.
func (i *Instance) timedClock(valueReference uint32, periodic bool) (*reference, error) {
	if err := i.permit(timingClocks); err != nil {
		return nil, err
	}
	r, err := i.catalog.resolve(valueReference, fmi.Clock)
	if err == nil && (r.timing.variability == "triggered" || periodic && !r.timing.isPeriodic()) {
		err = r.faultf("the function does not apply to a %s clock", r.timing.variability)
	}
	return r, err
}

// Interval returns the time to a clock's next tick, or its period.
func (i *Instance) Interval(valueReference uint32) (interval float64, q Qualifier, err error) {
	r, err := i.timedClock(valueReference, false)
	if err == nil {
		err = i.tentatively(func() error { return nil })
	}
	if err != nil {
		return 0, 0, err
	}
	t, state := r.timing, &i.clocks[r.timing.ordinal]
	interval, q = i.valueOf(t.interval), Unchanged
	if bits := math.Float64bits(interval); bits != state.told && t.variability != "constant" {
		state.told, q = bits, Changed
	}
	if t.isPeriodic() {
		if !(interval > 0) {
			err = r.faultf("its interval is %v s; it must be above zero", interval)
		}
		return interval, q, err
	}
	if interval -= i.Time(); i.live(r.variable) == nil { // Nobody moves the next tick of a module that is left out.
		if t.variability == "countdown" {
			return 0, NotYetKnown, nil
		}
		return never, q, nil
	}
	if interval <= 1e-12*math.Abs(i.Time()) && t.variability == "countdown" {
		return 0, NotYetKnown, nil
	}
	return max(interval, 0), q, nil
}

// Shift returns the time from the start to a periodic clock's first tick.
func (i *Instance) Shift(valueReference uint32) (shift float64, err error) {
	r, err := i.timedClock(valueReference, true)
	if err == nil {
		err = i.tentatively(func() error { shift = i.valueOf(r.timing.shift); return nil })
	}
	return shift, err
}

// SetInterval sets the parameter that a periodic clock takes its period from.
func (i *Instance) SetInterval(valueReference uint32, interval float64) error {
	r, err := i.timedClock(valueReference, true)
	if err != nil {
		return err
	}
	if !(interval > 0) {
		return r.faultf("an interval of %v s is impossible; it must be above zero", interval)
	}
	i.clocks[r.timing.ordinal].told = math.Float64bits(interval)
	return i.setOperand(r, r.timing.interval, interval)
}

// SetShift sets the parameter that a periodic clock takes its shift from.
func (i *Instance) SetShift(valueReference uint32, shift float64) error {
	r, err := i.timedClock(valueReference, true)
	if err != nil {
		return err
	}
	return i.setOperand(r, r.timing.shift, shift)
}

func (i *Instance) setOperand(clock *reference, o operand, x float64) error {
	switch {
	case x == i.valueOf(o):
		return nil
	case o.variable == nil || o.variable.role != kernel.Parameter:
		return clock.faultf("the model decides this time, so the importer cannot set it")
	}
	return i.Set(fmi.Float64, []uint32{uint32(o.variable.index + 1)}, []uint64{math.Float64bits(x)})
}
