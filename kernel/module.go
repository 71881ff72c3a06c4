package kernel

import (
	"reflect"
	"slices"
	"strings"

	"gonum.org/v1/gonum/unit"
)

// A Module is the kernel's record of one struct of the model.
type Module struct {
	sim      *Sim
	home     *Sim // the kernel that runs it: sim, or that of a subsystem
	parent   *Module
	children []*Module
	name     string
	index    int
	value    reflect.Value // a pointer to the struct
	pins     []*Pin
	moc      *MoC // nil for composites and plain structs
	cluster  *Cluster
	clock    func() unit.Time
	discrete []reflect.Value // pointers from NoteDiscrete
	acting   func() bool
	// host runs the code of m: it is m itself or, for a plain struct, the module that holds it.
	host                 *Module
	prefix               pathHash // of the path up to the names of its fields
	tunable              bool     // it, or a module above it, has a tunable parameter
	hasEvents            bool
	due                  bool // it is in the list that recalculate is making
	writesDiscreteOutput bool
	// standsFor is the slave cluster that this module represents in its master.
	standsFor *Cluster
	nested    *Nested // the subsystem that it represents
}

// Value returns the pointer to the module's struct.
func (m *Module) Value() any { return m.value.Interface() }

// Pins returns the module's ports in the order of its fields.
func (m *Module) Pins() []*Pin { return m.pins }

// StandsFor returns the slave cluster that m represents, or nil if m is a module of the model.
func (m *Module) StandsFor() *Cluster { return m.standsFor }

// Path names the module for messages, as in "rx.filter". The top module is named by its type.
func (m *Module) Path() string {
	if m.parent == nil {
		return m.name
	}
	return m.parent.qualify(m.name)
}

// qualify returns the path of a field of m.
func (m *Module) qualify(name string) string {
	parts := []string{name}
	for ; m.parent != nil; m = m.parent {
		parts = append(parts, m.name)
	}
	slices.Reverse(parts)
	return strings.Join(parts, ".")
}

// Enter notes that the module's code is about to run, so that a panic is reported under its path.
func (m *Module) Enter() { m.sim.scheduler.running = m }

// SetClock replaces what [Context.Now] returns in this module, for a MoC that keeps its own time.
func (m *Module) SetClock(now func() unit.Time) { m.clock = now }

func (m *Module) mustBeElaborating() {
	if m.sim.elaboration == nil {
		fail("", "the structure of a model cannot change while it runs; add processes and events in Setup")
	}
}
