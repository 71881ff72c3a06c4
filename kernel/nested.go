package kernel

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
	governor     *Module   // nil unless one has claimed it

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
