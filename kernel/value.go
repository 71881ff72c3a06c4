package kernel

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"unsafe"
)

// cell is where one element of a variable is stored.
type cell struct {
	current, next unsafe.Pointer
	signal        anySignal // nil for a plain field
}

func isScalar(t reflect.Type) bool {
	k := t.Kind()
	return k >= reflect.Bool && k <= reflect.Float64 && k != reflect.Uintptr || k == reflect.String
}

func isFloat(t reflect.Type) bool { return t.Kind() == reflect.Float32 || t.Kind() == reflect.Float64 }

func (v *Variable) cell(i int) cell {
	if v.cells != nil {
		return v.cells[i]
	}
	address := v.locate(i)
	return cell{current: address, next: address}
}

// Bits returns element i of a variable that is not a string: an integer widened to 64 bits,
// a bool as 0 or 1, and a float as from [math.Float64bits] or [math.Float32bits].
func (v *Variable) Bits(i int) uint64 {
	if v.kind == reflect.String {
		panic("kernel: Bits of the string " + v.Name)
	}
	return bitsAt(v.kind, v.cell(i).current)
}

func bitsAt(kind reflect.Kind, p unsafe.Pointer) uint64 {
	switch kind {
	case reflect.Bool, reflect.Uint8:
		return uint64(*(*uint8)(p))
	case reflect.Int8:
		return uint64(*(*int8)(p))
	case reflect.Uint16:
		return uint64(*(*uint16)(p))
	case reflect.Int16:
		return uint64(*(*int16)(p))
	case reflect.Uint32, reflect.Float32:
		return uint64(*(*uint32)(p))
	case reflect.Int32:
		return uint64(*(*int32)(p))
	case reflect.Int:
		return uint64(*(*int)(p))
	case reflect.Uint:
		return uint64(*(*uint)(p))
	}
	return *(*uint64)(p)
}

// SetBits sets element i of an input or a tunable parameter, in the form of [Variable.Bits].
// The model reacts in the next [Sim.AdvanceTo], before time moves on. The caller checks the value.
func (v *Variable) SetBits(i int, bits uint64) {
	c := v.cell(i)
	var changed bool
	switch v.kind {
	case reflect.Bool:
		changed = store(c.next, bits != 0)
	case reflect.Int8, reflect.Uint8:
		changed = store(c.next, uint8(bits))
	case reflect.Int16, reflect.Uint16:
		changed = store(c.next, uint16(bits))
	case reflect.Int32, reflect.Uint32, reflect.Float32:
		changed = store(c.next, uint32(bits))
	case reflect.Int, reflect.Uint:
		changed = store(c.next, uint(bits))
	case reflect.String:
		panic("kernel: SetBits of the string " + v.Name)
	default:
		changed = store(c.next, bits)
	}
	if changed {
		v.announce(&c)
	}
}

// Text returns element i of a string or [Binary] variable.
func (v *Variable) Text(i int) string { return *v.text(v.cell(i).current) }

// SetText is [Variable.SetBits] for a string or [Binary] variable.
func (v *Variable) SetText(i int, text string) {
	if c := v.cell(i); store(unsafe.Pointer(v.text(c.next)), text) {
		v.announce(&c)
	}
}

func (v *Variable) text(p unsafe.Pointer) *string {
	if v.kind != reflect.String {
		panic("kernel: " + v.Name + " is not a string")
	}
	return (*string)(p)
}

func store[T comparable](p unsafe.Pointer, value T) (changed bool) {
	changed = *(*T)(p) != value
	*(*T)(p) = value
	return changed
}

// announce lets the model know of a new value.
func (v *Variable) announce(c *cell) {
	s := v.module.sim
	switch {
	case c.signal != nil && s.progress.started:
		c.signal.requestUpdate()
	case c.signal != nil:
		c.signal.adoptNext()
	case s.elaboration == nil:
		s.retune(v)
	}
}

// Check returns an error unless bits, in the form of [Variable.Bits], is a value that v may be given.
// The limits of an input are advice to the host and are not enforced.
func (v *Variable) Check(bits uint64) error {
	x, low, high := v.number(bits), v.tag.min, v.tag.max
	if v.kind == reflect.Float32 { // The float32 nearest to a limit counts as that limit.
		low, high = float64(float32(low)), float64(float32(high))
	}
	switch {
	case math.IsNaN(x):
		return &Fault{v.Name, "the value is not a number (NaN)"}
	case v.Role != Input && x < low:
		return &Fault{v.Name, fmt.Sprintf("%v is below the minimum of %v", x, v.tag.min)}
	case v.Role != Input && x > high:
		return &Fault{v.Name, fmt.Sprintf("%v is above the maximum of %v", x, v.tag.max)}
	case v.Role == Structural && v.Tunable && x > maxElements:
		return &Fault{v.Name, fmt.Sprintf("%v is above the largest size, %d", x, maxElements)}
	}
	if items := v.Items(); items != nil {
		if _, found := items[int64(bits)]; !found {
			return &Fault{v.Name, fmt.Sprintf("%d is not a value of the enumeration %s, which has %v",
				int64(bits), v.Type.Name(), slices.Sorted(maps.Keys(items)))}
		}
	}
	return nil
}

// Items returns the names of the values if the variable is an [Enumeration], and otherwise nil.
func (v *Variable) Items() map[int64]string {
	if v.kind < reflect.Int || v.kind > reflect.Uint64 {
		return nil
	}
	if enumeration, ok := reflect.New(v.Type).Interface().(Enumeration); ok {
		return enumeration.Items()
	}
	return nil
}

func (v *Variable) number(bits uint64) float64 {
	switch {
	case v.kind == reflect.Float64:
		return math.Float64frombits(bits)
	case v.kind == reflect.Float32:
		return float64(math.Float32frombits(uint32(bits)))
	case v.kind >= reflect.Int && v.kind <= reflect.Int64:
		return float64(int64(bits))
	}
	return float64(bits)
}
