package importer

import (
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
	"unsafe"

	"github.com/fmugen/fmugen/fmi"
)

// A Value is the place of one variable in a [Group]. Its methods take the number of an element, in row-major order: 0 for a scalar.
//
// Numbers, booleans, clocks and enumerations serve all the numeric methods, which convert as Go does; true is 1.
// Strings and binaries serve Bytes and SetBytes. A method of the wrong kind, or an element out of range, panics.
type Value struct {
	Variable *fmi.Variable
	Shape    []int // nil for a scalar

	batch         *batch
	offset, count int
}

// Len returns the number of elements.
func (v *Value) Len() int { return v.count }

func (v *Value) at(i int) int {
	if uint(i) >= uint(v.count) {
		panic("importer: no such element of " + v.Variable.Name)
	}
	return v.offset + i
}

func element[T any](b *batch, i int) *T {
	var x T
	return (*T)(unsafe.Add(unsafe.Pointer(&b.words[0]), uintptr(i)*unsafe.Sizeof(x)))
}

type number interface{ float64 | int64 | uint64 }

func load[T number](v *Value, i int) T {
	b, i := v.batch, v.at(i)
	switch b.storage {
	case fmi.Float64:
		return T(*element[float64](b, i))
	case fmi.Float32:
		return T(*element[float32](b, i))
	case fmi.Int8:
		return T(*element[int8](b, i))
	case fmi.UInt8:
		if b.function != fmi.UInt8 {
			return T(bit(*element[uint8](b, i) != 0))
		}
		return T(*element[uint8](b, i))
	case fmi.Int16:
		return T(*element[int16](b, i))
	case fmi.UInt16:
		return T(*element[uint16](b, i))
	case fmi.Int32:
		if b.function == fmi.Boolean {
			return T(bit(*element[int32](b, i) != 0))
		}
		return T(*element[int32](b, i))
	case fmi.UInt32:
		return T(*element[uint32](b, i))
	case fmi.Int64:
		return T(*element[int64](b, i))
	case fmi.UInt64:
		return T(*element[uint64](b, i))
	}
	panic("importer: " + v.Variable.Name + " is not a number")
}

func store[T number](v *Value, i int, x T) {
	b, i := v.batch, v.at(i)
	if b.function != b.storage {
		x = T(bit(x != 0))
	}
	switch b.storage {
	case fmi.Float64:
		*element[float64](b, i) = float64(x)
	case fmi.Float32:
		*element[float32](b, i) = float32(x)
	case fmi.Int8, fmi.UInt8:
		*element[uint8](b, i) = uint8(int64(x))
	case fmi.Int16, fmi.UInt16:
		*element[uint16](b, i) = uint16(int64(x))
	case fmi.Int32, fmi.UInt32:
		*element[uint32](b, i) = uint32(int64(x))
	case fmi.Int64:
		*element[int64](b, i) = int64(x)
	case fmi.UInt64:
		*element[uint64](b, i) = uint64(x)
	default:
		panic("importer: " + v.Variable.Name + " is not a number")
	}
}

// Float returns an element as a float.
func (v *Value) Float(i int) float64 { return load[float64](v, i) }

// Int returns an element as a signed integer.
func (v *Value) Int(i int) int64 { return load[int64](v, i) }

// Uint returns an element as an unsigned integer.
func (v *Value) Uint(i int) uint64 { return load[uint64](v, i) }

// Bool reports whether an element is not zero.
func (v *Value) Bool(i int) bool { return v.Float(i) != 0 }

// Bytes returns an element of a string or a binary. It is valid until the element is next changed.
func (v *Value) Bytes(i int) []byte {
	text := v.batch.texts[v.at(i)]
	return text[: len(text)-1 : len(text)-1]
}

// SetFloat changes an element, for the next [Group.Set].
func (v *Value) SetFloat(i int, x float64) { store(v, i, x) }

// SetInt changes an element, for the next [Group.Set].
func (v *Value) SetInt(i int, x int64) { store(v, i, x) }

// SetUint changes an element, for the next [Group.Set].
func (v *Value) SetUint(i int, x uint64) { store(v, i, x) }

// SetBool changes an element, for the next [Group.Set].
func (v *Value) SetBool(i int, x bool) { store(v, i, uint64(bit(x))) }

// SetBytes copies x into an element of a string or a binary, for the next [Group.Set].
func (v *Value) SetBytes(i int, x []byte) {
	text := &v.batch.texts[v.at(i)]
	*text = append(append((*text)[:0], x...), 0)
}

var integerBits = map[fmi.Type]int{
	fmi.Int8: 8, fmi.UInt8: 8, fmi.Int16: 16, fmi.UInt16: 16, fmi.Int32: 32, fmi.UInt32: 32, fmi.Int64: 64, fmi.UInt64: 64,
}

// SetText changes an element to a value in the form of the XML: a number that fits the type, true or false, a string, or hexadecimal bytes.
// After an error the element is as it was.
func (v *Value) SetText(i int, text string) error {
	trimmed := strings.TrimSpace(text)
	var err error
	switch t := v.batch.function; t {
	case fmi.String:
		if strings.ContainsRune(text, 0) {
			return fmt.Errorf("%s: a string cannot hold a NUL", v.Variable.Name)
		}
		v.SetBytes(i, []byte(text))
	case fmi.Binary:
		err = assign(v.SetBytes, i)(hex.DecodeString(trimmed))
	case fmi.Boolean, fmi.Clock:
		err = assign(v.SetBool, i)(strconv.ParseBool(trimmed))
	case fmi.Float32:
		err = assign(v.SetFloat, i)(strconv.ParseFloat(trimmed, 32))
	case fmi.Float64:
		err = assign(v.SetFloat, i)(strconv.ParseFloat(trimmed, 64))
	case fmi.UInt8, fmi.UInt16, fmi.UInt32, fmi.UInt64:
		err = assign(v.SetUint, i)(strconv.ParseUint(strings.TrimPrefix(trimmed, "+"), 10, integerBits[t]))
	default:
		err = assign(v.SetInt, i)(strconv.ParseInt(trimmed, 10, integerBits[t]))
	}
	if err != nil {
		return fmt.Errorf("%s: %q is not a value of the type %v", v.Variable.Name, text, v.Variable.Type)
	}
	return nil
}

// assign returns a function that sets an element to the result of a parser, unless that has failed.
func assign[T any](set func(int, T), i int) func(T, error) error {
	return func(x T, err error) error {
		if err == nil {
			set(i, x)
		}
		return err
	}
}

// Text returns an element in the form that [Value.SetText] reads back exactly.
func (v *Value) Text(i int) string {
	switch v.batch.function {
	case fmi.String:
		return string(v.Bytes(i))
	case fmi.Binary:
		return hex.EncodeToString(v.Bytes(i))
	case fmi.Boolean, fmi.Clock:
		return strconv.FormatBool(v.Bool(i))
	case fmi.Float32:
		return strconv.FormatFloat(v.Float(i), 'g', -1, 32)
	case fmi.Float64:
		return strconv.FormatFloat(v.Float(i), 'g', -1, 64)
	case fmi.UInt64:
		return strconv.FormatUint(v.Uint(i), 10)
	}
	return strconv.FormatInt(v.Int(i), 10)
}
