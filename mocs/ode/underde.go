package ode

import (
	"math"
	"slices"

	"github.com/fmugen/fmugen/kernel"
)

// deDriver runs a solver as one process of the root scheduler, which wakes at the end of each plan and when an input changes.
type deDriver struct {
	*solver
	// yielded says that the event which is due has waited one delta cycle, so that samples at its instant see the old values.
	yielded   bool
	prompt    bool             `fmi:"-"` // it must not lag
	alarm     *kernel.Event    `fmi:"-"`
	announced []writer         `fmi:"-"`
	replanned kernel.LazyEvent `fmi:"-"`
}

func elaborateUnderDE(c *kernel.Cluster) {
	y, ok := assemble(c)
	if !ok {
		return
	}
	first, handling := c.Modules()[0], func() bool { return y.handling }
	for _, m := range c.Modules() {
		m.SetActing(handling)
	}
	d := &deDriver{solver: newSolver(y), alarm: first.NewEvent(), replanned: kernel.LazyEvent{Module: first}}
	c.Keep(d)
	triggers := []kernel.Trigger{d.alarm}
	for _, in := range y.inputs {
		triggers = append(triggers, in.listen(in.pin))
	}
	first.NewProcess(d.run, triggers...).Wake()
	first.NewProcess(func() {
		d.retuned = true
		d.run()
	}, c.Retuned())
	d.obeySubsystems(d.run)
	d.export()
	d.forecast()
	d.prompt = d.monitor() || y.crossingsMatter()
	if d.nesting == nil {
		c.Branch(d.catchUp, d.follow)
		c.SetDynamics(newDynamics(d.solver))
	} else { // Its subsystems cannot lag, and it does not know their equations.
		c.Follow(d.follow)
	}
	y.declareFeedthrough()
}

// export makes every continuous net's signal so, even one that nobody reads: it tells the kernel that plain fields vary.
func (d *deDriver) export() {
	for i, state := range d.states {
		state.pin.Port().(variable).show(state.pin, func() float64 {
			d.catchUp()
			return d.stepper.StateAt(d.offsetOf(d.cluster.Now()), i)
		})
	}
	for i, out := range d.outs {
		out.pin.Port().(variable).show(out.pin, func() float64 {
			if d.follow(); math.IsNaN(*out.value) {
				d.failOut(i)
			}
			return *out.value
		})
	}
	for _, u := range d.unknowns {
		if u.written == nil {
			u.pin.Port().(variable).show(u.pin, func() float64 {
				d.follow()
				return *u.value
			})
		}
	}
	for _, pin := range d.helds {
		if pin.Exported() {
			pin.Port().(heldPort).announce(pin)
			d.announced = append(d.announced, pin.Port().(writer))
		}
	}
}

func (d *deDriver) run() {
	d.catchUp()
	now := d.cluster.Now()
	disturbed := !d.started || d.retuned || slices.ContainsFunc(d.inputs, input.differs)
	event := false
	if d.planned && now == d.due {
		if event = d.eventDue(); event && !disturbed && !d.yielded {
			d.yielded = true
			d.alarm.NotifyDelta()
			return
		}
		d.yielded = false
		event = d.complete() || event
	}
	if disturbed {
		d.interrupt(now)
		for _, in := range d.inputs {
			in.latch()
		}
	}
	if disturbed || event {
		d.settle()
		d.announce()
	}
	if !d.planned {
		d.plan()
		d.setAlarm()
		d.replanned.NotifyDelta()
	}
}

func (d *deDriver) announce() {
	for _, held := range d.announced {
		held.publish()
	}
}

// follow is a [kernel.Follower]. Unless the solver lags, its instants are events, which the kernel knows already.
func (d *deDriver) follow() (previous, next kernel.Time) {
	if d.started && d.cluster.Independent() {
		return d.followLagging()
	}
	if d.started {
		d.observe(d.cluster.Now())
	}
	return d.origin, kernel.Forever()
}
