package kernel

import (
	"reflect"
	"strconv"
	"strings"
	"unsafe"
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
}

func (e *elaboration) addModule(parent *Module, name string, pointer reflect.Value) {
	id := identity{pointer.UnsafePointer(), pointer.Type()}
	if e.seen[id] && pointer.Type().Elem().Size() > 0 {
		e.sim.sharing = true
		return
	}
	e.seen[id] = true
	m := &Module{sim: e.sim, parent: parent, name: name, index: len(e.sim.modules), value: pointer}
	e.sim.modules = append(e.sim.modules, m)
	if parent != nil {
		parent.children = append(parent.children, m)
	}
}

// expand gives m its parameters, lets it calculate and connect, and then looks at what it holds.
func (e *elaboration) expand(m *Module) {
	fields := e.types.fieldsOf(nil, m.value.Elem(), "")
	var variables []*Variable
	for _, f := range fields {
		if isService(f.Type) {
			e.bindService(m, f.name, f.value)
		}
		variables = append(variables, e.declare(m, f))
	}
	faults := len(e.faults)
	e.setParameters(variables)
	if len(e.faults) == faults {
		e.guard(func() { e.prepare(m) })
	}
	for i, f := range fields {
		if v := variables[i]; v == nil || v.isPort {
			e.search(m, f, v, f.name, f.value)
		}
	}
	for _, v := range variables {
		if v != nil {
			e.finishVariable(v)
		}
	}
	e.assignMoC(m)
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
	switch t.Kind() {
	case reflect.Pointer, reflect.Interface:
		if !v.IsNil() {
			e.sim.sharing = e.sim.sharing || t.Kind() == reflect.Pointer && t.Elem() == eventType
			e.search(m, f, variable, name, v.Elem())
		}
	case reflect.Slice, reflect.Array:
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
		case isPort(t):
			e.addPin(m, f, variable, name, v.Addr().Interface().(AnyPort))
		default:
			e.addModule(m, name, v.Addr())
		}
	}
}

func (e *elaboration) hasPorts(t reflect.Type) bool {
	for _, f := range e.types.fieldTypes(t) {
		if element, _ := elementType(f.Type); isPort(element) {
			return true
		}
	}
	return false
}

const alreadyInUse = "it already belongs to a simulation; make a new model for each one, and share nothing through globals"

func (e *elaboration) bindService(m *Module, name string, v reflect.Value) {
	switch service := v.Addr().Interface().(type) {
	case *Context:
		if service.module == nil || service.module.sim != e.sim {
			service.module = m
		}
	case *Random:
		service.bind(m.qualify(name), e.sim.options.Seed)
	case *Event:
		if service.scheduler == nil {
			*service = e.sim.scheduler.newEvent(true)
		} else if service.scheduler != &e.sim.scheduler {
			e.fault(m.qualify(name), alreadyInUse)
		}
	}
}

func (e *elaboration) addPin(m *Module, f field, variable *Variable, name string, port AnyPort) {
	if known := port.link().pin; known != nil {
		if known.module.sim != e.sim {
			e.fault(m.qualify(name), alreadyInUse)
		}
		return
	}
	pin := &Pin{port: port, kind: port.Kind(), module: m, name: name, tag: f.tag, variable: variable}
	port.link().pin = pin
	m.pins = append(m.pins, pin)
	e.pins = append(e.pins, pin)
	if variable != nil {
		variable.pins = append(variable.pins, pin)
	}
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
