package kernel

// A Forecast tells the near future of a continuous signal: the step that its solver has planned.
// With it a reader can locate a crossing before it happens. No call changes a result.
type Forecast[T comparable] struct {
	// Horizon returns the end of the plan. It is the current time while the solver has yet to make the next.
	Horizon func() Time
	// At returns the value at a time from now up to what Horizon has just returned.
	At func(Time) T
	// Replanned returns the event that occurs when the signal may have jumped, or the solver has dropped its plan.
	// Call it during elaboration.
	Replanned func() Trigger
}

// SetForecast offers the future of a continuous signal.
func (s *Signal[T]) SetForecast(f Forecast[T]) { s.forecast = &f }

// Forecast returns what the signal's solver has offered, or nil. Ask in [Cluster.Finally].
func (s *Signal[T]) Forecast() *Forecast[T] { return s.forecast }

// Finally has run called once all solvers have elaborated, when it is known which signals are continuous.
// It is guarded as by [Cluster.Guard], and can still add processes.
func (c *Cluster) Finally(m *Module, run func()) {
	m.mustBeElaborating()
	m.home.enclosure.expectListener(m)
	e := c.sim.elaboration
	e.finally = append(e.finally, func() { c.Guard(m, run) })
}

func (e *elaboration) finishSolvers() {
	for _, run := range e.finally {
		run()
	}
}

// A LazyEvent is an event that exists only if somebody has asked for it, so that notifying it costs nothing otherwise.
// Tag a field that keeps it `fmi:"-"`.
type LazyEvent struct {
	Module *Module
	event  *Event
}

// Trigger returns the event. Call it during elaboration.
func (l *LazyEvent) Trigger() Trigger {
	if l.event == nil {
		l.event = l.Module.NewQuietEvent()
	}
	return l.event
}

// NotifyDelta is [Event.NotifyDelta].
func (l *LazyEvent) NotifyDelta() {
	if l.event != nil {
		l.event.NotifyDelta()
	}
}
