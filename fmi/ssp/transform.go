package ssp

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/fmugen/fmugen/fmi"
)

// A Transform changes a value on its way. The zero value changes nothing.
type Transform struct {
	// Linear says that a float x becomes Factor × x + Offset.
	Linear         bool
	Factor, Offset float64
	// Map replaces integers, values of enumerations, and Booleans as 0 and 1. Those that it lacks stay.
	Map map[int64]int64 `json:",omitempty"`
}

func linear(factor, offset float64) Transform {
	if factor == 1 && offset == 0 {
		return Transform{}
	}
	return Transform{Linear: true, Factor: factor, Offset: offset}
}

// IsIdentity reports whether t changes nothing.
func (t Transform) IsIdentity() bool { return !t.Linear && len(t.Map) == 0 }

// Float returns what becomes of x.
func (t Transform) Float(x float64) float64 {
	if t.Linear {
		return float64(t.Factor*x) + t.Offset // The conversion prevents a fused operation, which only some processors have.
	}
	return x
}

// Integer returns what becomes of n.
func (t Transform) Integer(n int64) int64 {
	if target, found := t.Map[n]; found {
		return target
	}
	return n
}

// Then returns the transform that applies t first and next afterwards.
func (t Transform) Then(next Transform) Transform {
	switch {
	case t.IsIdentity():
		return next
	case next.IsIdentity():
		return t
	case t.Linear:
		return linear(next.Factor*t.Factor, next.Float(t.Offset))
	}
	both := Transform{Map: maps.Clone(next.Map)}
	for source, target := range t.Map {
		both.Map[source] = next.Integer(target)
	}
	return both
}

// UnitOf returns the unit of a variable: as its FMU defines it, or else as its name suggests.
func UnitOf(d *fmi.Description, v *fmi.Variable) fmi.Unit {
	if v.Unit == "" {
		return fmi.Unit{}
	}
	u := fmi.ParseUnit(v.Unit)
	if i := slices.IndexFunc(d.Units, func(u fmi.Unit) bool { return u.Name == v.Unit }); i >= 0 && d.Units[i].Factor != 0 {
		u = d.Units[i]
	}
	return u
}

// Convert returns the transform from one unit to another. A value without a unit needs none, and a relative one no offset.
// It is an error if the units measure different things, or if they differ and one has no known meaning.
func Convert(from, to fmi.Unit, relative bool) (Transform, error) {
	const radian = 7 // Tools disagree on whether it is a dimension, and the standard says to ignore it.
	from.Exponents[radian], to.Exponents[radian] = 0, 0
	switch {
	case from.Name == "" || to.Name == "" || from.Name == to.Name:
		return Transform{}, nil
	case from.Factor == 0 || to.Factor == 0:
		return Transform{}, fmt.Errorf("it is not known how to convert %s to %s", from.Name, to.Name)
	case from.Exponents != to.Exponents:
		return Transform{}, fmt.Errorf("%s and %s measure different things", from.Name, to.Name)
	case relative:
		return linear(from.Factor/to.Factor, 0), nil
	}
	return linear(from.Factor/to.Factor, (from.Offset-to.Offset)/to.Factor), nil
}

// quantity is what a transformation needs to know of the values on one of its sides.
type quantity struct {
	name     string
	typ      fmi.Type
	unit     fmi.Unit
	items    []fmi.Item
	relative bool
}

func (n *node) quantity() quantity { return quantity{n.Name, n.Type, n.unit, n.items, n.Relative} }

// transformOf reads a connection or the entry of a parameter mapping. Units are converted first.
// Without an entry, at is where the value stands, which has neither attribute nor children of these names.
func (l *loader) transformOf(at *element, from, to quantity) (t Transform) {
	if !at.flag("suppressUnitConversion") && family(to.typ) == fmi.Float64 {
		var err error
		// Modelica's blocks give the unit 1 to signals that may be anything.
		if t, err = Convert(from.unit, to.unit, from.relative || to.relative); err != nil && (from.unit.Factor == 0 || to.unit.Factor == 0 || from.unit.Name == "1" || to.unit.Name == "1") {
			l.warnf(at, "%s goes to %s unconverted: %v", from.name, to.name, err)
		} else if err != nil {
			at.failf("%s cannot go to %s: %v; correct a unit, or add suppressUnitConversion=\"true\"", from.name, to.name, err)
		}
	}
	for _, e := range at.children {
		suited, isTransformation := map[string]fmi.Type{
			"LinearTransformation": fmi.Float64, "BooleanMappingTransformation": fmi.Boolean,
			"IntegerMappingTransformation": fmi.Int64, "EnumerationMappingTransformation": fmi.Int64,
		}[e.tag]
		switch {
		case !isTransformation:
		case suited != family(to.typ):
			e.failf("a %s does not suit %s, which is of the type %v", e.tag, to.name, to.typ)
		case suited == fmi.Float64:
			t = t.Then(linear(e.number("factor", 1), e.number("offset", 0)))
		default:
			l.spendWork(e, len(e.children)+len(t.Map))
			t = t.Then(readMap(e, from, to))
		}
	}
	return t.finite(at)
}

func (t Transform) finite(at *element) Transform {
	if sum := math.Abs(t.Factor) + math.Abs(t.Offset); math.IsInf(sum, 0) || math.IsNaN(sum) {
		at.failf("the factor or the offset is beyond the range of a float")
	}
	return t
}

func readMap(e *element, from, to quantity) Transform {
	t := Transform{Map: map[int64]int64{}}
	for _, entry := range e.all("MapEntry") {
		read := func(attribute string, side quantity) int64 {
			switch text := entry.required(attribute); {
			case e.tag == "IntegerMappingTransformation":
				return entry.parseInteger(text)
			case e.tag == "EnumerationMappingTransformation":
				return side.valueOf(entry, text)
			case entry.parseBoolean(text):
				return 1
			}
			return 0
		}
		source, target := read("source", from), read("target", to)
		if known, twice := t.Map[source]; twice && known != target {
			entry.failf("the source %s is mapped twice; keep one entry", entry.text("source"))
		}
		t.Map[source] = target
	}
	return t
}

func (q quantity) valueOf(at *element, item string) int64 {
	var names []string
	for _, known := range q.items {
		if names = append(names, known.Name); known.Name == item {
			return known.Value
		}
	}
	at.failf("%q is not an item of the enumeration of %s, which has %q", item, q.name, names)
	return 0
}
