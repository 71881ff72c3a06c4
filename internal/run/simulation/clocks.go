package simulation

import (
	"fmt"
	"math"
	"slices"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/importer"
	"github.com/fmugen/fmugen/internal/run/input"
)

type clock struct {
	*fmi.Variable
	group  *importer.Group
	due    float64 // The next tick, or +Inf.
	active bool

	periods series          // The ticks of a periodic clock,
	count   float64         // of which so many are past.
	listed  *input.Instants // The ticks that the input has for a triggered clock.
}

func (s *simulation) isClocked(v *fmi.Variable) bool {
	return v.Clocks != nil && s.instance.EventMode()
}

// startClocks learns the first ticks, and the clocked values that hold until then. It runs in Initialization Mode.
func (s *simulation) startClocks() (err error) {
	for i := range s.catalog.Variables {
		v := &s.catalog.Variables[i]
		if v.Type != fmi.Clock || !s.instance.EventMode() || v.Causality != "input" && v.Causality != "output" {
			continue
		}
		c := &clock{Variable: v, due: math.Inf(1)}
		if c.group, err = s.instance.Group(v); err == nil && v.Causality == "input" {
			err = s.startClock(c)
		}
		if err != nil {
			return fmt.Errorf("the clock %s: %w", v.Name, err)
		}
		s.clocks = append(s.clocks, c)
	}
	for _, group := range s.recorder.clocked {
		if err := group.Get(); err != nil {
			return err
		}
	}
	return nil
}

func (s *simulation) startClock(c *clock) (err error) {
	interval, shift := number(c.Interval), firstNumber(number(c.Shift), 0)
	switch c.IntervalVariability {
	case "changing", "countdown":
		return s.askForNextTick(c)
	case "fixed", "tunable":
		if interval, shift, err = s.askForPeriod(c, interval, shift); err != nil {
			return err
		}
	case "constant":
	default:
		for _, column := range s.inputs.table.Columns {
			if column.Variable == c.Variable {
				c.listed = s.inputs.table.Ticks(column)
				c.listed.Pass(s.time - s.grid.slack)
			}
		}
		c.due = c.listed.Next()
		return nil
	}
	return s.setPeriod(c, s.time+shift, interval)
}

// askForPeriod falls back on what the description suggests, and then tells the FMU so.
func (s *simulation) askForPeriod(c *clock, suggested, suggestedShift float64) (interval, shift float64, err error) {
	interval, qualifier, err := s.instance.Interval(c.Variable)
	if err != nil {
		return 0, 0, err
	}
	if suggested > 0 && (qualifier == importer.IntervalNotYetKnown || !(interval > 0)) {
		return suggested, suggestedShift, s.instance.SetInterval(c.Variable, suggested)
	}
	shift, err = s.instance.Shift(c.Variable)
	return interval, shift, err
}

func (s *simulation) setPeriod(c *clock, firstTick, interval float64) error {
	if !(interval > 2*s.grid.slack) || math.IsInf(interval, 0) || math.IsNaN(firstTick) {
		return fmt.Errorf("it cannot tick with an interval of %v s", interval)
	}
	c.periods, c.count, c.due = newSeries(firstTick, interval), 0, firstTick
	return nil
}

func (s *simulation) askForNextTick(c *clock) error {
	interval, qualifier, err := s.instance.Interval(c.Variable)
	// A changing clock whose interval is unchanged ticks again after that interval.
	if qualifier == importer.IntervalChanged && interval >= 0 {
		c.due, c.periods.step = s.time+interval, interval
	} else if qualifier == importer.IntervalUnchanged && c.IntervalVariability == "changing" && c.active && c.periods.step > 0 {
		c.due = s.time + c.periods.step
	}
	return err
}

func (s *simulation) nextTick() float64 {
	next := math.Inf(1)
	for _, c := range s.clocks {
		next = min(next, c.due)
	}
	return next
}

// tickClocks does the clocks' part of one instant: it ticks those that are due, passes their values in and out, and plans their next ticks.
func (s *simulation) tickClocks() (err error) {
	if s.clocks == nil {
		return nil
	}
	for _, c := range s.clocks {
		if c.active = s.isDue(c.due); c.active && err == nil {
			c.group.Values[0].SetBool(0, true)
			err = c.group.Set()
		}
	}
	for _, f := range s.inputs.clocked {
		if err == nil && s.isActive(f.columns[0].Variable) {
			err = s.apply(f)
		}
	}
	for _, c := range s.clocks {
		if err == nil && c.Causality == "output" {
			err = c.group.Get()
			c.active = c.group.Values[0].Bool(0)
		}
	}
	for _, group := range s.recorder.clocked {
		if err == nil && s.isActive(group.Values[0].Variable) {
			err = group.Get()
		}
	}
	for _, c := range s.clocks {
		if c.active {
			s.recorder.ticked[c.Variable] = true
		}
		if err == nil && c.Causality == "input" {
			err = s.plan(c)
		}
	}
	return err
}

func (s *simulation) isActive(v *fmi.Variable) bool {
	return slices.ContainsFunc(s.clocks, func(c *clock) bool { return c.active && slices.Contains(v.Clocks, c.Reference) })
}

func (s *simulation) plan(c *clock) error {
	if c.active {
		c.due = math.Inf(1)
	}
	switch kind := c.IntervalVariability; {
	case kind == "countdown", kind == "changing" && c.active:
		return s.askForNextTick(c)
	case !c.active:
		return nil
	case c.listed != nil:
		c.listed.Pass(s.time + s.grid.slack)
		c.due = c.listed.Next()
		return nil
	case kind == "tunable":
		interval, qualifier, err := s.instance.Interval(c.Variable)
		if err == nil && qualifier == importer.IntervalChanged && interval != c.periods.step {
			err = s.setPeriod(c, s.time, interval)
		}
		if err != nil {
			return fmt.Errorf("the clock %s: %w", c.Name, err)
		}
	}
	for c.due = s.time; s.isDue(c.due); c.due = c.periods.at(c.count) {
		c.count++
	}
	return nil
}
