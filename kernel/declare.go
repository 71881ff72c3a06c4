package kernel

import (
	"reflect"
	"strconv"
	"strings"
)

// declare returns the variable that the field f of m is, or nil.
// A slice of modules or of inner ports with a size gets one without a role, which the host never sees.
func (e *elaboration) declare(m *Module, f field) *Variable {
	if f.tagError != nil {
		e.fault(m.qualify(f.name), "%v", f.tagError)
		return nil
	}
	if !f.tagged && (!f.holdsPorts || m.parent != nil) {
		return nil
	}
	element, rank := f.element, f.rank
	v := &Variable{
		Role: f.tag.role, Tunable: f.tag.tunable, Type: element, Owner: f.owner, Field: f.Name, Terminal: f.terminal,
		module: m, tag: f.tag, field: f.value, isPort: f.holdsPorts,
	}
	var problem string
	if v.isPort {
		problem = v.describePort(reflect.New(element).Interface().(AnyPort), m.parent == nil && (f.tagged || f.IsExported()))
	} else if f.tagged {
		problem = v.describePlainField(e.types.isRelevant(f.Type))
	}
	if problem == "" && v.Role == 0 && v.Attribute("size") == "" {
		return nil
	}
	v.Name = m.qualify(f.name)
	v.shape, v.sizes = make([]int, rank), make([]*Variable, rank)
	if problem == "" && v.Role == 0 {
		return v
	}
	if v.Terminal != "" {
		v.Terminal = m.qualify(v.Terminal)
	}
	switch {
	case problem != "":
	case !isScalar(v.Type):
		problem = "a variable cannot hold a " + v.Type.String() + "; use a number, a bool, a string, kernel.Binary, " +
			"or a slice of one of them (an unexported port is not a variable)"
	case v.Role == Structural && rank > 0:
		problem = "a structural parameter cannot be an array; make it a scalar"
	case e.sim.byName[v.Name] != nil:
		problem = "two variables have this name; rename one in its tag"
	}
	if problem != "" {
		e.fault(v.Name, "%s", problem)
		return nil
	}
	v.kind = v.Type.Kind()
	e.sim.variables = append(e.sim.variables, v)
	e.sim.byName[v.Name] = v
	return v
}

func (v *Variable) describePort(port AnyPort, exposed bool) (problem string) {
	kind := port.Kind()
	v.Type = port.valueType()
	switch {
	case v.Role == 0 && (!exposed || kind.Channel != ""):
	case v.Role == 0 && kind.Direction == Reads:
		v.Role = Input
	case v.Role == 0 && kind.Internal:
		v.Role = Local
	case v.Role == 0:
		v.Role = Output
	case v.Role < Input:
		return "a port cannot be a parameter; use a plain field"
	case v.Role == Input && kind.Direction == Writes:
		return "a port that its module writes cannot be an input; use an input port"
	}
	return ""
}

func (v *Variable) describePlainField(holdsModules bool) (problem string) {
	switch {
	case v.Role == 0 && !holdsModules:
		return "the tag gives no role for the field " + v.Field + "; add parameter, tunable, calculated, structural, output or local " +
			"after the name and a comma, as in `fmi:\",parameter\"`"
	case v.Role == Input:
		return "a plain field cannot be an input, since nothing would notice a change; use an input port, or make it tunable"
	}
	return ""
}

// resolveSizes reads a tag such as size=n*3.
func (e *elaboration) resolveSizes(v *Variable) (ok bool) {
	words := strings.Split(v.Attribute("size"), "*")
	if len(words) != len(v.shape) {
		e.fault(v.Name, "size= gives %d lengths for %d dimensions; give one for each, joined by *", len(words), len(v.shape))
		return false
	}
	t := v.field.Type()
	for d, word := range words {
		length, err := strconv.Atoi(word)
		size := v.Sibling(word)
		switch {
		case t.Kind() != reflect.Slice:
			e.fault(v.Name, "size= cannot change the length of a Go array; use a slice")
			return false
		case err == nil && length >= 0:
			v.shape[d] = min(length, maxElements+1)
		case size == nil || size.Role != Structural || size.Type.Kind() != reflect.Uint64:
			e.fault(v.Name, "size=%s names neither a number nor a structural parameter of type uint64 in this struct; declare one", word)
			return false
		case size.Tunable && !v.Tunable && (v.isPort || v.Role <= Parameter):
			e.fault(v.Name, "its size %s is tunable, but ports, modules and fixed parameters cannot be resized during a run; make %[1]s fixed", size.Name)
			return false
		default:
			v.sizes[d], size.sized = size, append(size.sized, v)
		}
		t = t.Elem()
	}
	return true
}

// setParameters gives a module's parameters the host's values, sizes first. Entries may be nil.
func (e *elaboration) setParameters(variables []*Variable) {
	for _, role := range []Role{Structural, Parameter} {
		for _, v := range variables {
			if v == nil {
				continue
			}
			if role == Parameter && !e.shapeArray(v) || v.Role != role {
				continue
			}
			e.setStart(v)
		}
	}
}

func (e *elaboration) shapeArray(v *Variable) (ok bool) {
	if v.Role == Parameter {
		v.detach()
	}
	if v.Attribute("size") == "" {
		v.measure()
	} else if !e.resolveSizes(v) {
		return false
	} else if err := v.resize(); err != nil {
		e.faults = append(e.faults, err)
		return false
	}
	if err := v.checkShape(); v.Role == Parameter && err != nil {
		e.faults = append(e.faults, err)
		return false
	}
	return true
}

// setStart applies the host's value, if it has one, and checks the limits.
func (e *elaboration) setStart(v *Variable) {
	var err error
	if value, given := e.sim.options.Values[v.Name]; given {
		err = v.assign(value)
	}
	for i := 0; err == nil && v.Type.Kind() != reflect.String && i < v.Len(); i++ {
		err = v.Check(v.Bits(i))
	}
	if err != nil {
		e.faults = append(e.faults, err)
	}
}

// finishVariable fixes the shape, which Calculate and Connect may have changed.
func (e *elaboration) finishVariable(v *Variable) {
	if v.Attribute("size") == "" {
		v.measure()
	}
	if err := v.checkShape(); err != nil {
		e.faults = append(e.faults, err)
	}
	if v.Role == Calculated {
		v.Tunable = v.module.tunable
	}
}

// exposeVariables ties each variable that is a port to its net's signal.
func (e *elaboration) exposeVariables() {
	s := e.sim
	for _, v := range s.variables {
		if !v.isPort {
			v.locatePlainField()
			continue
		}
		for _, pin := range v.pins {
			if v.Role != Input {
				pin.net.observed = true
				pin.net.watched = pin.net.watched || v.Role == Output && s.options.Watcher != nil
			}
			signal := pin.net.signalOf()
			current, next := signal.storage()
			v.cells = append(v.cells, cell{current, next, signal})
		}
		if v.Role == Input {
			e.setStart(v)
			for _, pin := range v.pins {
				pin.net.initial = pin.net.signal.value()
				pin.net.spreadStart()
			}
		}
	}
}
