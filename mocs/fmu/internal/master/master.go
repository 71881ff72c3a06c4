// Package master co-simulates connected FMUs.
//
// Values live in cells: one for each element of a variable that is used, and one for each value that crosses
// the boundary. Links copy between cells. All FMUs step with their inputs held. At each communication point
// they then exchange values in the order of their dependencies, with algebraic loops and events iterated.
package master

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/ssp"
	"github.com/fmugen/fmugen/kernel"
)

// A Cell holds one value.
type Cell int

// Settings say how a master steps.
type Settings struct {
	Start, Step kernel.Time
	// Coupling is the relative change that a connected continuous output may make in one step. Zero turns step control off.
	Coupling float64
	// Tolerance goes to the FMUs' solvers.
	Tolerance float64
}

// A Master is built with Add, Boundary and Link, and runs after Plan.
type Master struct {
	Settings
	State State

	parts      []*Part
	slots      []*slot
	slotOf     []*slot // by cell
	linkTo     map[Cell]link
	results    []link // those that end on the boundary
	atStart    []stage
	during     []stage
	couplings  []*transfer
	clocks     []*transfer // those that tick by time
	first      State       // as it was after Plan
	refusal    error       // of an FMU that has discarded the step under trial
	runsAhead  bool
	live       bool // The instances exist, and none has failed.
	initialize bool // They are in Initialization Mode.
}

// State is all that changes outside the FMUs. It is plain memory, for the kernel's snapshots.
type State struct {
	Started bool
	Ended   bool // An FMU has asked to end the run.
	// Now is the last communication point, and Next the following one. Stepped says that the FMUs are there already.
	Now, Next kernel.Time
	Stepped   bool

	values, sent []Value     // by cell: what it holds, and what its FMU was last given
	solved       []Value     // by cell: what its link brought when its loop was last solved
	points       int64       // the regular communication points that have been reached after the start
	standstill   int         // the steps in a row that have ended where they began
	size         kernel.Time // the next step that step control tries
	parts        []progress
	ticks        []tick
}

func (s *State) copyFrom(other *State) {
	own := *s
	*s = *other
	s.values, s.sent = append(own.values[:0], other.values...), append(own.sent[:0], other.sent...)
	s.solved = append(own.solved[:0], other.solved...)
	s.parts, s.ticks = append(own.parts[:0], other.parts...), append(own.ticks[:0], other.ticks...)
}

// slot is a variable of a part, or one value on the boundary.
type slot struct {
	*fmi.Variable
	id      int
	part    *Part // nil on the boundary
	first   Cell
	count   int
	nominal float64
	given   bool    // It has a start value from the model.
	links   []link  // to its cells, each from where the value is made
	isRead  bool    // A link starts here.
	feeds   bool    // A link to a part starts here.
	clocks  []*slot // It can be used only while one of these is active.
	active  bool    // of a clock
	tick    int     // of a clock that ticks by time: its place in the state
}

type link struct {
	from, to  Cell
	transform ssp.Transform
}

func (s *slot) String() string {
	if s.part == nil {
		return s.Name
	}
	return s.part.Name + "." + s.Name
}

// takes reports whether the master sets the variable.
func (s *slot) takes() bool { return s.given || s.links != nil }

func (m *Master) newSlot(p *Part, v *fmi.Variable, count int) *slot {
	s := &slot{Variable: v, id: len(m.slots), part: p, first: Cell(len(m.slotOf)), count: count, nominal: 1}
	if x, err := strconv.ParseFloat(v.Nominal, 64); err == nil && 0 < x && x < never {
		s.nominal = x
	}
	m.slots, m.slotOf = append(m.slots, s), append(m.slotOf, slices.Repeat([]*slot{s}, count)...)
	m.State.values, m.State.sent = append(m.State.values, make([]Value, count)...), append(m.State.sent, slices.Repeat([]Value{unknown}, count)...)
	return s
}

// Boundary adds a cell that belongs to no FMU. The name is for messages.
func (m *Master) Boundary(name string, t fmi.Type) Cell {
	return m.newSlot(nil, &fmi.Variable{Name: name, Type: t}, 1).first
}

// Set writes a cell on the boundary. The FMUs get the value in the next exchange.
func (m *Master) Set(c Cell, v Value) { m.State.values[c] = v }

// Get reads a cell.
func (m *Master) Get(c Cell) Value { return m.State.values[c] }

// Link makes one cell follow another. It reports false if that cell follows one already.
func (m *Master) Link(from, to Cell, t ssp.Transform) bool {
	if _, taken := m.linkTo[to]; taken {
		return false
	}
	if m.linkTo == nil {
		m.linkTo = map[Cell]link{}
	}
	m.linkTo[to] = link{from, to, t}
	return true
}

// Plan fixes the order of all calls. It loads no binary.
func (m *Master) Plan() error {
	var problems []error
	for _, p := range m.parts {
		problems = append(problems, p.addTimedClocks())
		if c := p.FMU.Description.Capabilities; m.Coupling > 0 && (!c.GetAndSetState || !c.VariableStep) {
			problems = append(problems, fmt.Errorf("step control needs FMUs that can vary their step and restore their state, and %s cannot; "+
				"set the tolerance to zero", p.Name))
		}
		m.runsAhead = m.runsAhead || p.returnsEarly() || m.Coupling > 0
	}
	for to := range Cell(len(m.slotOf)) {
		if l, linked := m.linkTo[to]; linked {
			problems = append(problems, m.addDirect(l))
		}
	}
	if err := errors.Join(problems...); err != nil {
		return err
	}
	m.atStart, m.during = m.schedule(m.graph(true), true), m.schedule(m.graph(false), false)
	m.couplings = m.transfers(slices.DeleteFunc(slices.Clone(m.slots), func(s *slot) bool {
		return s.part == nil || !s.feeds || !s.isContinuous()
	}), false)
	m.State.Now, m.State.Next, m.State.size = m.Start, m.Start, m.Step
	m.State.solved = slices.Repeat([]Value{unknown}, len(m.slotOf))
	m.first.copyFrom(&m.State)
	return nil
}

// addDirect leads the link back past the cells on the boundary that only pass a value on.
func (m *Master) addDirect(l link) error {
	for steps := 0; m.slotOf[l.from].part == nil; steps++ {
		before, linked := m.linkTo[l.from]
		if !linked {
			break
		} else if steps > len(m.linkTo) {
			return fmt.Errorf("%v is connected in a circle", m.slotOf[l.to])
		}
		l.from, l.transform = before.from, before.transform.Then(l.transform)
	}
	source, reader := m.slotOf[l.from], m.slotOf[l.to]
	source.isRead = true
	if reader.part == nil {
		m.results = append(m.results, l)
	} else {
		reader.links, source.feeds = append(reader.links, l), true
	}
	return nil
}

// RunsAhead reports whether the next communication point is known only once the FMUs have stepped.
func (m *Master) RunsAhead() bool { return m.runsAhead }

// Continuous reports whether a cell on the boundary follows a continuous variable of an FMU. It works after Plan.
func (m *Master) Continuous(c Cell) bool {
	i, found := slices.BinarySearchFunc(m.results, c, func(l link, c Cell) int { return int(l.to - c) })
	return found && m.slotOf[m.results[i].from].part != nil && m.slotOf[m.results[i].from].isContinuous()
}

func (s *slot) isContinuous() bool {
	return isFloat(s.Type) && (s.Variability == "continuous" || s.Variability == "" && s.Causality != "parameter") && s.clocks == nil
}

// failure is what the master panics with, so that its algorithms read straight on.
type failure struct{ error }

func failf(format string, args ...any) { panic(failure{fmt.Errorf(format, args...)}) }

func (m *Master) catch(err *error) {
	switch recovered := recover().(type) {
	case nil:
	case failure:
		*err, m.live = recovered.error, false
	default:
		m.live = false
		panic(recovered)
	}
}
