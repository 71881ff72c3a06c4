package wrapper

import (
	"errors"
	"math"
	"strconv"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/kernel"
)

// timing is what a clock's tag says about when it ticks.
type timing struct {
	ordinal     int    // among the clocks
	variability string // as in the XML
	// interval is the period, or for a changing or countdown clock the time of the next tick.
	interval, shift operand
}

// operand is a constant or a variable.
type operand struct {
	constant float64
	variable *variable
}

func (t *timing) isPeriodic() bool {
	return t.variability == "constant" || t.variability == "fixed" || t.variability == "tunable"
}

func (c *catalog) readClockTags(v *variable) error {
	if name := v.source.Attribute("clock"); name != "" {
		v.clock = c.bySource[v.source.Sibling(name)]
		if v.clock == nil || v.clock == v || v.clock.typ != fmi.Clock || v.continuous || v.role < kernel.Input {
			return v.faultf("clock=%s must name another port of kernel.Ticks in the same struct, and stand on a discrete port", name)
		}
	}
	var keys []string
	for _, key := range []string{"interval", "changing", "countdown"} {
		if v.source.Attribute(key) != "" {
			keys = append(keys, key)
		}
	}
	hasShift := v.source.Attribute("shift") != ""
	switch {
	case len(keys) > 1 || hasShift && (len(keys) == 0 || keys[0] != "interval"):
		return v.faultf("a clock takes one of interval=, changing= and countdown=, and shift= only with interval=")
	case len(keys) > 0 && (v.typ != fmi.Clock || v.role != kernel.Input):
		return v.faultf("%s= is only for an input of kernel.Ticks, since the importer ticks all clocks that go by time", keys[0])
	case v.typ != fmi.Clock:
		return nil
	case len(v.shape) > 0 || v.role < kernel.Input:
		return v.faultf("a clock must be a single port; use one field for each")
	}
	v.timing = &timing{ordinal: len(c.clocks), variability: "triggered"}
	c.clocks = append(c.clocks, v)
	if len(keys) == 0 {
		return nil
	}
	return c.readTiming(v, keys[0])
}

func (c *catalog) readTiming(v *variable, key string) error {
	t := v.timing
	var intervalError, shiftError error
	t.interval, intervalError = c.readOperand(v, key)
	t.shift, shiftError = c.readOperand(v, "shift")
	if err := errors.Join(intervalError, shiftError); err != nil {
		return err
	}
	interval, shift := t.interval.variable, t.shift.variable
	switch {
	case key != "interval" && (interval == nil || interval.role != kernel.Local && interval.role != kernel.Output || interval.continuous):
		return v.faultf("%s= must name a discrete local variable that holds the time of the next tick", key)
	case key != "interval":
		t.variability, interval.raisesEvents = key, key == "countdown" || interval.raisesEvents
	case interval != nil && interval.role >= kernel.Input || shift != nil && (shift.role >= kernel.Input || shift.tunable):
		return v.faultf("interval= must name a parameter, and shift= a fixed one")
	case interval == nil && t.interval.constant == 0:
		return v.faultf("the interval must be above zero")
	case interval == nil && shift == nil:
		t.variability = "constant"
	case interval != nil && interval.tunable:
		t.variability = "tunable"
	default:
		t.variability = "fixed"
	}
	return nil
}

func (c *catalog) readOperand(v *variable, key string) (o operand, err error) {
	text := v.source.Attribute(key)
	if o.variable = c.bySource[v.source.Sibling(text)]; text == "" || o.variable != nil && o.variable.typ == fmi.Float64 && len(o.variable.shape) == 0 {
		return o, nil
	}
	if o.constant, err = strconv.ParseFloat(text, 64); err != nil || !(o.constant >= 0) || math.IsInf(o.constant, 0) {
		return o, v.faultf("%s=%s is neither seconds nor the name of a float64 variable in the same struct", key, text)
	}
	return o, nil
}
