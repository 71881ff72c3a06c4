package kernel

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
			return n.outerTime(Earlier(inner.Horizon(), n.inner.scheduler.timed.earliest()))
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
