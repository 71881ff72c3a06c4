package kernel

import (
	"reflect"
	"slices"
	"unsafe"
)

// fieldType describes a field of a struct type that elaboration must look at.
type fieldType struct {
	reflect.StructField
	owner      reflect.Type
	tag        *tag
	tagged     bool
	tagError   error
	element    reflect.Type // Type without its slices and arrays
	rank       int
	holdsPorts bool
}

// field is a field of one module. Embedded structs and terminals lend their fields to the module.
type field struct {
	*fieldType
	value    reflect.Value
	name     string
	terminal string
}

// typeCache remembers what reflection has found out about the model's types.
type typeCache struct {
	fields   map[reflect.Type][]fieldType
	relevant map[reflect.Type]bool
	ports    map[reflect.Type]bool
}

var (
	contextType = reflect.TypeFor[Context]()
	eventType   = reflect.TypeFor[Event]()
	randomType  = reflect.TypeFor[Random]()
)

type (
	calculator interface{ Calculate() }
	connector  interface{ Connect(*Wiring) }
)

func isPort(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && reflect.PointerTo(t).Implements(reflect.TypeFor[AnyPort]())
}

func (c *typeCache) isPort(t reflect.Type) bool {
	is, known := c.ports[t]
	if !known {
		is = isPort(t)
		c.ports[t] = is
	}
	return is
}

// isService reports whether t is one of the field types that the kernel sets up by itself.
func isService(t reflect.Type) bool { return t == contextType || t == eventType || t == randomType }

// setupMoC finds the MoC of a module without ports: the parameter of its method Setup names it.
func setupMoC(pointer reflect.Type) *MoC {
	method, found := pointer.MethodByName("Setup")
	if !found || method.Type.NumIn() != 2 {
		return nil
	}
	if setup, ok := reflect.Zero(method.Type.In(1)).Interface().(interface{ MoC() *MoC }); ok {
		return setup.MoC()
	}
	return nil
}

// isRelevant reports whether a value of type t can hold a module, a port, a variable or a service.
func (c *typeCache) isRelevant(t reflect.Type) bool {
	relevant, known := c.relevant[t]
	if known {
		return relevant
	}
	c.relevant[t] = true // A type that contains itself has to be walked.
	switch t.Kind() {
	case reflect.Interface:
		relevant = true
	case reflect.Pointer, reflect.Slice, reflect.Array:
		relevant = c.isRelevant(t.Elem())
	case reflect.Struct:
		pointer := reflect.PointerTo(t)
		relevant = isService(t) || isPort(t) || len(c.fieldTypes(t)) > 0 || setupMoC(pointer) != nil ||
			pointer.Implements(reflect.TypeFor[connector]()) || pointer.Implements(reflect.TypeFor[calculator]()) ||
			pointer.Implements(reflect.TypeFor[monitored]()) || pointer.Implements(opaqueType)
	}
	c.relevant[t] = relevant
	return relevant
}

// leadsToPorts reports whether a value of type t can hold a port other than through an interface.
func (c *typeCache) leadsToPorts(t reflect.Type, seen map[reflect.Type]bool) bool {
	if seen[t] {
		return false
	}
	switch seen[t] = true; t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array:
		return c.leadsToPorts(t.Elem(), seen)
	case reflect.Struct:
		return c.isPort(t) || slices.ContainsFunc(c.fieldTypes(t), func(f fieldType) bool { return c.leadsToPorts(f.Type, seen) })
	default:
		return false
	}
}

func (c *typeCache) fieldTypes(t reflect.Type) []fieldType {
	types, known := c.fields[t]
	if known {
		return types
	}
	for f := range t.Fields() {
		text, tagged := f.Tag.Lookup("fmi")
		if text != "-" && (tagged || c.isRelevant(f.Type)) {
			parsed, err := parseTag(text, f.Name)
			element, rank := elementType(f.Type)
			types = append(types, fieldType{f, t, parsed, tagged, err, element, rank, isPort(element)})
		}
	}
	c.fields[t] = types
	return types
}

// fieldsOf appends the relevant fields of the struct v, with prefix before their names. Unexported ones can be set too.
func (e *elaboration) fieldsOf(list []field, v reflect.Value, prefix, terminal string) []field {
	types := e.types.fieldTypes(v.Type())
	list = slices.Grow(list, len(types))
	for i := range types {
		t := &types[i]
		f := field{t, reflect.NewAt(t.Type, unsafe.Add(v.Addr().UnsafePointer(), t.Offset)).Elem(), prefix + t.tag.name, terminal}
		inner := reflect.Indirect(f.value)
		// An embedded struct is never a module of its own, since its methods would run twice.
		lends := (t.tag.terminal || t.Anonymous) && t.tagError == nil && t.tag.role == 0 && t.tag.attributes["when"] == "" &&
			inner.Kind() == reflect.Struct && !isService(inner.Type()) && !e.types.isPort(inner.Type())
		switch {
		case !lends:
			list = append(list, f)
		case !e.claim(inner.Addr()):
		case t.tag.terminal:
			list = e.fieldsOf(list, inner, f.name+".", f.name)
		case t.tagged:
			list = e.fieldsOf(list, inner, f.name+".", terminal)
		default:
			list = e.fieldsOf(list, inner, prefix, terminal)
		}
	}
	return list
}

// maxRank ends the count for a slice type that contains itself.
const maxRank = 32

// elementType strips slices and arrays off t, and counts them.
func elementType(t reflect.Type) (element reflect.Type, rank int) {
	for ; (t.Kind() == reflect.Slice || t.Kind() == reflect.Array) && rank < maxRank; t = t.Elem() {
		rank++
	}
	return t, rank
}
