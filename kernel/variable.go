package kernel

import (
	"reflect"
	"slices"
)

// Role says what a variable is to the host.
type Role uint8

// The roles of a variable.
const (
	Parameter  Role = iota + 1 // set by the host before the start
	Structural                 // a parameter that sizes arrays or chooses modules
	Calculated                 // derived from parameters by Calculate
	Input
	Output
	Local // can be read, but is not meant to be connected
)

// Binary is the value type of a variable that holds bytes, not text.
type Binary string

// Ticks is the value type of a clock port: the number of ticks so far.
type Ticks uint64

// An Enumeration is an integer type with named values.
type Enumeration interface {
	// Items returns the name of each value.
	Items() map[int64]string
}

// A Variable is a field that the host can see: a tagged one, or a port of the top module.
// A slice or array of values or of ports is one variable with a shape.
type Variable struct {
	Name       string
	Role       Role
	Tunable    bool         // it may change between steps
	Continuous bool         // it may change at any time, not only at events
	Type       reflect.Type // of one element
	Owner      reflect.Type // the struct that declares the field
	Field      string       // the field's name in Go
	Terminal   string       // the name of the group of ports that it is in, if any

	kind   reflect.Kind // of Type
	module *Module
	tag    *tag
	field  reflect.Value
	isPort bool
	pins   []*Pin
	cells  []cell      // nil for plain fields in slices, which may move
	sizes  []*Variable // by dimension; nil where the length is fixed
	sized  []*Variable // the arrays that have v among their sizes
	shape  []int
}

// Attribute returns the value that the field's tag gives for a key such as "unit" or "min", or "".
func (v *Variable) Attribute(key string) string { return v.tag.attributes[key] }

// Sibling returns the variable of that name in the same struct, or nil.
func (v *Variable) Sibling(name string) *Variable { return v.module.sim.byName[v.module.qualify(name)] }

// Qualify returns the full name that a variable of that name would have in the same struct.
func (v *Variable) Qualify(name string) string { return v.module.qualify(name) }

// Sizes returns, for each dimension, the structural parameter that gives its length, or nil.
func (v *Variable) Sizes() []*Variable { return v.sizes }

// Shape returns the length of each dimension; a scalar has none.
func (v *Variable) Shape() []int {
	shape := slices.Clone(v.shape)
	for d := range shape {
		shape[d] = v.length(d)
	}
	return shape
}

func (v *Variable) length(dimension int) int {
	if size := v.sizes[dimension]; size != nil {
		return int(min(size.Bits(0), maxElements+1))
	}
	return v.shape[dimension]
}

// Len returns the number of elements.
func (v *Variable) Len() int {
	n := 1
	for d := range v.shape {
		n = min(n*v.length(d), maxElements+1)
	}
	return n
}

// Variables returns the model's variables: those of the top module first, each struct's in the order of its fields.
func (s *Sim) Variables() []*Variable { return s.variables }
