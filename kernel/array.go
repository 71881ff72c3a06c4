package kernel

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"unsafe"
)

// maxElements keeps a mistaken size from exhausting the host's memory.
const maxElements = 1 << 24

// measure takes the shape from the field.
func (v *Variable) measure() {
	clear(v.shape)
	for d, part := 0, v.field; d < len(v.shape) && part.Len() > 0; d++ {
		v.shape[d] = part.Len()
		part = part.Index(0)
	}
}

// resize gives the field its shape, keeping the elements that have a place in it.
func (v *Variable) resize() error {
	parts := 1
	for d := range v.shape {
		if parts *= v.length(d); parts > maxElements {
			return &Fault{v.Name, fmt.Sprintf("the array would have more than %d elements; choose smaller sizes", maxElements)}
		}
	}
	v.eachPart(v.field, 0, func(part reflect.Value, length int) bool {
		if part.Len() != length {
			reallocate(part, length)
		}
		return true
	})
	return nil
}

func (v *Variable) checkShape() error {
	if v.eachPart(v.field, 0, func(part reflect.Value, length int) bool { return part.Len() == length }) {
		return nil
	}
	return &Fault{v.Name, fmt.Sprintf("the array must have and keep the shape %v; give all rows one length and do not change it", v.Shape())}
}

// eachPart visits the field, its rows, their rows and so on, until visit returns false.
func (v *Variable) eachPart(part reflect.Value, dimension int, visit func(part reflect.Value, length int) bool) bool {
	if dimension == len(v.shape) {
		return true
	}
	ok := visit(part, v.length(dimension))
	for i := 0; ok && dimension+1 < len(v.shape) && i < part.Len(); i++ {
		ok = v.eachPart(part.Index(i), dimension+1, visit)
	}
	return ok
}

// locate returns the address of a plain field's element i, counted row by row.
func (v *Variable) locate(i int) unsafe.Pointer {
	part, stride := v.field, v.Len()
	for d := range v.shape {
		stride /= v.length(d)
		part, i = part.Index(i/stride), i%stride
	}
	return part.Addr().UnsafePointer()
}

// locatePlainField notes the address of a scalar. A slice may move, so it is looked up at each use.
func (v *Variable) locatePlainField() {
	if len(v.shape) == 0 {
		address := v.locate(0)
		v.cells = []cell{{current: address, next: address}}
	}
}

// holdsNaN looks at a plain field row by row, which is much faster than locating each element.
func (v *Variable) holdsNaN() bool {
	if !isFloat(v.Type) {
		return false
	}
	if len(v.shape) == 0 {
		return math.IsNaN(v.field.Float())
	}
	return !v.eachPart(v.field, 0, func(part reflect.Value, length int) bool {
		if length == 0 || part.Type().Elem() != v.Type {
			return true
		}
		first := part.Index(0).Addr().UnsafePointer()
		if v.kind == reflect.Float32 {
			return !slices.ContainsFunc(unsafe.Slice((*float32)(first), length), func(x float32) bool { return math.IsNaN(float64(x)) })
		}
		return !slices.ContainsFunc(unsafe.Slice((*float64)(first), length), math.IsNaN)
	})
}

// detach gives the field slices of its own, so that the host's values cannot reach a default that instances share.
func (v *Variable) detach() {
	v.eachPart(v.field, 0, func(part reflect.Value, _ int) bool {
		if part.Kind() == reflect.Slice && part.Len() > 0 {
			reallocate(part, part.Len())
		}
		return true
	})
}

func reallocate(slice reflect.Value, length int) {
	fresh := reflect.MakeSlice(slice.Type(), length, length)
	reflect.Copy(fresh, slice)
	slice.Set(fresh)
}
