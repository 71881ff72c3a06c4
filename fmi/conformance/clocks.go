package conformance

import (
	"math"
	"slices"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/importer"
)

// A schedule says when a clock ticks next. Ticks are counted from an origin, so that no rounding adds up.
type schedule struct {
	origin, interval float64
	ticks            int
}

func (s schedule) due() float64 { return s.origin + float64(s.ticks)*s.interval }

var never = schedule{origin: math.Inf(1)}

func isPeriodic(clock *fmi.Variable) bool {
	return clock.IntervalVariability != "changing" && clock.IntervalVariability != "countdown"
}

// planClocks asks in Initialization Mode for the first tick of each clock that goes by time.
func (d *driver) planClocks() error {
	if !d.instance.EventMode() {
		return nil
	}
	for _, clock := range d.clocks {
		interval, shift, qualifier := number(clock.Interval, 0), number(clock.Shift, 0), importer.IntervalUnchanged
		if clock.IntervalVariability != "constant" || interval == 0 {
			told, q, err := d.instance.Interval(clock)
			if qualifier = q; err == nil && q == importer.IntervalChanged {
				interval = told
			}
			if err == nil && isPeriodic(clock) && clock.Shift == "" {
				shift, err = d.instance.Shift(clock)
			}
			if err != nil {
				return err
			}
		}
		s := never
		if isPeriodic(clock) && interval > 0 {
			s = schedule{origin: d.start + shift, interval: interval}
		} else if !isPeriodic(clock) && qualifier == importer.IntervalChanged {
			s = schedule{origin: d.start + interval}
		}
		d.schedules = append(d.schedules, s)
	}
	return nil
}

func (d *driver) nextDue() float64 {
	due := d.nextEvent
	for _, s := range d.schedules {
		due = min(due, s.due())
	}
	return due
}

// tick activates the clocks that are due, and notes the outputs that they govern.
func (d *driver) tick() (ticked []*fmi.Variable, err error) {
	for i, s := range d.schedules {
		if s.due() <= d.time+d.slack() {
			ticked = append(ticked, d.clocks[i])
		}
	}
	clocks, err := d.instance.Group(ticked...)
	if err != nil {
		return nil, err
	}
	for i := range clocks.Values {
		clocks.Values[i].SetBool(0, true)
	}
	governed, err := d.instance.Group(slices.DeleteFunc(slices.Clone(d.watched), func(v *fmi.Variable) bool {
		return !slices.ContainsFunc(ticked, func(clock *fmi.Variable) bool { return slices.Contains(v.Clocks, clock.Reference) })
	})...)
	if err != nil {
		return nil, err
	} else if err := inTurn(clocks.Set, governed.Get); err != nil {
		return nil, err
	}
	for i := range governed.Values {
		d.clocked[governed.Values[i].Variable] = texts(&governed.Values[i], maxElements)
	}
	return ticked, nil
}

// reschedule follows an instant, and reports whether a clock is due in the next one.
func (d *driver) reschedule(ticked []*fmi.Variable) (again bool, err error) {
	for i := range d.schedules {
		s, clock := &d.schedules[i], d.clocks[i]
		hasTicked := slices.Contains(ticked, clock)
		if hasTicked && isPeriodic(clock) {
			for s.ticks++; s.due() <= d.time+d.slack(); { // An FMU with a fixed step may have passed several.
				s.ticks++
			}
		} else if hasTicked {
			*s = never
		}
		if kind := clock.IntervalVariability; kind == "countdown" || hasTicked && (kind == "changing" || kind == "tunable") {
			switch interval, qualifier, err := d.instance.Interval(clock); {
			case err != nil:
				return false, err
			case qualifier == importer.IntervalChanged && (interval > 0 || !isPeriodic(clock)):
				*s = schedule{origin: d.time, interval: interval, ticks: 1}
			case qualifier == importer.IntervalNotYetKnown && !isPeriodic(clock):
				*s = never
			}
		}
		again = again || s.due() <= d.time+d.slack()
	}
	return again, nil
}
