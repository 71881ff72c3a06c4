package master

import (
	"encoding/hex"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/importer"
)

// A Value has the bits of a float64 or of an integer widened to 64 bits, or a text.
// A Boolean is 0 or 1, and a clock counts its ticks.
type Value struct {
	Bits uint64
	Text string
}

// unknown equals no value of any type.
var unknown = Value{1, "?"}

// Float returns the value of a float.
func Float(x float64) Value { return Value{Bits: math.Float64bits(x)} }

// Float returns v as a float.
func (v Value) Float() float64 { return math.Float64frombits(v.Bits) }

func isFloat(t fmi.Type) bool { return t == fmi.Float64 || t == fmi.Float32 }
func isText(t fmi.Type) bool  { return t == fmi.String || t == fmi.Binary }

// Parse reads a value as the XML of FMI spells it.
func Parse(t fmi.Type, text string) (v Value, err error) {
	trimmed := strings.TrimSpace(text)
	switch t {
	case fmi.String:
		v.Text = text
	case fmi.Binary:
		var data []byte
		data, err = hex.DecodeString(trimmed)
		v.Text = string(data)
	case fmi.Boolean:
		var truth bool
		if truth, err = strconv.ParseBool(trimmed); truth {
			v.Bits = 1
		}
	case fmi.Float32, fmi.Float64:
		var x float64
		x, err = strconv.ParseFloat(trimmed, 64)
		v = Float(x)
	case fmi.UInt64:
		v.Bits, err = strconv.ParseUint(trimmed, 10, 64)
	default:
		var n int64
		n, err = strconv.ParseInt(trimmed, 10, 64)
		v.Bits = uint64(n)
	}
	if err != nil || !fits(v, t, t) {
		return Value{}, fmt.Errorf("%q is not a value of the type %v", text, t)
	}
	return v, nil
}

// fits reports whether a value of one type is also one of another type of its family.
func fits(v Value, from, to fmi.Type) bool {
	n := int64(v.Bits)
	if from == fmi.UInt64 && n < 0 {
		return to == fmi.UInt64
	}
	switch to {
	case fmi.Float32:
		return !(math.Abs(v.Float()) > math.MaxFloat32) || math.IsInf(v.Float(), 0)
	case fmi.Int8:
		return n == int64(int8(n))
	case fmi.UInt8:
		return n == int64(uint8(n))
	case fmi.Int16:
		return n == int64(int16(n))
	case fmi.UInt16:
		return n == int64(uint16(n))
	case fmi.Int32:
		return n == int64(int32(n))
	case fmi.UInt32:
		return n == int64(uint32(n))
	case fmi.UInt64:
		return n >= 0
	}
	return true
}

// follow returns what a link brings now.
func (m *Master) follow(l *link) Value {
	v, source, reader := m.State.values[l.from], m.slotOf[l.from], m.slotOf[l.to]
	if l.transform.Linear {
		v = Float(l.transform.Float(v.Float()))
	} else if l.transform.Map != nil {
		v.Bits = uint64(l.transform.Integer(int64(v.Bits)))
	} else if source.Type == reader.Type {
		return v
	}
	if !fits(v, source.Type, reader.Type) {
		failf("the value of %v does not fit into %v, which is of the type %v", source, reader, reader.Type)
	}
	return v
}

func store(to *importer.Value, i int, v Value) {
	switch t := to.Variable.Type; {
	case isFloat(t):
		to.SetFloat(i, v.Float())
	case isText(t):
		to.SetBytes(i, []byte(v.Text))
	default:
		to.SetUint(i, v.Bits)
	}
}

// load returns old if it is equal, so that a text which stays the same is not copied.
func load(from *importer.Value, i int, old Value) Value {
	switch t := from.Variable.Type; {
	case isFloat(t):
		return Float(from.Float(i))
	case !isText(t):
		return Value{Bits: from.Uint(i)}
	case string(from.Bytes(i)) == old.Text:
		return old
	}
	return Value{Text: string(from.Bytes(i))}
}
