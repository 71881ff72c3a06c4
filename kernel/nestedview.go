package kernel

import "slices"

// What the host and monitors see of the inside of a subsystem.

// show gives all within the subsystem its values at the time of the top kernel.
func (n *Nested) show() {
	for n.outer.enclosure != nil {
		n = n.outer.enclosure
	}
	n.follow()
}

// shownSignal is a continuous signal within a subsystem that the host reads.
type shownSignal struct {
	anySignal
	nested *Nested
}

func (n *net) shown() anySignal {
	if n.home.enclosure == nil {
		return n.signal
	}
	return shownSignal{n.signal, n.home.enclosure}
}

// drivenNets returns the nets inside subsystems that a continuous solver outside moves.
func (s *Sim) drivenNets() (nets []int) {
	for _, n := range s.subsystems {
		for _, g := range n.inputs {
			if g.varies {
				nets = append(nets, g.inner.id)
			}
		}
	}
	return nets
}

func (s shownSignal) sync() {
	s.nested.show()
	s.anySignal.sync()
}

// enclose makes a tap within the subsystem one that the top kernel reads, at times when the inside is at no trial point.
func (n *Nested) enclose(t *Tap) {
	curve, timed := t.curve, t.timed
	t.stepwise, t.timed = curve == nil, false
	t.curve = func() Time {
		n.show()
		next := Forever()
		if timed {
			next = n.ahead
		} else if curve != nil {
			next = curve()
		}
		for around := n; around != nil; around = around.outer.enclosure {
			if next = around.outerTime(next); around.trial != nil && len(around.trial.driving) > 0 {
				next = around.look()
			}
		}
		return next
	}
}

// nextEvent is [Sim.NextEvent] of one kernel and its subsystems.
func (s *Sim) nextEvent() Time {
	sc, next := &s.scheduler, Forever()
	shows := func(process int32) bool { return sc.processes[process].module.writesDiscreteOutput }
	for _, entry := range sc.timed.entries {
		if sc.announced[entry.event] && entry.when.Before(next) &&
			(slices.ContainsFunc(sc.sensitive[entry.event], shows) || slices.ContainsFunc(sc.waiters[entry.event], shows)) {
			next = entry.when
		}
	}
	for _, n := range s.nested {
		next = Earlier(next, n.outerTime(n.inner.nextEvent()))
	}
	return next
}
