package kernel

import (
	"reflect"
	"slices"
	"unsafe"
)

// NoteDiscrete gives a pointer to a value that the solver keeps for the module, outside its fields and signals.
// If that is a Boolean, an integer or a string, an ODE around the module's subsystem locates the instants at which it changes.
func (m *Module) NoteDiscrete(pointer any) {
	if m.mustBeElaborating(); m.home.enclosure != nil && isDiscrete(reflect.TypeOf(pointer).Elem().Kind()) {
		m.discrete = append(m.discrete, reflect.ValueOf(pointer))
	}
}

// prepare finds what a trial has to watch. All within the subsystem is elaborated.
func (t *trial) prepare() {
	n := t.nested
	if n.unsavable != nil {
		fail(n.module.Path(), "it is evaluated at trial points, for a continuous output or for an input that something waits for, "+
			"so its state must be saved: %v", n.unsavable)
	}
	for _, kernel := range n.inner.kernels() {
		t.within = append(t.within, kernel.nested...)
	}
	if len(t.driving) > 0 {
		t.watchNets()
		t.watchModules()
	}
	t.accepted, t.logs = make([]byte, 0, 2*len(n.start)), make([]logLine, 0, 4)
	t.courses = make([]course, len(t.driving))
	t.values, t.restless = make([]uint64, len(t.marks)), make([]uint8, len(t.marks)+len(t.levels))
	t.peaks, t.fine = make([]float64, len(t.levels)), make([]float64, len(t.levels))
	t.chatter = chatter{at: make([]float64, len(t.driving)), rose: make([]bool, len(t.driving)), peaks: make([]float64, len(t.driving))}
	t.from = n.inner.scheduler.now
	n.module.sim.keep(n.standIn, &t.trialState)
}

func isDiscrete(kind reflect.Kind) bool {
	return kind >= reflect.Bool && kind <= reflect.Uint64 || kind == reflect.String
}

func (t *trial) watchNets() {
	for _, n := range t.nested.module.sim.contentsOf(t.nested.inner).nets {
		if n.signal == nil || n.writer == nil || n.ports[0].kind.Channel != "" {
			continue
		}
		current, _ := n.signal.storage()
		continuous := n.signal.base().continuous
		switch kind := n.ports[0].Type().Kind(); {
		case isDiscrete(kind) || isFloat(n.ports[0].Type()) && !continuous && n.isDiscrete():
			t.marks = append(t.marks, watchedWord{current, kind})
		case kind == reflect.Float64 && continuous:
			t.levels = append(t.levels, watchedLevel{n.signal, n.nominal})
		}
	}
}

func (t *trial) watchModules() {
	top, inner := t.nested.module.sim, t.nested.inner
	for _, m := range top.contentsOf(inner).modules {
		if m.host == m && m.cluster != nil && m.nested == nil && m.standsFor == nil && !m.cluster.isContinuous() {
			t.watchFields(m.value.UnsafePointer(), m.value.Type().Elem())
		}
		for _, pointer := range m.discrete {
			t.marks = append(t.marks, watchedWord{pointer.UnsafePointer(), pointer.Elem().Kind()})
		}
	}
	for _, kernel := range inner.kernels() {
		sc := &kernel.scheduler
		t.marks = append(t.marks, watchedWord{unsafe.Pointer(&sc.stopping), reflect.Bool})
		kernel.flexible = make([]bool, len(sc.pending))
		for event := range sc.pending {
			if sc.announced[event] {
				t.marks = append(t.marks, watchedWord{unsafe.Pointer(&sc.pending[event]), reflect.Uint8})
			}
			kernel.flexible[event] = slices.ContainsFunc(sc.sensitive[event], func(p int32) bool {
				m := sc.processes[p].module
				return m.nested != nil || m.cluster != nil && m.cluster.isContinuous()
			})
		}
	}
}

// watchFields takes the Booleans, integers and strings of a struct, and of the plain structs in it.
func (t *trial) watchFields(address unsafe.Pointer, of reflect.Type) {
	for f := range of.Fields() {
		switch at := unsafe.Add(address, f.Offset); {
		case f.Tag.Get("fmi") == "-" || isService(f.Type) || isPort(f.Type) || f.Type == reflect.TypeFor[Time]():
		case isDiscrete(f.Type.Kind()):
			t.marks = append(t.marks, watchedWord{at, f.Type.Kind()})
		case f.Type.Kind() == reflect.Struct && setupMoC(reflect.PointerTo(f.Type)) == nil:
			t.watchFields(at, f.Type)
		}
	}
}

// isContinuous reports whether the cluster's solver has steps of its own choice.
func (c *Cluster) isContinuous() bool {
	if c.continuous == nil {
		c.continuous = new(c != c.home.root && slices.ContainsFunc(c.modules, (*Module).continuous))
	}
	return *c.continuous
}

// nextFirm returns the time of the next event inside that is no step of a continuous solver.
func (n *Nested) nextFirm() Time {
	next := Forever()
	for _, entry := range n.inner.scheduler.timed.entries {
		if !n.inner.flexible[entry.event] {
			next = Earlier(next, entry.when)
		}
	}
	for _, within := range n.inner.nested {
		next = Earlier(next, within.nextFirm())
	}
	return n.outerTime(next)
}
