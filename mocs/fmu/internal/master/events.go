package master

import (
	"math"
	"slices"
	"strings"
)

// maxInstants bounds the rounds of an event, and the events at one time.
const maxInstants = 1000

var never = math.Inf(1)

// Begin instantiates and initializes the FMUs, and makes the first exchange.
func (m *Master) Begin() (err error) {
	defer m.catch(&err)
	m.State.Started, m.initialize = true, true
	for _, p := range m.parts {
		p.instantiate()
	}
	m.propagate(m.atStart)
	m.initialize = false
	for _, p := range m.parts {
		p.must(p.instance.ExitInitialization())
		p.inEvent = p.instance.EventMode()
		p.changes++
	}
	m.startClocks()
	m.exchange()
	m.live = true
	return nil
}

// Exchange lets the FMUs react to the boundary, with no time passing. It must not be called once they have stepped ahead.
func (m *Master) Exchange() (err error) {
	defer m.catch(&err)
	m.exchange()
	return nil
}

// exchange passes values on and handles events until nothing changes, and leaves all parts in Step Mode.
func (m *Master) exchange() {
	for _, p := range m.parts {
		if at := p.progress(); p.present() && !at.ended && (at.eventDue || m.isDue(at.nextEvent)) {
			p.enterEvent()
		}
	}
	if m.clocks != nil { // A clock samples the values of its own time.
		m.propagate(m.during)
	}
	for instant, again := 0, true; ; instant++ {
		ticked := m.tickClocks()
		if changed := m.propagate(m.during); !changed && !ticked && !again && !m.clockIsActive() {
			break
		}
		if !slices.ContainsFunc(m.parts, func(p *Part) bool { return p.inEvent }) {
			break
		}
		if instant == maxInstants {
			failEndless(slices.DeleteFunc(slices.Clone(m.parts), func(p *Part) bool { return !p.inEvent }))
		}
		again = m.updateDiscreteStates()
	}
	for _, p := range m.parts {
		if p.inEvent && !p.progress().ended {
			p.must(p.instance.EnterStepMode())
		}
		p.inEvent = false
	}
	for i := range m.results {
		m.State.values[m.results[i].to] = m.follow(&m.results[i])
	}
	m.State.Next = m.horizon()
}

func (p *Part) enterEvent() {
	if !p.inEvent && p.instance.EventMode() {
		p.must(p.instance.EnterEventMode())
		p.inEvent = true
		p.changes++
	}
}

// updateDiscreteStates ends an instant, and reports whether an FMU asks for another.
func (m *Master) updateDiscreteStates() (again bool) {
	for _, p := range m.parts {
		at := p.progress()
		if !p.inEvent || at.ended {
			continue
		}
		update, err := p.instance.UpdateDiscreteStates()
		p.must(err)
		p.changes++
		at.eventDue, at.nextEvent, at.ended = false, update.NextEvent, update.Terminate
		if m.isDue(at.nextEvent) {
			at.nextEvent = never
		}
		again, m.State.Ended = again || update.Again, m.State.Ended || at.ended
		m.rescheduleClocks(p)
	}
	return again
}

func failEndless(parts []*Part) {
	var names []string
	for _, p := range parts {
		names = append(names, p.Name)
	}
	failf("the events of %s do not end after %d rounds at one time; put a delay into the loop that they form", strings.Join(names, ", "), maxInstants)
}
