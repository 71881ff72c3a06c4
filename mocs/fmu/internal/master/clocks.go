package master

import (
	"cmp"
	"strconv"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/importer"
	"github.com/fmugen/fmugen/kernel"
)

// tick is the state of a clock that the master ticks by time.
type tick struct{ next, interval kernel.Time }

// IsTimed reports whether v is a clock that the master ticks by itself.
func IsTimed(v *fmi.Variable) bool {
	return v.Type == fmi.Clock && v.Causality == "input" && cmp.Or(v.IntervalVariability, "triggered") != "triggered"
}

func (p *Part) addTimedClocks() error {
	m, d := p.master, p.FMU.Description
	for i := range d.Variables {
		if v := &d.Variables[i]; IsTimed(v) && d.Capabilities.EventMode {
			s, err := p.slotFor(v)
			if err != nil {
				return err
			}
			s.tick = len(m.clocks)
			m.clocks, m.State.ticks = append(m.clocks, &transfer{part: p, slots: []*slot{s}}), append(m.State.ticks, tick{})
		}
	}
	return nil
}

func isPeriodic(s *slot) bool {
	return s.IntervalVariability != "changing" && s.IntervalVariability != "countdown"
}

func (m *Master) startClocks() {
	for i, t := range m.clocks {
		s, p := t.slots[0], t.part
		m.State.ticks[i].next = kernel.Forever()
		if !isPeriodic(s) {
			m.askInterval(s)
			continue
		}
		interval, _ := strconv.ParseFloat(s.Interval, 64)
		shift, _ := strconv.ParseFloat(s.Shift, 64)
		if s.IntervalVariability != "constant" || interval == 0 {
			asked, qualifier, err := p.instance.Interval(s.Variable)
			if p.must(err); qualifier != importer.IntervalNotYetKnown && asked > 0 {
				interval = asked
			}
			shift, err = p.instance.Shift(s.Variable)
			p.must(err)
		}
		m.State.ticks[i] = tick{m.Start.Add(duration(s, shift, true)), duration(s, interval, false)}
	}
}

func duration(clock *slot, seconds float64, mayBeZero bool) kernel.Time {
	t := kernel.TimeOf(unit.Time(seconds))
	if !(seconds >= 0) || t == (kernel.Time{}) && !mayBeZero {
		failf("the clock %v has an interval or a shift of %g s, which is impossible", clock, seconds)
	}
	return t
}

// askInterval plans the next tick if the FMU has a new interval.
func (m *Master) askInterval(s *slot) {
	seconds, qualifier, err := s.part.instance.Interval(s.Variable)
	s.part.must(err)
	switch t := &m.State.ticks[s.tick]; {
	case qualifier == importer.IntervalChanged:
		t.interval = duration(s, seconds, s.IntervalVariability == "countdown")
		t.next = m.State.Now.Add(t.interval)
	case qualifier == importer.IntervalUnchanged && s.IntervalVariability == "changing" && t.interval != (kernel.Time{}):
		t.next = m.State.Now.Add(t.interval)
	case qualifier == importer.IntervalNotYetKnown && !isPeriodic(s):
		t.next = kernel.Forever()
	}
}

// tickClocks activates the clocks that are due, and reports whether there were any.
func (m *Master) tickClocks() (ticked bool) {
	for i, t := range m.clocks {
		s, state := t.slots[0], &m.State.ticks[i]
		if !t.part.present() || t.part.progress().ended || !m.isDue(float64(state.next.Seconds())) {
			continue
		}
		t.part.enterEvent()
		t.activate()
		m.State.values[s.first].Bits++
		if state.next, ticked = state.next.Add(state.interval), true; !isPeriodic(s) {
			state.next = kernel.Forever()
		}
	}
	return ticked
}

// rescheduleClocks follows the end of an instant, which has switched the part's clocks off.
func (m *Master) rescheduleClocks(p *Part) {
	for _, s := range p.clocks {
		kind := s.IntervalVariability
		if IsTimed(s.Variable) && !p.progress().ended && (kind == "countdown" || s.active && (kind == "changing" || kind == "tunable")) {
			m.askInterval(s)
		}
		s.active = false
	}
}

func (m *Master) clockIsActive() bool {
	for _, p := range m.parts {
		for _, s := range p.clocks {
			if s.active {
				return true
			}
		}
	}
	return false
}
