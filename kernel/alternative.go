package kernel

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"unsafe"

	"github.com/fmugen/fmugen/kernel/internal/snapshot"
)

// leftOut is a field whose when= does not hold.
type leftOut struct {
	path  string
	value reflect.Value
}

// LeftOut reports whether the path lies in a module that the tag when= has left out of this simulation.
func (s *Sim) LeftOut(path string) bool {
	for i := range len(path) {
		if (path[i] == '.' || path[i] == '[') && s.leftOut[path[:i]] {
			return true
		}
	}
	return s.leftOut[path]
}

// leavesOut reads a tag such as when=model:ideal|noisy, and notes the field if it is not chosen.
func (e *elaboration) leavesOut(m *Module, f field) bool {
	condition := f.tag.attributes["when"]
	if condition == "" || f.tagError != nil {
		return false
	}
	path := m.qualify(f.name)
	if f.tag.role != 0 || f.holdsPorts || f.Anonymous || f.tag.terminal || isService(f.element) {
		e.fault(path, "when= is only for a named field that holds modules; move this field into such a module")
		return false
	}
	if e.holds(m, path, condition) {
		return false
	}
	if e.sim.leftOut == nil {
		e.sim.leftOut = map[string]bool{}
	}
	e.sim.leftOut[path], e.leftOut = true, append(e.leftOut, leftOut{path, f.value})
	// Its Calculate does not run, and so leaves interfaces nil.
	e.sim.keep(m, snapshot.Idle{Type: f.Type})
	if f.Type.Kind() == reflect.Interface && !f.value.IsNil() {
		e.sim.keep(m, snapshot.Idle{Type: f.value.Elem().Type()})
	}
	return true
}

func (e *elaboration) holds(m *Module, path, condition string) (holds bool) {
	name, values, _ := strings.Cut(condition, ":")
	choice := e.sim.byName[m.qualify(name)]
	var items map[int64]string
	if choice != nil && choice.Role == Structural {
		if items = choice.Items(); choice.kind == reflect.Bool {
			items = map[int64]string{0: "false", 1: "true"}
		}
	}
	switch {
	case items == nil:
		e.fault(path, "when=%s names no structural parameter of this struct that is an enumeration or a bool; "+
			"declare one, and write when=PARAMETER:VALUE with its name as a variable, which is in snake case or from its tag", condition)
		return false
	case choice.Tunable:
		e.fault(path, "its choice %s is tunable, but modules cannot be exchanged during a run; make %[1]s fixed, or use the modes of a state machine", choice.Name)
		return false
	}
	names := slices.Sorted(maps.Values(items))
	for value := range strings.SplitSeq(values, "|") {
		if !slices.Contains(names, value) {
			e.fault(path, "%s has no value %q; after when=%s: give one of %s, or several joined by |", choice.Name, value, name, strings.Join(names, ", "))
		}
		holds = holds || value == items[int64(choice.Bits(0))]
	}
	return holds
}

// dropLeftOutWires lets a composite connect all its alternatives, whichever is chosen.
func (e *elaboration) dropLeftOutWires() {
	if e.leftOut == nil {
		return
	}
	search := portSearch{&e.types, map[*link]bool{}, map[identity]bool{}}
	for _, l := range e.leftOut {
		search.visit(l.value, func(held reflect.Value) {
			if held.Type().Size() > 0 && e.seen[identity{held.Addr().UnsafePointer(), held.Addr().Type()}] {
				e.fault(l.path, "when= leaves it out, but a pointer elsewhere in the model leads to it; "+
					"give that pointer the same when=, or connect the two through ports")
			}
		})
	}
	e.wiring.drop(func(l *link) bool { return search.links[l] && l.pin == nil })
}

// portSearch finds the ports of modules that are not elaborated.
type portSearch struct {
	types *typeCache
	links map[*link]bool
	seen  map[identity]bool
}

// visit calls owned, unless it is nil, for each outermost struct in v that is not behind a pointer.
func (s *portSearch) visit(v reflect.Value, owned func(reflect.Value)) {
	t := v.Type()
	if !s.types.isRelevant(t) {
		return
	}
	if t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
		id := identity{v.UnsafePointer(), t}
		if s.seen[id] {
			return
		}
		s.seen[id] = true
	}
	switch t.Kind() {
	case reflect.Pointer, reflect.Interface:
		if !v.IsNil() {
			s.visit(v.Elem(), nil)
		}
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			s.visit(v.Index(i), owned)
		}
	case reflect.Struct:
		switch {
		case !v.CanAddr() || isService(t):
		case isPort(t):
			s.links[v.Addr().Interface().(AnyPort).link()] = true
		default:
			if owned != nil {
				owned(v)
			}
			if marked, isOpaque := v.Addr().Interface().(opaque); isOpaque && isSubsystem(t) {
				k, _ := marked.marked()
				k.leftOut = k.nested == nil
			}
			for _, f := range s.types.fieldTypes(t) {
				s.visit(reflect.NewAt(f.Type, unsafe.Add(v.Addr().UnsafePointer(), f.Offset)).Elem(), nil)
			}
		}
	}
}
