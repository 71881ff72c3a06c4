package kernel

import "slices"

// expectListener notes that a module inside finishes its elaboration only after the outside has to know what it waits for.
func (n *Nested) expectListener(m *Module) {
	if n == nil {
		return
	}
	if n.undecided == nil {
		n.undecided = map[*net]bool{}
	}
	for _, pin := range m.pins {
		n.undecided[pin.net] = true
	}
}

// showOutputs runs when the solvers inside have elaborated, and before those outside.
func (n *Nested) showOutputs() {
	n.replanned.Module = n.standIn
	for _, g := range slices.Concat(n.inputs, n.outputs) {
		g.outside()
		current, _ := g.inner.signalOf().storage()
		g.inner.signal.copyValue(g.cell, current)
	}
	dynamic := slices.ContainsFunc(n.inner.scheduler.processes, func(p process) bool { return p.wait != nil }) // It may wait for any input.
	for _, g := range n.inputs {
		g.heard = dynamic || n.undecided[g.inner] || g.inner.isHeard()
	}
	n.findFeedthrough()
	for _, g := range n.outputs {
		if n.underRoot() && g.Continuous() {
			g.MakeContinuous(func() {
				n.setClock()
				g.collect()
			})
			g.inner.signal.forecastOutwards(g)
		}
	}
}

// join runs when all solvers have elaborated.
func (n *Nested) join() {
	n.findFollowers()
	start := control{paused: n.mark.paused}
	n.control.Set(start)
	n.state.obeyed = start
	n.module.sim.keep(n.standIn, &n.state)
	n.outer.followers = append(n.outer.followers, n.follow)
	if n.look != nil {
		return
	}
	n.alarm = n.standIn.NewQuietEvent()
	triggers, run := []Trigger{n.alarm, n.control, &n.outer.retuned}, n.React
	if n.underRoot() {
		run = n.exchange
	}
	for _, g := range n.inputs {
		switch outside := g.outside(); {
		case !n.underRoot():
		case outside.base().continuous && g.heard && g.inner.signal.base().awaited:
			fail(g.toPin.pin.Path(), "it waits for changes of %s, which is continuous; sample it periodically in a DE module or, to feed a solver with it, embed ode.Subsystem in %s",
				outside.base().net.name(), n.module.Path())
		case outside.base().continuous:
			g.inner.signal.MakeContinuous(func() {
				if !n.state.obeyed.paused {
					g.Load()
				}
				g.inner.signal.setFrom(g.cell)
			})
			outside.forecastInwards(g)
		case g.heard:
			triggers = append(triggers, g)
		}
	}
	n.standIn.NewProcess(run, triggers...).Wake()
}
