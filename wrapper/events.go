package wrapper

import (
	"errors"
	"slices"
)

// watcher finds the instants at which a discrete output changes. The kernel runs such an instant as any other,
// so results are the same with and without Event Mode; the importer is shown the values from before it
// until it enters Event Mode.
type watcher struct {
	instance  *Instance
	active    bool // only during a step
	before    values
	held      values // from before the last instant that changed an output
	changed   bool
	changedAt float64
}

func (i *Instance) watches() bool { return i.settings.EventMode || i.settings.Intermediate }

func (w *watcher) BeforeInstant() {
	if w.active && w.instance.settings.EventMode {
		w.instance.run.outputs.Read(&w.before)
	}
}

func (w *watcher) AfterInstant() (pause bool) {
	if !w.active {
		return false
	}
	i := w.instance
	now := float64(i.run.sim.Now())
	if i.settings.EventMode && i.run.eventful.Differs(&w.before) {
		if !w.endsStep() {
			w.before, w.held = w.held, w.before
		}
		w.changed, w.changedAt = true, now
	}
	return w.endsStep() || i.settings.Intermediate && now > i.Time()
}

func (w *watcher) endsStep() bool { return w.changed && w.instance.settings.EarlyReturn }

// reportEvent reports whether an event lies at the end of the step, and if so shows the values from before it.
func (i *Instance) reportEvent() bool {
	w := &i.watch
	if !w.endsStep() && !(w.changed && w.changedAt >= i.Time()-i.endTolerance()) {
		// With no early return, a tick from within the step is reported late rather than lost.
		return w.changed && len(i.catalog.clocks) > 0
	}
	i.run.outputs.Copy(&i.values, &w.held)
	i.log.logf(logEvents, "a discrete output changes at t = %v s", i.Time())
	return true
}

// EnterEventMode shows the values from after the event, if there is one.
func (i *Instance) EnterEventMode() error {
	if err := i.permit(enteringEventMode); err != nil {
		return err
	}
	if !i.settings.EventMode {
		return errors.New("the instance was made with eventModeUsed false")
	}
	i.run.computed.Read(&i.values)
	if i.window.Changes != 0 { // This has overwritten any tentative values.
		i.window.Changes |= retuned
	}
	i.enter(eventMode)
	return nil
}

// Update is the outcome of one super-dense instant.
type Update struct {
	Again       bool // discrete outputs have changed since the importer could last read them
	Stopping    bool
	HasNext     bool
	NextEventAt float64
}

// UpdateDiscreteStates lets the model react for good to what has been set, and ends the active clocks' tick.
func (i *Instance) UpdateDiscreteStates() (u Update, err error) {
	if err := i.permit(handlingEvents); err != nil {
		return u, err
	}
	i.acknowledgeTicks()
	if err := i.settle(); err != nil {
		return u, err
	}
	u.Again, u.Stopping = i.run.eventful.Differs(&i.values), i.run.sim.Stopped()
	i.run.computed.Read(&i.values)
	i.forgetWithdrawnTicks()
	if next, found := i.run.sim.NextEvent(); found && float64(next) > i.Time() {
		u.HasNext, u.NextEventAt = true, float64(next)
	}
	return u, nil
}

// EvaluateDiscreteStates has nothing to do, since a Get evaluates what it needs.
func (i *Instance) EvaluateDiscreteStates() error { return i.permit(handlingEvents) }

// EnterStepMode leaves Event Mode.
func (i *Instance) EnterStepMode() error {
	if err := i.permit(handlingEvents); err != nil {
		return err
	}
	if active := slices.IndexFunc(i.catalog.clocks, i.isActive); active >= 0 {
		return i.catalog.clocks[active].faultf("the clock is still active; update the discrete states until they need no more")
	}
	i.enter(stepMode)
	return nil
}
