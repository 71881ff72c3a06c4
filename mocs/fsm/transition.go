package fsm

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

// A Transition is taken as soon as all its guards hold; with none, at once. Of several, that of the outermost state is taken,
// and of one state's the first. Its methods return it, so that calls can be chained.
//
// A guard must change nothing, since it also runs at trial times.
type Transition struct {
	arc `fmi:"-"`
}

// arc is what Setup has said of a transition.
type arc struct {
	id         int
	from, to   *State
	scope      *State // the innermost state that stays active
	triggered  bool
	delays     []func() unit.Time
	levels     []int // in the machine's
	conditions []func() bool
	actions    []func()
	history    bool
}

// level is a guard that holds while sign × value is below zero.
type level struct {
	value      func() float64
	sign       float64
	transition *Transition
}

func (t *Transition) name() string { return t.from.path + " -> " + t.to.path }

// On lets the transition be taken only when one of the triggers occurs: a change of a discrete port,
// an edge such as de.Rising, or a de.Event. An occurrence that takes no transition is lost.
func (t *Transition) On(triggers ...kernel.Trigger) *Transition {
	m := t.from.machine
	if m.mustBeOpen(); len(triggers) == 0 {
		m.failf("On has no trigger, so %s would never be taken; give one", t.name())
	}
	t.triggered = true
	m.module.NewProcess(func() {
		m.transitions[t.id].triggered = true
		m.process.Wake()
	}, triggers...)
	for _, trigger := range triggers {
		m.flow.Events = m.flow.Events || kernel.PinOf(trigger) == nil
	}
	return t
}

// When adds a condition on discrete inputs, outputs and fields. It may read a continuous signal or the time
// only beside [Transition.On], [Transition.WhenAbove] or [Transition.WhenBelow], which then give the instant.
func (t *Transition) When(condition func() bool) *Transition {
	t.from.machine.mustHave(condition != nil, "When")
	t.conditions = append(t.conditions, condition)
	return t
}

// WhenAbove adds the guard that value() is above zero. It may read continuous signals and the time:
// the instant at which it gets there is located to rounding.
func (t *Transition) WhenAbove(value func() float64) *Transition {
	return t.addLevel("WhenAbove", value, -1)
}

// WhenBelow adds the guard that value() is below zero. See [Transition.WhenAbove].
func (t *Transition) WhenBelow(value func() float64) *Transition {
	return t.addLevel("WhenBelow", value, 1)
}

func (t *Transition) addLevel(method string, value func() float64, sign float64) *Transition {
	m := t.from.machine
	m.mustHave(value != nil, method)
	t.levels, m.levels = append(t.levels, len(m.levels)), append(m.levels, level{value, sign, t})
	return t
}

// After adds the guard that the delay has passed since the state was last entered.
func (t *Transition) After(delay unit.Time) *Transition {
	t.mustBeDelay(delay)
	return t.AfterFunc(func() unit.Time { return delay })
}

// AfterFunc is [Transition.After] for a delay that varies. The function runs once on each entry, after the state's entry actions.
func (t *Transition) AfterFunc(delay func() unit.Time) *Transition {
	t.from.machine.mustHave(delay != nil, "AfterFunc")
	t.delays = append(t.delays, delay)
	return t
}

func (t *Transition) mustBeDelay(delay unit.Time) {
	if !(delay >= 0) {
		t.from.machine.failf("%s has a delay of %g s; it must be zero or more", t.name(), float64(delay))
	}
}

// Do adds an action that runs after the exit actions and before the entry actions.
func (t *Transition) Do(action func()) *Transition {
	t.from.machine.mustHave(action != nil, "Do")
	t.actions = append(t.actions, action)
	return t
}

// History makes the states that the transition enters go on as they were left: in the same inner states,
// at every depth, and with their refinements where they stood. Without it, they are reset.
func (t *Transition) History() *Transition {
	t.from.machine.mustBeOpen()
	t.history = true
	return t
}
