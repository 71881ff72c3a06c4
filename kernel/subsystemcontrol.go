package kernel

// Pause stops the subsystem's clock. Its outputs hold their values, and it does not hear its inputs.
// Called before the model runs, it keeps the subsystem from starting.
func (s *Subsystem[S]) Pause() { s.mark.order("Pause", func(c *control) { c.paused = true }) }

// Resume lets the subsystem go on from where it was paused, with the inputs that it has now.
func (s *Subsystem[S]) Resume() { s.mark.order("Resume", func(c *control) { c.paused = false }) }

// Reset takes the subsystem back to before its start, its clock and random numbers too. Tuned parameters stay.
// It starts again at once or, if it is paused, when it is resumed.
func (s *Subsystem[S]) Reset() { s.mark.order("Reset", func(c *control) { c.resets++ }) }

// control is what the model asks of a subsystem.
type control struct {
	paused bool
	resets uint64
}

// SetActing tells when the module's code runs for good and at the scheduler's time, not at a trial point or lagging behind.
// Only then may it pause, resume or reset a subsystem. Without this call, only the root's modules may.
func (m *Module) SetActing(acting func() bool) { m.acting = acting }

// Govern declares that m alone pauses, resumes and resets the subsystem, a pointer to a struct that embeds [Subsystem].
// It fails if m cannot.
func (m *Module) Govern(subsystem any) {
	m.mustBeElaborating()
	marked, isOpaque := subsystem.(opaque)
	if !isOpaque {
		fail(m.Path(), "a %T is no subsystem; embed de.Subsystem in it", subsystem)
	}
	switch k, _ := marked.marked(); {
	case k.leftOut:
	case k.nested == nil || k.nested.module.sim != m.sim:
		fail(m.Path(), "the %T that it is to control is no subsystem within the model; give the address of a field, not of a copy or of the top struct", subsystem)
	case k.nested.outer != m.home:
		fail(m.Path(), "it is not directly outside the subsystem %s, and so cannot control it; make that a field of its own", k.nested.module.Path())
	case k.nested.governor != nil && k.nested.governor != m:
		fail(m.Path(), "%s controls the subsystem %s already; give each a subsystem of its own", k.nested.governor.Path(), k.nested.module.Path())
	default:
		k.nested.governor, k.nested.controllers = m, append(k.nested.controllers, m)
	}
}

func (k *mark) order(method string, change func(*control)) {
	n := k.nested
	if n == nil || n.module.sim.elaboration != nil {
		wanted := control{paused: k.paused}
		change(&wanted)
		k.paused = wanted.paused
		return
	}
	if caller := n.module.sim.scheduler.running; caller != nil {
		n.checkCaller(caller, method)
	}
	change(&n.control.state.next)
	n.control.requestUpdate()
}

func (n *Nested) checkCaller(caller *Module, method string) {
	if caller.home != n.outer {
		fail("", "it calls %s of the subsystem %s, which only a module directly outside that may do; send such a module a signal", method, n.module.Path())
	}
	host, calculating := caller.host, len(n.module.sim.recalculating) > 0
	if !calculating && host.cluster != n.outer.root && (host.acting == nil || !host.acting()) {
		fail("", "it calls %s of the subsystem %s from code that may run at trial points or behind the time; "+
			"call that in a DE method, a handler of an ODE under DE, an action of a state machine, or Commit", method, n.module.Path())
	}
}

func (n *Nested) obey() {
	wanted := n.control.state.current
	if wanted == n.state.obeyed {
		return
	}
	n.setClock()
	if sc := &n.inner.scheduler; !n.state.obeyed.paused && sc.timed.earliest() == sc.now && n.inner.progress.started {
		n.handOver(false)
		n.runInstant()
	}
	if wanted.resets != n.state.obeyed.resets {
		n.restart()
	} else if n.inner.progress.started && !n.state.obeyed.paused {
		n.followInside() // Its variables stay as they are now.
	}
	n.state = nestedState{wanted, n.outer.scheduler.now.Sub(n.inner.scheduler.now)}
}
