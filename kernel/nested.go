package kernel

import "slices"

// Nested is a [Subsystem] as the solver of the MoC around it sees it: one module, whose ports are [Gate] values.
// Tag a field that keeps it `fmi:"-"`.
//
// Unless the solver calls [Nested.Drive], the kernel runs the events inside at their times. The solver then only
// loads the inputs, calls [Nested.React] and [Nested.Collect], and uses the outputs. Under the root even that is done for it.
type Nested struct {
	state        nestedState
	mark         *mark
	module       *Module // the struct that embeds the Subsystem
	standIn      *Module
	outer, inner *Sim
	control      *Signal[control]
	controllers  []*Module // those that point to it

	inputs, outputs []*Gate
	unfollowed      bool          // an input has turned continuous since findFollowers
	undecided       map[*net]bool // a module inside may yet choose to wait for them

	alarm     *Event             // nil if a solver drives it
	look      func() (next Time) // of that solver
	trial     *trial             // nil unless it is evaluated at trial points
	replanned LazyEvent
	ahead     Time // what the inner followers have last given as their next instant

	snapshots
}

// nestedState belongs to the outside, so that a rollback of the inside leaves it alone.
type nestedState struct {
	obeyed control
	lag    Time // of the inner clock behind the outer
}

// Nested returns the subsystem that m stands for, or nil.
func (m *Module) Nested() *Nested { return m.nested }

// Trigger returns what occurs when the model has paused, resumed or reset the subsystem. It must then React.
func (n *Nested) Trigger() Trigger { return n.control }

func (n *Nested) underRoot() bool { return n.standIn.cluster == n.outer.root }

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

// exchange is the process of a subsystem under the root.
func (n *Nested) exchange() {
	n.load(true)
	n.React()
	for _, g := range n.outputs {
		if !g.inner.signal.base().continuous && g.collect() {
			g.Publish()
		}
	}
	n.replanned.NotifyDelta()
}

// load takes the inputs from the root's signals. A continuous one does that whenever it is read.
func (n *Nested) load(heard bool) {
	for _, g := range n.inputs {
		if !g.inner.signal.base().continuous && (heard || !g.heard) {
			g.Load()
		}
	}
}

// React brings the subsystem to the current time, for good. It runs the events that are due, which see the old values
// of the inputs that something inside waits for, then hands those over, and settles.
func (n *Nested) React() {
	top := &n.module.sim.scheduler
	caller := top.running
	n.trial.drop()
	if n.obey(); !n.state.obeyed.paused {
		n.setClock()
		n.handOver(false)
		if sc := &n.inner.scheduler; !n.inner.progress.started || sc.timed.earliest() == sc.now {
			n.runInstant()
		}
		n.handOver(true)
		n.lead()
		n.outer.scheduler.stopping = n.outer.scheduler.stopping || n.inner.scheduler.stopping
	}
	if n.alarm != nil {
		n.alarm.Cancel()
		if next := n.Next(); next != Forever() {
			n.alarm.NotifyAt(next)
		}
	}
	n.trial.note()
	top.running = caller
}

// Collect gives the outputs the values that they have inside, and reports whether one that is not continuous has changed.
func (n *Nested) Collect() (changed bool) {
	n.trial.drop()
	for _, g := range n.outputs {
		changed = g.collect() && !g.Continuous() || changed
	}
	return changed
}

// Next returns the time of the next event inside. Where the inside follows a continuous input,
// the steps of its solvers do not count, since they depend on that input's future.
func (n *Nested) Next() Time {
	if n.trial != nil && n.trial.coupled {
		return n.nextFirm()
	}
	return n.outerTime(n.inner.scheduler.timed.earliest())
}

// outerTime converts a time of the inner clock that has not passed.
func (n *Nested) outerTime(t Time) Time {
	if n.state.obeyed.paused {
		return Forever()
	}
	return t.Add(n.state.lag)
}

func (n *Nested) setClock() {
	if !n.state.obeyed.paused {
		n.inner.scheduler.now = n.outer.scheduler.now.Sub(n.state.lag)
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

// handOver passes on the inputs that something waits for, or the others. Before the start all are initial values.
func (n *Nested) handOver(heard bool) {
	started := n.inner.progress.started
	for _, g := range n.inputs {
		switch signal := g.inner.signal; {
		case signal.base().continuous:
		case !started || !heard && !g.heard:
			signal.setFrom(g.cell)
		case heard && g.heard:
			signal.writeFrom(g.cell)
		}
	}
	if heard {
		n.inner.scheduler.settle()
	}
}

func (n *Nested) runInstant() {
	inner := n.inner
	inner.progress.started, inner.progress.instant = true, inner.scheduler.now
	inner.root.instants.Add(1)
	inner.scheduler.runInstant()
}

// lead has the processors inside tell their next event. None of them predicts, so it needs no target.
func (n *Nested) lead() {
	if n.inner.pacers != nil {
		n.inner.pacers.lead(Time{})
	}
}

// follow is the subsystem's [Follower].
func (n *Nested) follow() (previous, next Time) {
	now := n.outer.scheduler.now
	if n.look != nil {
		n.look()
	}
	if n.trial != nil || n.state.obeyed.paused || !n.inner.progress.started {
		return now, Forever()
	}
	if n.setClock(); n.underRoot() {
		n.load(false)
	}
	n.handOver(false)
	previous, next = n.followInside()
	return n.outerTime(previous), n.outerTime(next)
}

// followInside leaves an instant that has yet to run alone, since a solver would get ahead of its other events.
func (n *Nested) followInside() (previous, next Time) {
	sc := &n.inner.scheduler
	if n.ahead = Forever(); sc.timed.earliest() == sc.now || sc.unsettled() {
		return sc.now, Forever()
	}
	previous, n.ahead = n.inner.follow()
	return previous, n.ahead
}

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
		next = earlier(next, n.outerTime(n.inner.nextEvent()))
	}
	return next
}

// forecastOutwards passes the future of a continuous output on.
func (s *Signal[T]) forecastOutwards(g *Gate) {
	n, inner := g.nested, s.forecast
	if inner == nil {
		return
	}
	SignalOf[T](g.toPin.pin).SetForecast(Forecast[T]{
		Horizon: func() Time {
			if n.setClock(); !n.inner.progress.started && !n.state.obeyed.paused {
				return n.outer.scheduler.now
			}
			return n.outerTime(earlier(inner.Horizon(), n.inner.scheduler.timed.earliest()))
		},
		At: func(t Time) T {
			if n.state.obeyed.paused {
				return s.Read()
			}
			return inner.At(t.Sub(n.state.lag))
		},
		Replanned: n.replanned.Trigger,
	})
}

// forecastInwards passes the future of a continuous input on.
func (s *Signal[T]) forecastInwards(g *Gate) {
	n, outer := g.nested, s.forecast
	if outer == nil {
		return
	}
	g.inner.signal.(*Signal[T]).SetForecast(Forecast[T]{
		Horizon: func() Time {
			if n.state.obeyed.paused {
				return n.inner.scheduler.now
			}
			return outer.Horizon().Sub(n.state.lag)
		},
		At: func(t Time) T { return outer.At(t.Add(n.state.lag)) },
		Replanned: func() Trigger {
			inside := n.module.NewQuietEvent()
			n.standIn.NewProcess(func() {
				inside.NotifyDelta()
				n.exchange()
			}, outer.Replanned(), n.control)
			return inside
		},
	})
}
