package kernel

import (
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/fmugen/fmugen/kernel/internal/snapshot"
)

// identity tells structs apart: a struct and its first field have the same address.
type identity struct {
	address unsafe.Pointer
	of      reflect.Type
}

// walk finds the model's modules, ports and variables. It goes breadth first, so that a deep model needs
// no deep stack and a struct with two paths gets the shorter one.
func (e *elaboration) walk(model reflect.Value) {
	name, _, _ := strings.Cut(model.Type().Elem().Name(), "[")
	if name == "" {
		name = "model"
	}
	e.addModule(nil, name, model)
	for i := 0; i < len(e.sim.modules); i++ {
		m := e.sim.modules[i]
		m.Enter()
		e.expand(m)
	}
	e.sim.scheduler.running = nil
	for _, b := range e.borrowed {
		if known := b.port.link().pin; known != nil && known.module.sim == e.sim {
			e.sim.sharing = e.sim.sharing || known.module != b.module
			e.aliases = append(e.aliases, alias{b.module, b.name, b.port})
		} else {
			e.addPin(b.module, b.field, nil, b.name, b.port)
		}
	}
	for _, m := range e.sim.modules {
		e.assignMoC(m)
	}
	e.assignHosts()
	e.checkAliases()
	e.addStandIns()
}

// borrowedPort is a port behind a pointer. It is the module's own only if no struct has it as a field.
type borrowedPort struct {
	module *Module
	field  field
	name   string
	port   AnyPort
}

// claim reports whether the struct is met for the first time.
func (e *elaboration) claim(pointer reflect.Value) bool {
	id := identity{pointer.UnsafePointer(), pointer.Type()}
	if e.seen[id] && pointer.Type().Elem().Size() > 0 {
		e.sim.sharing = true
		return false
	}
	e.seen[id] = true
	return true
}

func (e *elaboration) addModule(parent *Module, name string, pointer reflect.Value) {
	if !e.claim(pointer) {
		e.aliases = append(e.aliases, alias{parent, name, pointer.Interface()})
		return
	}
	m := &Module{sim: e.sim, home: e.sim, parent: parent, name: name, index: len(e.sim.modules), value: pointer, prefix: emptyPath}
	e.sim.modules = append(e.sim.modules, m)
	if parent != nil {
		parent.children = append(parent.children, m)
		m.prefix, m.tunable, m.home = parent.prefix.with(name).with("."), parent.tunable, parent.home
	}
	e.enclose(m)
}

// expand gives m its parameters, lets it calculate and connect, and then looks at what it holds.
func (e *elaboration) expand(m *Module) {
	fields := e.fieldsOf(nil, m.value.Elem(), "", "")
	if slices.ContainsFunc(fields, e.belongsElsewhere) {
		e.refuseReuse(m.Path())
		return
	}
	variables := make([]*Variable, len(fields))
	for i, f := range fields {
		variables[i] = e.declare(m, f)
		m.tunable = m.tunable || f.tag.tunable
	}
	faults := len(e.faults)
	e.setParameters(variables)
	for _, f := range fields {
		if isService(f.element) {
			e.search(m, f, nil, f.name, f.value)
		}
	}
	if len(e.faults) == faults {
		e.guard(func() { e.prepare(m) })
	}
	prepared := len(e.faults) == faults
	for i, f := range fields {
		if e.leavesOut(m, f) {
			continue
		}
		if v := variables[i]; v == nil || v.Role == 0 {
			e.search(m, f, nil, f.name, f.value)
		} else if v.isPort {
			e.search(m, f, v, f.name, f.value)
		}
	}
	for _, v := range variables {
		if v != nil && prepared {
			e.finishVariable(v)
		}
	}
	// Any other struct may be a library's, whose methods have these names by chance.
	if m.parent == nil || len(m.pins) > 0 || slices.ContainsFunc(fields, func(f field) bool { return f.tagged || e.hasPortsWithin(f.element) }) {
		e.checkHooks(m)
	}
}

// belongsElsewhere spots a reused module before elaboration has written to it.
func (e *elaboration) belongsElsewhere(f field) bool {
	if !f.holdsPorts || f.rank > 0 {
		return false
	}
	pin := f.value.Addr().Interface().(AnyPort).link().pin
	return pin != nil && pin.module.sim != e.sim
}

func (e *elaboration) refuseReuse(path string) {
	e.sim.reused = true
	e.fault(path, "it already belongs to a simulation; make a new model for each one, and share nothing through globals")
}

func (e *elaboration) prepare(m *Module) {
	if c, ok := m.Value().(calculator); ok {
		c.Calculate()
	}
	if c, ok := m.Value().(connector); ok {
		e.wiring.module = m
		c.Connect(&e.wiring)
	}
}

// search looks for ports, services and modules in v, which is the field f or a part of it.
func (e *elaboration) search(m *Module, f field, variable *Variable, name string, v reflect.Value) {
	t := v.Type()
	if !e.types.isRelevant(t) {
		return
	}
	if kind := t.Kind(); (kind == reflect.Pointer || kind == reflect.Slice) && t.Elem().Kind() != reflect.Struct {
		id := identity{v.UnsafePointer(), t}
		if e.open[id] { // It contains itself.
			return
		}
		e.open[id] = true
		defer delete(e.open, id)
	}
	switch t.Kind() {
	case reflect.Pointer, reflect.Interface:
		switch {
		case v.IsNil():
			e.noteAbsent(m, t)
		case t.Kind() == reflect.Pointer && e.types.isPort(t.Elem()):
			e.borrowed = append(e.borrowed, borrowedPort{m, f, name, v.Elem().Addr().Interface().(AnyPort)})
		default:
			e.sim.sharing = e.sim.sharing || t.Kind() == reflect.Pointer && t.Elem() == eventType
			e.search(m, f, variable, name, v.Elem())
		}
	case reflect.Slice, reflect.Array:
		if v.Len() == 0 {
			e.noteAbsent(m, t)
		}
		prefix := name + "["
		if strings.HasSuffix(name, "]") {
			prefix = name[:len(name)-1] + ","
		}
		for i := range v.Len() {
			e.search(m, f, variable, prefix+strconv.Itoa(i)+"]", v.Index(i))
		}
	case reflect.Struct:
		switch {
		case !v.CanAddr():
			if e.hasPorts(t) {
				e.fault(m.qualify(name), "the interface holds a copy of a %v, whose ports cannot be connected; store a pointer to it", t)
			}
		case isService(t):
			e.bindService(m, name, v)
		case e.types.isPort(t):
			e.addPin(m, f, variable, name, v.Addr().Interface().(AnyPort))
		default:
			e.addModule(m, name, v.Addr())
		}
	}
}

// noteAbsent takes the type of an empty slice or a nil pointer. No module comes later, so no interface in one has to be saved.
func (e *elaboration) noteAbsent(m *Module, t reflect.Type) {
	leads, known := e.portTypes[t]
	if !known {
		leads = e.types.leadsToPorts(t, map[reflect.Type]bool{})
		e.portTypes[t] = leads
	}
	if leads {
		e.sim.keep(m, snapshot.Idle{Type: t, Absent: true})
	}
}

func (e *elaboration) hasPorts(t reflect.Type) bool {
	for _, f := range e.types.fieldTypes(t) {
		if f.holdsPorts {
			return true
		}
	}
	return false
}

func (e *elaboration) bindService(m *Module, name string, v reflect.Value) {
	switch service := v.Addr().Interface().(type) {
	case *Context:
		if service.module == nil {
			service.module = m
		} else if service.module.sim != e.sim {
			e.refuseReuse(m.qualify(name))
		}
	case *Random:
		service.bind(m.prefix.with(name), e.sim.options.Seed)
	case *Event:
		m.hasEvents = true
		if service.scheduler == nil {
			*service = m.home.scheduler.newEvent(true)
		} else if service.scheduler != &m.home.scheduler {
			e.refuseForeignEvent(m.qualify(name), service)
		}
	}
}

func (e *elaboration) addPin(m *Module, f field, variable *Variable, name string, port AnyPort) {
	if known := port.link().pin; known != nil {
		switch {
		case known.module.sim != e.sim:
			e.refuseReuse(m.qualify(name))
		case known.port.link() != port.link():
			e.fault(m.qualify(name), "it is a copy of the port %s; declare a port of its own and connect the two", known.Path())
		case variable != nil:
			e.fault(m.qualify(name), "it is the same port as %s; give each slice of ports its own elements", known.Path())
		}
		return
	}
	pin := &Pin{port: port, kind: port.Kind(), module: m, name: name, tag: f.tag, variable: variable, index: len(e.pins)}
	port.link().pin = pin
	m.pins = append(m.pins, pin)
	e.pins = append(e.pins, pin)
	if variable != nil {
		variable.pins = append(variable.pins, pin)
	}
}

func (e *elaboration) hasPortsWithin(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t.Kind() == reflect.Struct && !e.types.isPort(t) && e.hasPorts(t)
}

func (e *elaboration) assignMoC(m *Module) {
	moc, known := e.setups[m.value.Type()]
	if !known {
		moc = setupMoC(m.value.Type())
		e.setups[m.value.Type()] = moc
	}
	m.moc = moc
	for _, pin := range m.pins {
		if m.moc == nil {
			m.moc = pin.kind.MoC
		} else if pin.kind.MoC != nil && pin.kind.MoC != m.moc {
			e.fault(pin.Path(), "this %s port is in a %s module; make it a %[2]s port, since connections convert between MoCs by themselves",
				pin.kind.MoC.Name, m.moc.Name)
		}
	}
}

func (e *elaboration) assignHosts() {
	for _, m := range e.sim.modules {
		m.host = m
		if m.moc == nil && m.parent != nil && m.parent.home == m.home {
			m.host = m.parent.host
		}
		// A module needs no pointer to notify, or wait for, the events of the modules that it holds.
		if holder := m.host.parent; m.hasEvents && holder != nil && holder.host.moc != nil {
			e.sim.sharing = true
		}
	}
}
