package modelxml

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/beevik/etree"

	"github.com/fmugen/fmugen/fmi"
)

var fmi2Types = map[fmi.Type]string{
	fmi.Float64: "Real", fmi.Int32: "Integer", fmi.Boolean: "Boolean", fmi.String: "String", fmi.Enumeration: "Enumeration",
}

type textAttribute struct {
	name  string
	value *string
}

// textAttributes are those of a variable's value that need no conversion.
func textAttributes(v *fmi.Variable) []textAttribute {
	return []textAttribute{
		{"declaredType", &v.DeclaredType}, {"unit", &v.Unit}, {"displayUnit", &v.DisplayUnit},
		{"min", &v.Min}, {"max", &v.Max}, {"nominal", &v.Nominal},
		{"intervalVariability", &v.IntervalVariability}, {"intervalDecimal", &v.Interval}, {"shiftDecimal", &v.Shift},
	}
}

func writeVariable(parent *etree.Element, v *fmi.Variable, version fmi.Version) error {
	for _, start := range v.Start {
		if !utf8.ValidString(start) || strings.ContainsFunc(start, isForbiddenInXML) {
			return fmt.Errorf("%s: XML cannot hold the start value %q; use a binary variable for arbitrary bytes", v.Name, start)
		}
	}
	e := add(parent, pick(version, v.Type.String(), "ScalarVariable"), "name", v.Name, "valueReference", fmt.Sprint(v.Reference),
		"description", v.Description, "causality", v.Causality, "variability", v.Variability, "initial", v.Initial,
		"clocks", join(v.Clocks), "intermediateUpdate", flag(v.IntermediateUpdate))
	if version == 2 {
		e = add(e, fmi2Types[v.Type])
	}
	for _, attribute := range textAttributes(v) {
		set(e, attribute.name, *attribute.value)
	}
	set(e, "relativeQuantity", flag(v.Relative), "derivative", unless(v.Derivative, 0))
	for _, dimension := range v.Dimensions {
		if dimension.Reference != 0 {
			add(e, "Dimension", "valueReference", fmt.Sprint(dimension.Reference))
		} else {
			add(e, "Dimension", "start", fmt.Sprint(dimension.Length))
		}
	}
	if version == 3 && (v.Type == fmi.String || v.Type == fmi.Binary) {
		for _, start := range v.Start {
			add(e, "Start").CreateAttr("value", start)
		}
	} else if v.Start != nil {
		e.CreateAttr("start", strings.Join(v.Start, " "))
	}
	for _, alias := range v.Aliases {
		add(e, "Alias", "name", alias)
	}
	return nil
}

func isForbiddenInXML(r rune) bool {
	return r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xFFFE || r == 0xFFFF
}
