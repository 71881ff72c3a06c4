package kernel

import (
	"fmt"
	"math"
	"reflect"
	"slices"
)

// Get returns the current value of a variable, with the type of its field or of its port's values.
// An array comes as one slice, row by row. An input shows a new value once [Sim.AdvanceTo] has taken it in.
func (s *Sim) Get(name string) (any, error) {
	v, err := s.lookUp(name)
	if err != nil {
		return nil, err
	}
	values := reflect.MakeSlice(reflect.SliceOf(v.Type), v.Len(), v.Len())
	for i := range v.Len() {
		values.Index(i).Set(reflect.NewAt(v.Type, v.cell(i).current).Elem())
	}
	if len(v.shape) == 0 {
		return values.Index(0).Interface(), nil
	}
	return values.Interface(), nil
}

// Set gives an input or a tunable parameter a new value. A number of any type serves if it fits.
// An array takes a slice, flat or nested, or one value for all elements.
// The model reacts in the next [Sim.AdvanceTo], before time moves on.
func (s *Sim) Set(name string, value any) error {
	v, err := s.lookUp(name)
	if err != nil {
		return err
	}
	if v.Role != Input && !v.tag.tunable {
		return &Fault{name, "only an input or a tunable parameter can be set once the model is elaborated; give fixed parameters in Options.Values"}
	}
	failure := s.failure
	if err := v.assign(value); err != nil || failure != nil {
		return err
	}
	return s.failure // of resizing the arrays
}

func (s *Sim) lookUp(name string) (*Variable, error) {
	if v := s.byName[name]; v != nil {
		return v, v.checkShape() // A model that has failed may have left an array too short.
	}
	return nil, &Fault{name, "the model has no such variable"}
}

// assign changes nothing unless all elements are right.
func (v *Variable) assign(value any) error {
	elements := flatten(nil, reflect.ValueOf(value), v.kind == reflect.String)
	if kind := reflect.ValueOf(value).Kind(); kind != reflect.Slice && kind != reflect.Array {
		elements = slices.Repeat(elements, v.Len())
	}
	if len(elements) != v.Len() {
		return &Fault{v.Name, fmt.Sprintf("it has %d elements, but %d values were given", v.Len(), len(elements))}
	}
	bits := make([]uint64, len(elements))
	for i, element := range elements {
		var fits bool
		if bits[i], fits = v.convert(element); !fits {
			return &Fault{v.Name, fmt.Sprintf("%v does not fit into a variable of type %v", element, v.Type)}
		}
		if err := v.Check(bits[i]); err != nil && v.kind != reflect.String {
			return err
		}
	}
	for i, element := range elements {
		if v.kind == reflect.String {
			v.SetText(i, element.String())
		} else {
			v.SetBits(i, bits[i])
		}
	}
	return nil
}

func flatten(list []reflect.Value, v reflect.Value, bytesAreText bool) []reflect.Value {
	switch v.Kind() {
	case reflect.Interface:
		return flatten(list, v.Elem(), bytesAreText)
	case reflect.Slice, reflect.Array:
		if bytesAreText && v.Type() == reflect.TypeFor[[]byte]() {
			return append(list, reflect.ValueOf(string(v.Bytes())))
		}
		for i := range v.Len() {
			list = flatten(list, v.Index(i), bytesAreText)
		}
		return list
	}
	return append(list, v)
}

// convert returns x in the form of Bits, unless that would change its value by more than a float's rounding.
func (v *Variable) convert(x reflect.Value) (bits uint64, fits bool) {
	switch {
	case v.kind == reflect.Bool && x.Kind() == reflect.Bool && x.Bool():
		return 1, true
	case v.kind == reflect.String || v.kind == reflect.Bool:
		return 0, x.Kind() == v.kind
	case !x.CanInt() && !x.CanUint() && !x.CanFloat():
		return 0, false
	}
	y := x.Convert(v.Type)
	asFloat := x.Convert(reflect.TypeFor[float64]()).Float()
	switch {
	case x.CanFloat() && (y.CanInt() && asFloat >= 1<<63 || y.CanUint() && asFloat >= 1<<64):
		return 0, false // Some processors saturate, and the way back hides it.
	case v.kind == reflect.Float64:
		return math.Float64bits(y.Float()), true
	case v.kind == reflect.Float32:
		return uint64(math.Float32bits(float32(y.Float()))), !y.OverflowFloat(asFloat)
	case y.CanInt():
		return uint64(y.Int()), y.Convert(x.Type()).Equal(x) && y.Int() < 0 == (asFloat < 0)
	}
	return y.Uint(), y.Convert(x.Type()).Equal(x) && asFloat >= 0
}
