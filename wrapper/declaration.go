package wrapper

import (
	"reflect"
	"strings"
)

// A Declaration names a struct type or one of its fields, so that its comment can be found in the source.
// A field of a struct type without a name is given through its holder, as in "Motor.Speed".
type Declaration struct{ Package, Type, Field string }

func declarationOf(t reflect.Type, field string) Declaration {
	name, _, _ := strings.Cut(t.Name(), "[")
	return Declaration{t.PkgPath(), name, field}
}

// holders gives for each struct type the field that it was first met in.
type holders map[reflect.Type]holder

type holder struct {
	of    reflect.Type
	field string
}

func (h holders) search(t reflect.Type) { h.visit(t, holder{}) }

func (h holders) visit(t reflect.Type, from holder) {
	if _, seen := h[t]; seen {
		return
	}
	h[t] = from
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array:
		h.visit(t.Elem(), from)
	case reflect.Struct:
		for f := range t.Fields() {
			h.visit(f.Type, holder{t, f.Name})
		}
	}
}

func (h holders) declarationOf(t reflect.Type, field string) Declaration {
	for t.Name() == "" && h[t].of != nil {
		t, field = h[t].of, h[t].field+"."+field
	}
	return declarationOf(t, field)
}
