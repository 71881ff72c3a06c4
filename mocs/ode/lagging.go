package ode

import (
	"slices"

	"github.com/fmugen/fmugen/kernel"
)

// An independent cluster lags behind the scheduler, so that it can take many steps beside other such clusters.
// It then wakes only for timers and inputs, and catches up when the host looks.

// crossingsMatter reports whether anything outside must learn of a crossing at its own time.
func (y *system) crossingsMatter() bool {
	return len(y.guards) > 0 && (len(y.stoppers) > 0 ||
		slices.ContainsFunc(y.helds, (*kernel.Pin).Heard) || slices.ContainsFunc(y.cluster.Modules(), (*kernel.Module).Watched))
}

// setAlarm asks to be called at the end of the plan or, while lagging, at the next timer.
func (d *deDriver) setAlarm() {
	if d.alarm.Cancel(); d.prompt || !d.cluster.Independent() {
		d.alarm.NotifyAt(d.due)
	} else if d.events.nextTimer != kernel.Forever() {
		d.alarm.NotifyAt(d.events.nextTimer)
	}
}

// catchUp completes the plans that are over, apart from one that has an alarm for the present instant.
// A prompt driver finds any only after a state from a run without its probes.
func (d *deDriver) catchUp() {
	if !d.cluster.Independent() {
		return
	}
	for now := d.cluster.Now(); d.planned && d.due != d.events.nextTimer && (d.due.Before(now) || d.due == now && !d.prompt); {
		d.cluster.RunAt(d.due, d.passPlan)
	}
}

func (d *deDriver) passPlan() {
	crosses := d.crosses
	if d.complete(); crosses {
		d.settle()
		d.announce()
	}
	d.plan()
}

// followLagging is the [kernel.Follower] of an independent cluster, whose steps the kernel does not know.
func (d *deDriver) followLagging() (previous, next kernel.Time) {
	now := d.cluster.Now()
	d.catchUp()
	if d.observe(now); d.prompt && now.Before(d.due) {
		d.alarm.NotifyAt(d.due)
	}
	return d.origin, d.due
}
