package fsm

import (
	"slices"
	"strings"

	"github.com/fmugen/fmugen/kernel"
)

const (
	// maxTransitions is the most in one instant. The last few of them are named in the error.
	maxTransitions, namedTransitions = 10_000, 100
	// refinementCycles is how many delta cycles pass until a refinement that was resumed shows its outputs.
	refinementCycles = 2
)

// machine runs one module. All but its structure is saved in snapshots.
type machine struct {
	states      []stateStatus
	transitions []transitionStatus
	wear        []wear // by refinement
	leaf        int    // the innermost active state; the top before the start
	waiting     int    // delta cycles until guards count again
	acting      bool
	instant     kernel.Time // of the last transition
	taken       int         // transitions in that instant
	total       int         // transitions so far
	lookout
	structure `fmi:"-"`
}

// wear says whether a refinement must be reset before it next runs. One that cannot be, such as a thread, can still run once.
type wear uint8

const (
	fresh wear = iota
	used
	spent
)

type stateStatus struct {
	active bool
	child  int // the one last active
}

type transitionStatus struct {
	triggered bool
	looping   bool        // it is among the last of an endless loop
	earliest  kernel.Time // by its delays
}

// structure is what elaboration has fixed.
type structure struct {
	cluster     *kernel.Cluster
	module      *kernel.Module
	start       kernel.Time
	*draft      // nil unless Setup is running
	top         *State
	charted     []*State
	arcs        []*Transition
	refinements []Refinement
	levels      []level
	values      []float64 // of the levels

	inputs  []reader
	outputs []follower
	modes   []indicator
	flows   bool // some output is continuous
	flow    kernel.Feedthrough

	process      *kernel.Process
	alarm, cycle *kernel.Event

	tap                              *kernel.Tap
	transitionCount, evaluationCount *kernel.Counter
}

// draft is what only Setup needs.
type draft struct {
	paths     map[string]bool
	positions map[Refinement]int
	forwarded map[forwarding]*kernel.Pin // the input
}

type forwarding struct {
	state  *State
	output *kernel.Pin
}

// run takes at most one transition, so that the rest of the model can answer it before the next.
func (m *machine) run() {
	if m.waiting > 0 {
		return
	}
	if m.leaf == m.top.id {
		m.act(func() { m.descend(m.top) })
		return
	}
	for _, out := range m.outputs {
		out.follow()
	}
	for _, in := range m.inputs {
		in.calm()
	}
	m.arrive()
	t := m.choose(m.charted[m.leaf])
	for i := range m.transitions {
		m.transitions[i].triggered = false
	}
	if t == nil {
		m.plan()
		return
	}
	m.count(t)
	m.act(func() { m.take(t) })
}

func (m *machine) countCycle() {
	if m.waiting--; m.waiting > 0 {
		m.cycle.NotifyDelta()
	} else {
		m.process.Wake()
	}
}

// choose returns the first enabled transition of the state and those around it, from the outside in.
func (m *machine) choose(s *State) *Transition {
	if s == m.top {
		return nil
	}
	if t := m.choose(s.parent); t != nil {
		return t
	}
	for _, t := range s.transitions {
		if m.enabled(t) {
			return t
		}
	}
	return nil
}

func (m *machine) enabled(t *Transition) bool {
	if status := &m.transitions[t.id]; t.triggered && !status.triggered || m.cluster.Now().Before(status.earliest) {
		return false
	}
	for _, i := range t.levels {
		if m.values[i] >= 0 {
			return false
		}
	}
	if !t.triggered && len(t.levels) == 0 {
		m.unlocated = t.id + 1
	}
	holds := !slices.ContainsFunc(t.conditions, func(condition func() bool) bool { return !condition() })
	m.unlocated = 0
	return holds
}

// act changes the state. Until the guards count again, outputs hold, since their refinements may still show old values.
func (m *machine) act(change func()) {
	for _, out := range m.outputs {
		out.hold()
	}
	m.acting, m.waiting = true, 1
	change()
	m.acting = false
	for _, mode := range m.modes {
		mode.show(m.charted[m.leaf])
	}
	m.cycle.NotifyDelta()
}

func (m *machine) take(t *Transition) {
	for s := m.charted[m.leaf]; s != t.scope; s = s.parent {
		perform(s.exit)
		for _, r := range s.refinements {
			m.refinements[r].Pause()
			m.waiting = refinementCycles
		}
		m.states[s.id].active = false
	}
	perform(t.actions)
	m.enterFrom(t, t.to)
	m.descend(t.to)
}

// enterFrom enters s, after those around it that the transition has to enter.
func (m *machine) enterFrom(t *Transition, s *State) {
	if s.parent != t.scope {
		m.enterFrom(t, s.parent)
	} else if !t.history {
		m.reset(s)
	}
	m.enter(s)
}

func (m *machine) reset(s *State) {
	m.states[s.id].child = 0
	for _, r := range s.refinements {
		if m.wear[r] == used {
			m.wear[r] = spent
		}
	}
	for _, child := range s.children {
		m.reset(child)
	}
}

func (m *machine) descend(s *State) {
	for len(s.children) > 0 {
		if last := m.states[s.id].child; last != 0 {
			s = m.charted[last]
		} else {
			s = s.children[0]
		}
		m.enter(s)
	}
}

func (m *machine) enter(s *State) {
	m.leaf, m.states[s.parent.id].child, m.states[s.id].active = s.id, s.id, true
	perform(s.entry)
	for _, r := range s.refinements {
		if m.wear[r] == spent {
			m.refinements[r].Reset()
		}
		m.refinements[r].Resume()
		m.wear[r], m.waiting = used, refinementCycles
	}
	for _, t := range s.transitions {
		var longest kernel.Time
		for _, delay := range t.delays {
			d := delay()
			if t.mustBeDelay(d); longest.Before(kernel.TimeOf(d)) {
				longest = kernel.TimeOf(d)
			}
		}
		m.transitions[t.id].earliest = m.cluster.Now().Add(longest)
	}
}

func perform(actions []func()) {
	for _, action := range actions {
		action()
	}
}

func (m *machine) count(t *Transition) {
	m.transitionCount.Add(1)
	if now := m.cluster.Now(); now != m.instant {
		m.instant, m.taken = now, 0
	}
	m.taken++
	m.total++
	m.transitions[t.id].looping = m.taken > maxTransitions-namedTransitions
	if m.taken <= maxTransitions {
		return
	}
	var names []string
	for _, t := range m.arcs {
		if m.transitions[t.id].looping {
			names = append(names, t.name())
		}
	}
	m.failf("endless loop of transitions: after %d in one instant these are still being taken: %s; "+
		"give one of them a delay, or a guard that the loop makes false", maxTransitions, strings.Join(names, ", "))
}
