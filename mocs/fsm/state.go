package fsm

import (
	"reflect"
	"strings"

	"github.com/fmugen/fmugen/kernel"
)

// Setup is where a machine declares its states. It, and all that it returns, is valid only during the machine's method Setup.
type Setup struct{ machine *machine }

// MoC tells the kernel that a module with this Setup belongs to FSM, even if it has no ports.
func (*Setup) MoC() *kernel.MoC { return MoC }

// State adds an outermost state. The machine starts in the first.
func (s *Setup) State(name string) *State { return s.machine.top.State(name) }

// A Refinement is what a state runs while it is active: a pointer to a struct that embeds de.Subsystem, and so can hold any model.
type Refinement interface {
	Pause()
	Resume()
	Reset()
}

// A State is a mode of a machine. Its methods return it, so that calls can be chained.
type State struct {
	chart `fmi:"-"`
}

// chart is what Setup has said of a state.
type chart struct {
	machine     *machine
	id, depth   int
	path        string
	parent      *State // nil for the top, which stands for the machine
	children    []*State
	entry, exit []func()
	refinements []int // in the machine's
	transitions []*Transition
}

// State adds a state inside s, and returns the new one. A transition to s enters the first.
func (s *State) State(name string) *State {
	m := s.machine
	m.mustBeOpen()
	path := strings.TrimPrefix(s.path+"."+name, ".")
	if name == "" || strings.Contains(name, ".") {
		m.failf("a state is called %q; give it a name without a dot", name)
	}
	if m.paths[path] {
		m.failf("two states are called %s; rename one", path)
	}
	m.paths[path] = true
	child := &State{chart{machine: m, id: len(m.states), depth: s.depth + 1, path: path, parent: s}}
	s.children, m.charted, m.states = append(s.children, child), append(m.charted, child), append(m.states, stateStatus{})
	return child
}

// Entry adds an action that runs whenever the state is entered, also at the start, before those of the states inside it.
func (s *State) Entry(action func()) *State {
	s.machine.mustHave(action != nil, "Entry")
	s.entry = append(s.entry, action)
	return s
}

// Exit adds an action that runs whenever the state is left, after those of the states inside it.
func (s *State) Exit(action func()) *State {
	s.machine.mustHave(action != nil, "Exit")
	s.exit = append(s.exit, action)
	return s
}

// Refine has a subsystem run while the state is active, and stand still otherwise. It starts anew
// each time that the state is entered, unless by a [Transition.History]. Several states can share one.
func (s *State) Refine(r Refinement) *State {
	m := s.machine
	if m.mustBeOpen(); r == nil || reflect.ValueOf(r).Kind() == reflect.Pointer && reflect.ValueOf(r).IsNil() {
		m.failf("the refinement of %s is nil; give the address of a struct that embeds de.Subsystem", s.path)
	}
	m.module.Govern(r)
	if _, known := m.positions[r]; !known {
		r.Pause()
		m.positions[r] = len(m.refinements)
		m.refinements, m.wear = append(m.refinements, r), append(m.wear, fresh)
	}
	s.refinements = append(s.refinements, m.positions[r])
	return s
}

// To adds a transition to a state at any depth of the same machine. One to s itself leaves and enters it.
func (s *State) To(target *State) *Transition {
	m := s.machine
	m.mustBeOpen()
	if target == nil || target.machine != m {
		m.failf("a transition from %s leads to no state of this machine; give one that its Setup has made", s.path)
	}
	t := &Transition{arc{id: len(m.transitions), from: s, to: target, scope: s.parent}}
	for !t.scope.holds(target) {
		t.scope = t.scope.parent
	}
	s.transitions, m.arcs, m.transitions = append(s.transitions, t), append(m.arcs, t), append(m.transitions, transitionStatus{})
	return t
}

// holds reports whether inner lies inside s, and is not s itself.
func (s *State) holds(inner *State) bool {
	for inner != nil && inner.parent != s {
		inner = inner.parent
	}
	return inner != nil
}

func (s *State) leaves() (leaves []*State) {
	if len(s.children) == 0 {
		return []*State{s}
	}
	for _, child := range s.children {
		leaves = append(leaves, child.leaves()...)
	}
	return leaves
}
