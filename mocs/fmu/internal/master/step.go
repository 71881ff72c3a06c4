package master

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/fmi/importer"
	"github.com/fmugen/fmugen/kernel"
)

// Step control halves the master's step at most this often. A jump of an output passes at the smallest step.
const maxRefinement = 20

// rounding returns how far a time from an FMU may lie from t and still mean it.
func (m *Master) rounding(t float64) float64 {
	return 1e-9*float64(m.Step.Seconds()) + 1e-14*math.Abs(t)
}

func (m *Master) isDue(seconds float64) bool {
	if seconds == never {
		return false
	}
	now := float64(m.State.Now.Seconds())
	return seconds <= now+m.rounding(now)
}

func (m *Master) regularPoint() kernel.Time { return m.Start.Add(m.Step.Mul(m.State.points + 1)) }

// horizon returns the next communication point that can be foreseen.
func (m *Master) horizon() kernel.Time {
	next := m.regularPoint()
	consider := func(t kernel.Time) {
		if t.Before(next) && m.State.Now.Before(t) && float64(next.Sub(t).Seconds()) > m.rounding(float64(next.Seconds())) {
			next = t
		}
	}
	for i, t := range m.clocks {
		if t.part.variesStep() {
			consider(m.State.ticks[i].next)
		}
	}
	for _, p := range m.parts {
		if at := p.progress(); at.nextEvent != never && p.variesStep() {
			consider(kernel.TimeOf(unit.Time(at.nextEvent)))
		}
	}
	for _, at := range m.State.parts { // One that could not be rolled back may be ahead.
		if m.State.Now.Before(at.time) && at.time.Before(next) {
			next = at.time
		}
	}
	return next
}

// Advance steps the FMUs with their inputs held. That moves State.Next closer if one meets an event or step control asks for it.
func (m *Master) Advance() (err error) {
	defer m.catch(&err)
	if m.Coupling > 0 {
		m.advanceWithControl()
	} else {
		m.advance()
	}
	m.State.Stepped = true
	return nil
}

// Arrive makes State.Next the communication point, and exchanges values there.
func (m *Master) Arrive() (err error) {
	defer m.catch(&err)
	s := &m.State
	if s.standstill++; s.Next != s.Now {
		s.standstill = 0
	} else if s.standstill > maxInstants {
		failEndless(m.parts)
	}
	if s.Now, s.Stepped = s.Next, false; s.Now == m.regularPoint() {
		s.points++
	}
	for _, p := range m.parts {
		s.Ended = s.Ended || p.present() && p.progress().ended
	}
	m.exchange()
	return nil
}

// advance first steps the FMUs that may return early, so that the others need go no further than the first event.
// Those of them that have passed it are rolled back. One that cannot be stays ahead, and waits for the rest.
func (m *Master) advance() {
	s, last := &m.State, -1
	for i, p := range m.parts {
		if p.returnsEarly() {
			last = i
		}
	}
	canRollBack := func(p *Part) bool {
		return p.returnsEarly() && p.index < last && p.FMU.Description.Capabilities.GetAndSetState && p.before.time == s.Now
	}
	for _, p := range m.parts {
		if p.before = *p.progress(); canRollBack(p) && m.Coupling == 0 {
			p.save()
		}
	}
	for round := 0; ; round++ {
		for _, p := range m.parts {
			if p.returnsEarly() && p.progress().time.Before(s.Next) && p.before.time == s.Now {
				s.Next = p.stepTo(s.Next)
			}
		}
		rolledBack := false
		for _, p := range m.parts {
			if round < len(m.parts) && canRollBack(p) && s.Next.Before(p.progress().time) {
				p.rollBack()
				rolledBack = true
			}
		}
		if !rolledBack {
			break
		}
	}
	for _, p := range m.parts {
		switch at := p.progress(); {
		case p.returnsEarly() || !at.time.Before(s.Next):
		case p.variesStep() || at.time.Add(m.Step.Mul(p.Stride)) == s.Next:
			p.stepTo(s.Next)
		}
	}
}

// stepTo returns the time that the part has reached.
func (p *Part) stepTo(target kernel.Time) kernel.Time {
	m, at := p.master, p.progress()
	end := float64(target.Seconds())
	if at.nextEvent != never && math.Abs(at.nextEvent-end) <= m.rounding(end) && p.variesStep() {
		end = at.nextEvent
	}
	size := end - at.seconds
	if !p.variesStep() {
		size = float64(m.Step.Mul(p.Stride).Seconds())
	}
	if size <= 0 || at.ended { // A float may be too coarse for the step.
		at.time = target
		return target
	}
	step, err := p.instance.DoStep(at.seconds, size)
	if refusal, is := errors.AsType[*importer.CallError](err); is && refusal.Status == importer.Discard && m.Coupling > 0 {
		m.refusal, at.time = &PartError{p.Name, err}, target
		return target
	}
	p.must(err)
	p.changes++
	if step.Early {
		if reached := kernel.TimeOf(unit.Time(step.Time)); p.returnsEarly() && end-step.Time > m.rounding(end) {
			if target = reached; step.Time <= at.seconds || reached.Before(at.time) {
				target = at.time
			}
		}
		end = step.Time
	}
	at.time, at.seconds, at.eventDue, at.ended = target, end, step.Event, step.Terminate
	return target
}

func (p *Part) save() {
	var err error
	p.saved, err = p.instance.Save(p.saved)
	p.must(err)
}

func (p *Part) rollBack() {
	p.must(p.instance.Restore(p.saved))
	*p.progress() = p.before
	p.changes++
}

// advanceWithControl repeats the step, ever shorter, until the inputs that were held have not gone too stale,
// which is in proportion to the step, and until no FMU discards it.
func (m *Master) advanceWithControl() {
	s, limit := &m.State, m.State.Next
	smallest := m.Step.Div(1 << maxRefinement)
	for _, p := range m.parts {
		p.save()
	}
	for {
		if s.Next = s.Now.Add(s.size); limit.Before(s.Next.Add(s.size.Div(16))) { // No sliver is left over.
			s.Next = limit
		}
		m.refusal = nil
		m.advance()
		taken, excess := s.Next.Sub(s.Now), 2.0
		if m.refusal == nil {
			excess = m.staleness() / m.Coupling
		}
		accepted := excess <= 1 || !smallest.Before(s.size) || !smallest.Before(taken)
		if accepted && m.refusal != nil {
			panic(failure{m.refusal})
		}
		wanted := kernel.TimeOf(taken.Seconds() * unit.Time(max(0.1, min(0.8/excess, 4))))
		if !accepted || s.size.Before(wanted) || excess > 0.8 { // A step that was cut short says nothing against the size.
			s.size = clamp(wanted, smallest, m.Step)
		}
		if accepted {
			return
		}
		for _, p := range m.parts {
			p.rollBack()
		}
	}
}

func clamp(t, low, high kernel.Time) kernel.Time {
	if t.Before(low) {
		return low
	} else if high.Before(t) {
		return high
	}
	return t
}

// staleness returns the largest relative change that a continuous output which another FMU reads has made in the step.
func (m *Master) staleness() (worst float64) {
	for _, t := range m.couplings {
		group := t.prepared()
		t.part.must(group.Get())
		for k, s := range t.slots {
			for i, held := range m.State.values[s.first:][:s.count] {
				old, now := held.Float(), group.Values[k].Float(i)
				if now == old {
					continue
				}
				if worst = max(worst, math.Abs(now-old)/(s.nominal+max(math.Abs(old), math.Abs(now)))); math.IsNaN(worst) {
					return math.Inf(1)
				}
			}
		}
	}
	return worst
}

// Grace returns one of so many parts of the coming step. Away from the regular points, it is next to nothing.
func (m *Master) Grace(parts int64) kernel.Time {
	s := &m.State
	if s.Now != m.Start.Add(m.Step.Mul(s.points)) {
		return kernel.TimeOf(1e-18)
	}
	return clamp(clamp(s.Next.Sub(s.Now), kernel.Time{}, s.size).Div(parts), kernel.TimeOf(1e-18), m.Step)
}
