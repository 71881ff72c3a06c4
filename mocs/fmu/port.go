package fmu

import (
	"math"
	"reflect"
	"unsafe"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/fmu/internal/master"
)

// In drives the FMU's input of the same name. A port of [kernel.Ticks] drives a triggered clock.
type In[T comparable] struct{ de.In[T] }

// Out shows the FMU's variable of the same name, and holds its value between communication points.
type Out[T comparable] struct{ de.Out[T] }

type (
	input  interface{ reader() func() master.Value }
	output interface {
		writer(pin *kernel.Pin, continuous bool) func(master.Value)
	}
)

func (p *In[T]) reader() func() master.Value {
	kind := reflect.TypeFor[T]().Kind()
	return func() master.Value {
		x := p.Read()
		return load(unsafe.Pointer(&x), kind)
	}
}

func (*Out[T]) writer(pin *kernel.Pin, continuous bool) func(master.Value) {
	kind, signal := reflect.TypeFor[T]().Kind(), kernel.SignalOf[T](pin)
	write := signal.Write
	if continuous {
		signal.MakeContinuous(func() {})
		write = signal.Set
	}
	return func(v master.Value) {
		var x T
		store(unsafe.Pointer(&x), kind, v)
		write(x)
	}
}

func load(p unsafe.Pointer, kind reflect.Kind) master.Value {
	var n int64
	switch kind {
	case reflect.Float64:
		return master.Float(*(*float64)(p))
	case reflect.Float32:
		return master.Float(float64(*(*float32)(p)))
	case reflect.String:
		return master.Value{Text: *(*string)(p)}
	case reflect.Bool, reflect.Uint8:
		n = int64(*(*uint8)(p))
	case reflect.Int8:
		n = int64(*(*int8)(p))
	case reflect.Uint16:
		n = int64(*(*uint16)(p))
	case reflect.Int16:
		n = int64(*(*int16)(p))
	case reflect.Uint32:
		n = int64(*(*uint32)(p))
	case reflect.Int32:
		n = int64(*(*int32)(p))
	case reflect.Int, reflect.Uint:
		n = int64(*(*int)(p))
	default:
		n = *(*int64)(p)
	}
	return master.Value{Bits: uint64(n)}
}

// store takes a value that the master has found to fit.
func store(p unsafe.Pointer, kind reflect.Kind, v master.Value) {
	switch kind {
	case reflect.Float32:
		*(*float32)(p) = float32(v.Float())
	case reflect.String:
		*(*string)(p) = v.Text
	case reflect.Bool:
		*(*bool)(p) = v.Bits != 0
	case reflect.Int8, reflect.Uint8:
		*(*uint8)(p) = uint8(v.Bits)
	case reflect.Int16, reflect.Uint16:
		*(*uint16)(p) = uint16(v.Bits)
	case reflect.Int32, reflect.Uint32:
		*(*uint32)(p) = uint32(v.Bits)
	case reflect.Int, reflect.Uint:
		*(*uint)(p) = uint(v.Bits)
	default:
		*(*uint64)(p) = v.Bits
	}
}

func valueOf(v *kernel.Variable, element int) master.Value {
	switch v.Type.Kind() {
	case reflect.String:
		return master.Value{Text: v.Text(element)}
	case reflect.Float32:
		return master.Float(float64(math.Float32frombits(uint32(v.Bits(element)))))
	}
	return master.Value{Bits: v.Bits(element)}
}

// typeOf returns zero for a type that no variable can have.
func typeOf(t reflect.Type) fmi.Type {
	switch t {
	case reflect.TypeFor[kernel.Binary]():
		return fmi.Binary
	case reflect.TypeFor[kernel.Ticks]():
		return fmi.Clock
	}
	return map[reflect.Kind]fmi.Type{
		reflect.Bool: fmi.Boolean, reflect.String: fmi.String, reflect.Float64: fmi.Float64, reflect.Float32: fmi.Float32,
		reflect.Int: fmi.Int64, reflect.Int64: fmi.Int64, reflect.Int32: fmi.Int32, reflect.Int16: fmi.Int16, reflect.Int8: fmi.Int8,
		reflect.Uint: fmi.UInt64, reflect.Uint64: fmi.UInt64, reflect.Uint32: fmi.UInt32, reflect.Uint16: fmi.UInt16, reflect.Uint8: fmi.UInt8,
	}[t.Kind()]
}

// unitOf returns the unit that a tag names, or else that of a gonum/unit type.
func unitOf(t reflect.Type, tagged string) fmi.Unit {
	quantity, isQuantity := reflect.Zero(t).Interface().(unit.Uniter)
	if tagged != "" {
		return fmi.ParseUnit(tagged)
	} else if !isQuantity {
		return fmi.Unit{}
	}
	d := quantity.Unit().Dimensions()
	return fmi.SIUnit(fmi.Exponents{
		d[unit.MassDim], d[unit.LengthDim], d[unit.TimeDim], d[unit.CurrentDim], d[unit.TemperatureDim], d[unit.MoleDim], d[unit.LuminousIntensityDim], d[unit.AngleDim],
	})
}
