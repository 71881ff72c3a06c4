package kernel

// pacers are those of one Sim. They share an event, so that their cycles at one instant keep a fixed order in every mode.
type pacers struct {
	list       []*Pacer
	predicting *Pacer // the one with PredictableEvents
	meeting    Event
}

func (s *Sim) addPacer(p *Pacer) {
	if s.pacers == nil {
		s.pacers = &pacers{meeting: s.scheduler.newEvent(false)}
		p.module.NewProcess(s.pacers.meet, &s.pacers.meeting)
	}
	all := s.pacers
	all.list = append(all.list, p)
	switch other := all.predicting; {
	case p.sync == AutoSync && other != nil:
		p.sync = UnpredictableEvents
	case p.sync != AutoSync && p.sync != PredictableEvents:
	case other != nil && other.chosen:
		fail(p.module.Path(), "it cannot have the mode PE as well as %s, since neither can predict the other's events; give one of them UE, or leave the choice to the kernel",
			other.module.Path())
	default:
		if other != nil {
			other.sync = UnpredictableEvents
		}
		all.predicting, p.sync = p, PredictableEvents
	}
}

// lead runs when an instant has settled and the host has let time move on towards the target.
// Solvers have planned their next steps by then, so their state events are in the queue.
func (all *pacers) lead(target Time) {
	s := all.meeting.scheduler
	if s.stopping {
		return
	}
	all.meeting.Cancel()
	due := Forever()
	for _, p := range all.list {
		if p != all.predicting {
			p.lead(Time{})
			due = Earlier(due, p.state.due)
		}
	}
	if p := all.predicting; p != nil {
		p.lead(Earlier(Earlier(due, target), s.timed.earliest()))
		due = Earlier(due, p.state.due)
	}
	if due != Forever() {
		s.pending[all.meeting.id] = notifiedForTime
		s.timed.addFirst(all.meeting.id, due)
	}
}

func (all *pacers) meet() {
	for _, p := range all.list {
		if p.state.due == all.meeting.scheduler.now {
			p.meet()
		}
	}
}

// addFirst adds an event that precedes all others of its time.
func (q *timedQueue) addFirst(event int32, when Time) {
	q.entries = append(q.entries, timedEntry{})
	q.place(len(q.entries)-1, timedEntry{when: when, event: event})
}
