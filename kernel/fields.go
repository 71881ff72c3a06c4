package kernel

import (
	"reflect"
	"unsafe"
)

// fieldType describes a field of a struct type that elaboration must look at.
type fieldType struct {
	reflect.StructField
	owner    reflect.Type
	tag      *tag
	tagged   bool
	tagError error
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
			pointer.Implements(reflect.TypeFor[connector]()) || pointer.Implements(reflect.TypeFor[calculator]())
	}
	c.relevant[t] = relevant
	return relevant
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
			types = append(types, fieldType{f, t, parsed, tagged, err})
		}
	}
	c.fields[t] = types
	return types
}

// fieldsOf appends the relevant fields of the struct v. Unexported ones can be set too.
func (c *typeCache) fieldsOf(list []field, v reflect.Value, terminal string) []field {
	types := c.fieldTypes(v.Type())
	for i := range types {
		t := &types[i]
		f := field{t, reflect.NewAt(t.Type, unsafe.Add(v.Addr().UnsafePointer(), t.Offset)).Elem(), t.tag.name, terminal}
		if terminal != "" {
			f.name = terminal + "." + f.name
		}
		inner := reflect.Indirect(f.value)
		lends := inner.Kind() == reflect.Struct && !isService(inner.Type()) && !isPort(inner.Type())
		switch {
		case lends && t.tag.terminal:
			list = c.fieldsOf(list, inner, f.name)
		case lends && t.Anonymous && !t.tagged && inner.Type() != v.Type():
			list = c.fieldsOf(list, inner, terminal)
		default:
			list = append(list, f)
		}
	}
	return list
}

// elementType strips slices and arrays off t, and counts them.
func elementType(t reflect.Type) (element reflect.Type, rank int) {
	for ; (t.Kind() == reflect.Slice || t.Kind() == reflect.Array) && t.Elem() != t; t = t.Elem() {
		rank++
	}
	return t, rank
}
