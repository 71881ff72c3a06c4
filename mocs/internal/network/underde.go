package network

import (
	"slices"

	"github.com/fmugen/fmugen/kernel"
)

// deDriver runs a solver as one process of the root scheduler. If handlers wait for crossings, it wakes at the end of each plan.
// Otherwise it wakes only at corners and changes of inputs, and catches up when somebody looks.
type deDriver struct {
	*solver
	// yielded says that the event which is due has waited one delta cycle, so that samples at its instant see the old values.
	yielded   bool
	alarm     *kernel.Event    `fmi:"-"`
	announced []func()         `fmi:"-"`
	replanned kernel.LazyEvent `fmi:"-"`
}

func elaborateUnderDE(c *kernel.Cluster, view View) {
	s := newSolver(c, view)
	if s == nil {
		return
	}
	first := c.Modules()[0]
	d := &deDriver{solver: s, alarm: first.NewEvent(), replanned: kernel.LazyEvent{Module: first}}
	c.Keep(d)
	triggers := []kernel.Trigger{d.alarm}
	var flow kernel.Feedthrough
	for i, in := range s.outer {
		read, trigger := in.pin.Port().(Reader).listen(in.pin)
		s.outer[i].read, triggers, flow.Triggers = read, append(triggers, trigger), append(flow.Triggers, in.pin)
	}
	for i, out := range s.system.outputs {
		pin := kernel.PinOf(out.port)
		flow.Outputs = append(flow.Outputs, pin)
		out.port.show(pin, func() float64 {
			d.catchUp(c.Now())
			return s.valueAt(s.forms[i], c.Now())
		})
		out.port.foretell(pin, d, i)
	}
	for _, pin := range s.helds {
		if flow.Outputs = append(flow.Outputs, pin); pin.Exported() {
			d.announced = append(d.announced, pin.Port().(holder).announce(pin))
		}
	}
	d.monitor()
	first.Declare(flow)
	first.NewProcess(d.run, triggers...).Wake()
	first.NewProcess(func() {
		d.catchUp(c.Now())
		d.retuned = true
		d.run()
	}, c.Retuned())
	c.Branch(func() { d.catchUp(c.Now()) }, func() (previous, next kernel.Time) {
		d.catchUp(c.Now())
		return c.Now(), kernel.Forever()
	})
}

// catchUp completes the plans that are over. An event at the present instant is left to run.
func (d *deDriver) catchUp(now kernel.Time) {
	for d.planned && !now.Before(d.due) {
		event := d.eventDue()
		if event && now == d.due {
			return
		}
		if d.complete(); event {
			d.settle()
		}
		d.plan(kernel.Forever())
	}
}

// horizon is that of a [kernel.Forecast].
func (d *deDriver) horizon() kernel.Time {
	now := d.system.cluster.Now()
	if d.catchUp(now); !d.planned {
		return now
	}
	return d.due
}

func (d *deDriver) run() {
	now := d.system.cluster.Now()
	d.catchUp(now)
	disturbed := !d.started || d.retuned || slices.ContainsFunc(d.outer, d.differs)
	event := d.planned && now == d.due
	if event && !disturbed && !d.yielded {
		d.yielded = true
		d.alarm.NotifyDelta()
		return
	}
	if d.yielded = false; event {
		d.complete()
	}
	if disturbed {
		d.interrupt(now)
		for _, in := range d.outer {
			d.signals[in.of] = in.read()
		}
		if d.started = true; d.retuned {
			d.retune()
		}
	}
	if disturbed || event {
		d.settle()
		for _, announce := range d.announced {
			announce()
		}
	}
	d.plan(kernel.Forever())
	d.replanned.NotifyDelta()
	d.alarm.Cancel()
	if len(d.system.handlers) > 0 {
		d.alarm.NotifyAt(d.due)
	} else if d.corner != kernel.Forever() && d.failure.kind == sound {
		d.alarm.NotifyAt(d.corner)
	}
}

func (s *solver) differs(in input) bool { return s.signals[in.of] != in.read() }
