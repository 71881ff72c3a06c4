package wrapper

import (
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/kernel"
)

var causalities = map[kernel.Role]string{
	0: "independent", kernel.Parameter: "parameter", kernel.Structural: "structuralParameter",
	kernel.Calculated: "calculatedParameter", kernel.Input: "input", kernel.Output: "output", kernel.Local: "local",
}

func (r *reference) causalityAndVariability() (causality, variability string) {
	causality, variability = causalities[r.role], "discrete"
	isFMI2Structural := r.role == kernel.Structural && r.element != wholeVariable
	switch {
	case r.continuous:
		variability = "continuous"
	case r.tunable && !isFMI2Structural:
		variability = "tunable"
	case r.role < kernel.Input:
		variability = "fixed"
	}
	switch {
	case r.isAlias:
		causality = "local"
	case isFMI2Structural:
		causality = "parameter"
	}
	return causality, variability
}

func (d *describer) describeVariable(r *reference) error {
	d.Variables = append(d.Variables, fmi.Variable{Name: r.name, Reference: uint32(len(d.Variables) + 1), Type: r.shown})
	v := &d.Variables[len(d.Variables)-1]
	v.Causality, v.Variability = r.causalityAndVariability()
	v.IntermediateUpdate = d.Capabilities.IntermediateUpdate && r.gettableIn()&intermediateMode != 0
	if r.index == timeIndex {
		v.Unit, v.Description = d.define(fmi.ParseUnit("s")).Name, "Simulation time."
		return nil
	}
	if r.element == wholeVariable {
		d.describeShapeAndClocks(r, v)
	}
	if r.hasStart() && r.typ != fmi.Clock && !r.isAlias {
		v.Start = d.startOf(r)
	}
	if r.monitors != nil {
		v.Description = r.monitors.description
		return nil
	}
	if r.rateOf != nil {
		v.Derivative, v.Description = d.referencesOf[r.rateOf][max(r.element, 0)], "Time derivative of "+r.rateOf.name+"."
	}
	if r.typ == fmi.Enumeration {
		v.DeclaredType = d.enumeration(r.source)
	}
	return errors.Join(d.describeUnit(r, v), describeLimits(r, v))
}

func (d *describer) describeShapeAndClocks(r *reference, v *fmi.Variable) {
	v.Aliases = r.aliases()
	for k, size := range r.sizes {
		if size != nil {
			v.Dimensions = append(v.Dimensions, fmi.Dimension{Reference: d.referencesOf[size][0]})
		} else {
			v.Dimensions = append(v.Dimensions, fmi.Dimension{Length: uint64(r.shape[k])})
		}
	}
	v.Clocks = d.referencesOf[r.clock]
	if t := r.timing; t != nil {
		if v.IntervalVariability = t.variability; t.variability == "constant" {
			v.Interval, v.Shift = formatFloat(t.interval.constant, 64), formatFloat(t.shift.constant, 64)
		}
	}
}

func (d *describer) startOf(r *reference) (start []string) {
	s := d.layout.span(r)
	for k := s.offset; k < s.offset+s.count; k++ {
		switch {
		case r.typ == fmi.Binary:
			start = append(start, hex.EncodeToString([]byte(d.start.Texts[k])))
		case r.typ == fmi.String:
			start = append(start, d.start.Texts[k])
		case r.shown == fmi.Float32:
			start = append(start, formatFloat(float64(math.Float32frombits(uint32(d.start.Bits[k]))), 32))
		case r.shown == fmi.Float64:
			bits, _ := r.export(d.start.Bits[k])
			start = append(start, formatFloat(math.Float64frombits(bits), 64))
		default:
			start = append(start, fmt.Sprint(r.number(d.start.Bits[k])))
		}
	}
	return start
}

func describeLimits(r *reference, v *fmi.Variable) error {
	if r.rateOf != nil {
		return nil
	}
	isInteger := r.typ >= fmi.Int8 && r.typ <= fmi.UInt64
	if isInteger && r.shown != r.typ && r.hasStart() { // The importer should know the range of the narrower type.
		low, high := integerRange(r.typ)
		v.Min, v.Max = fmt.Sprint(max(low, math.MinInt32)), fmt.Sprint(min(high, math.MaxInt32))
	}
	for k, target := range []*string{&v.Min, &v.Max, &v.Nominal} {
		key := []string{"min", "max", "nominal"}[k]
		x, err := strconv.ParseFloat(r.source.Attribute(key), 64)
		switch {
		case err != nil:
		case key != "nominal" && slices.ContainsFunc(v.Start, func(start string) bool {
			s, _ := strconv.ParseFloat(start, 64)
			return r.role == kernel.Input && (key == "min" && s < x || key == "max" && s > x)
		}):
			return r.faultf("its start value is beyond %s=%v; give it another with Init", key, x)
		case r.isFloat():
			*target = formatFloat(x, 64)
		case !isInteger || key == "nominal" || x != math.Trunc(x):
			return r.faultf("%s=%v does not suit a variable of type %v; remove it", key, x, r.typ)
		case !r.hasStart(): // The FMU would have to keep an integer that it computes within them.
		default:
			if low, high := integerRange(r.shown); x >= float64(low) && x < float64(high) {
				*target = strconv.FormatFloat(x, 'f', 0, 64)
			}
		}
	}
	return nil
}

// enumeration defines the variable's type once, under a name that no variable or other type has.
func (d *describer) enumeration(v *kernel.Variable) string {
	if name, known := d.enumerations[v.Type]; known {
		return name
	}
	name := declarationOf(v.Type, "").Type
	for slices.Contains(slices.Collect(maps.Values(d.enumerations)), name) ||
		slices.ContainsFunc(d.variables, func(other *variable) bool { return other.name == name || slices.Contains(other.aliases(), name) }) {
		name += "Type"
	}
	enumeration, items := fmi.EnumerationType{Name: name}, v.Items()
	for _, value := range slices.Sorted(maps.Keys(items)) {
		enumeration.Items = append(enumeration.Items, fmi.Item{Name: items[value], Value: value})
	}
	d.enumerations[v.Type], d.Enumerations = name, append(d.Enumerations, enumeration)
	return name
}
