package master

import (
	"math"
	"slices"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/importer"
)

// transfer is variables of one part that are set, or read, in one call. During the run they are
// all continuous or all discrete and have the same clocks, and a clock is alone.
type transfer struct {
	part     *Part
	slots    []*slot
	group    *importer.Group
	instance *importer.Instance // whose group that is
	changes  int                // of the part, at the last Get
}

func (m *Master) transfers(slots []*slot, atStart bool) (list []*transfer) {
	for _, s := range slots {
		i := slices.IndexFunc(list, func(t *transfer) bool {
			other := t.slots[0]
			return t.part == s.part && (atStart || s.Type != fmi.Clock && other.Type != fmi.Clock &&
				s.isContinuous() == other.isContinuous() && slices.Equal(s.clocks, other.clocks))
		})
		if i < 0 {
			i, list = len(list), append(list, &transfer{part: s.part})
		}
		list[i].slots = append(list[i].slots, s)
	}
	return list
}

func (t *transfer) prepared() *importer.Group {
	if t.instance != t.part.instance {
		variables := make([]*fmi.Variable, len(t.slots))
		for i, s := range t.slots {
			variables[i] = s.Variable
		}
		group, err := t.part.instance.Group(variables...)
		t.part.must(err)
		t.group, t.instance, t.changes = group, t.part.instance, -1
	}
	return t.group
}

// usable reports whether the FMU allows the transfer now.
func (m *Master) usable(s *slot) bool {
	return m.initialize || s.part.present() && (s.clocks == nil || slices.ContainsFunc(s.clocks, func(c *slot) bool { return c.active }))
}

// pull brings the cells of s up to date with their links.
func (m *Master) pull(s *slot) {
	for i := range s.links {
		m.State.values[s.links[i].to] = m.follow(&s.links[i])
	}
}

func (m *Master) unsent(s *slot) bool {
	return !slices.Equal(m.State.values[s.first:][:s.count], m.State.sent[s.first:][:s.count])
}

// set passes on what the links bring, and reports whether that was anything new.
func (m *Master) set(t *transfer) bool {
	for _, s := range t.slots {
		m.pull(s)
	}
	return m.send(t)
}

// send passes on the cells as they are.
func (m *Master) send(t *transfer) bool {
	p, first := t.part, t.slots[0]
	if !m.usable(first) || p.progress().ended || first.active || !slices.ContainsFunc(t.slots, m.unsent) {
		return false
	}
	if !m.initialize && !first.isContinuous() {
		p.enterEvent()
	}
	if first.Type != fmi.Clock {
		m.push(t)
	} else if m.State.sent[first.first].Bits++; p.inEvent {
		t.activate()
	}
	return true
}

func (m *Master) push(t *transfer) {
	group := t.prepared()
	for k, s := range t.slots {
		for i, v := range m.State.values[s.first:][:s.count] {
			store(&group.Values[k], i, v)
			m.State.sent[int(s.first)+i] = v
		}
	}
	t.part.changes++
	t.part.must(group.Set())
}

func (t *transfer) activate() {
	t.prepared().Values[0].SetBool(0, true)
	t.part.must(t.group.Set())
	t.slots[0].active = true
	t.part.changes++
}

func (m *Master) get(t *transfer) {
	p, first := t.part, t.slots[0]
	if !m.usable(first) || first.Type == fmi.Clock && (!p.inEvent || first.active) {
		return
	}
	group := t.prepared()
	if t.changes == p.changes {
		return
	}
	t.changes = p.changes
	p.must(group.Get())
	if first.Type == fmi.Clock {
		if first.active = group.Values[0].Bool(0); first.active {
			m.State.values[first.first].Bits++
		}
		return
	}
	for k, s := range t.slots {
		values := m.State.values[s.first:][:s.count]
		for i := range values {
			if values[i] = load(&group.Values[k], i, values[i]); isFloat(s.Type) && math.IsNaN(values[i].Float()) {
				failf("%v is not a number (NaN)", s)
			}
		}
	}
}

// propagate runs a schedule, and reports whether it has set anything.
func (m *Master) propagate(stages []stage) (changed bool) {
	for i := range stages {
		for _, t := range stages[i].sets {
			changed = m.set(t) || changed
		}
		for _, t := range stages[i].gets {
			m.get(t)
		}
		for _, l := range stages[i].loops {
			changed = m.solve(l) || changed
		}
	}
	return changed
}
