package wrapper

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/kernel"
)

// reference is what a value reference stands for: in FMI 3.0 a whole variable, in FMI 2.0 one element.
type reference struct {
	*variable
	name    string
	element int      // wholeVariable in FMI 3.0
	shown   fmi.Type // the type in the XML
	isAlias bool     // FMI 2.0 only
}

const wholeVariable = -1

// accessor returns the type of the Get and Set functions that serve the reference.
func (r *reference) accessor() fmi.Type {
	switch {
	case r.shown != fmi.Enumeration:
		return r.shown
	case r.element == wholeVariable:
		return fmi.Int64
	}
	return fmi.Int32
}

// expose numbers the variables, so that each value reference is the variable's position in the XML.
func (c *catalog) expose() error {
	if c.version == 3 {
		for _, v := range c.variables {
			c.references = append(c.references, reference{v, v.name, wholeVariable, v.typ, false})
		}
		return nil
	}
	sizing := map[*variable]bool{}
	for _, v := range c.variables {
		for _, size := range v.sizes {
			sizing[size] = true
		}
	}
	var problems []error
	for _, v := range c.variables {
		switch {
		case v.typ == fmi.Clock:
			problems = append(problems, v.faultf("FMI 2.0 has no clocks, and the model cannot run without; build it for FMI 3.0"))
		case v.typ == fmi.Binary:
			c.note(v, "left out, as FMI 2.0 has no binary variables")
		case sizing[v]:
			c.note(v, "left out and fixed at %d, as FMI 2.0 cannot resize arrays", v.source.Bits(0))
		default:
			problems = append(problems, c.exposeElements(v))
		}
		if v.source != nil && v.source.Terminal != "" && v.rateOf == nil {
			c.note(v, "not grouped, as FMI 2.0 has no terminals")
		}
	}
	return errors.Join(problems...)
}

func (c *catalog) note(v *variable, format string, args ...any) {
	c.notes = append(c.notes, v.faultf(format, args...).Error())
}

func (c *catalog) exposeElements(v *variable) error {
	shown := v.typ
	switch v.typ {
	case fmi.Float32:
		shown = fmi.Float64
	case fmi.UInt32, fmi.Int64, fmi.UInt64:
		c.note(v, "narrowed from %v to the 32-bit Integer of FMI 2.0; a value that does not fit is an error", v.typ)
		fallthrough
	case fmi.Int8, fmi.UInt8, fmi.Int16, fmi.UInt16:
		shown = fmi.Int32
	}
	if v.typ == fmi.Enumeration {
		for value := range v.source.Items() {
			if int64(int32(value)) != value {
				return v.faultf("its value %d does not fit the 32-bit enumerations of FMI 2.0; build it for FMI 3.0", value)
			}
		}
	}
	for i, name := range append([]string{v.name}, v.aliases()...) {
		for element := range product(v.shape) {
			r := reference{v, elementName(name, v, element), element, shown, i > 0}
			c.references = append(c.references, r)
			if shown != fmi.Int32 || !v.hasStart() {
				continue
			}
			if _, err := r.export(v.source.Bits(element)); err != nil {
				return err
			}
		}
	}
	return nil
}

// elementName counts from 1, as Modelica tools do: A[1,1], der(x[2]).
func elementName(name string, v *variable, element int) string {
	if len(v.shape) == 0 {
		return name
	}
	if v.rateOf != nil {
		return "der(" + elementName(v.rateOf.name, v.rateOf, element) + ")"
	}
	indices := make([]string, len(v.shape))
	for d := len(v.shape) - 1; d >= 0; d-- {
		indices[d], element = strconv.Itoa(element%v.shape[d]+1), element/v.shape[d]
	}
	return name + "[" + strings.Join(indices, ",") + "]"
}

// integerRange returns the values that an integer type holds.
func integerRange(t fmi.Type) (low int64, high uint64) {
	width := 8 << ((t - fmi.Int8) / 2)
	if (t-fmi.Int8)%2 == 0 {
		return math.MinInt64 >> (64 - width), math.MaxInt64 >> (64 - width)
	}
	return 0, math.MaxUint64 >> (64 - width)
}

// export converts bits from the variable's own type to the one that is shown.
func (r *reference) export(bits uint64) (uint64, error) {
	switch {
	case r.shown == r.typ:
	case r.typ == fmi.Float32:
		return math.Float64bits(float64(math.Float32frombits(uint32(bits)))), nil
	case int64(int32(bits)) != int64(bits) || r.typ == fmi.UInt64 && bits > math.MaxInt32:
		return 0, r.faultf("its value does not fit the 32-bit Integer of FMI 2.0; build the model for FMI 3.0")
	}
	return bits, nil
}

// receive converts bits from the type that is shown to the variable's own, and checks the value.
func (r *reference) receive(bits uint64) (uint64, error) {
	switch {
	case r.shown == r.typ:
	case r.typ == fmi.Float32:
		bits = uint64(math.Float32bits(float32(math.Float64frombits(bits))))
	default:
		if low, high := integerRange(r.typ); int64(bits) < low || int64(bits) > 0 && bits > high {
			return 0, r.faultf("%d is outside the range of %v", int64(bits), r.typ)
		}
	}
	return bits, r.source.Check(bits)
}

// resolve returns what the value reference stands for, if the functions for type t serve it.
func (c *catalog) resolve(valueReference uint32, t fmi.Type) (*reference, error) {
	if valueReference == 0 || int(valueReference) > len(c.references) {
		return nil, fmt.Errorf("there is no variable with the value reference %d; they run from 1 to %d", valueReference, len(c.references))
	}
	r := &c.references[valueReference-1]
	if r.accessor() != t {
		return nil, &kernel.Fault{Path: r.name, Message: fmt.Sprintf("it must be accessed as %v, not as %v", r.accessor(), t)}
	}
	return r, nil
}
