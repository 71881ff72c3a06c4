package modelxml

import (
	"cmp"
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
		"description", v.Description, "causality", v.Causality, "variability", v.Variability,
		"clocks", join(v.Clocks), "intermediateUpdate", flag(v.IntermediateUpdate))
	if version == 2 {
		e = add(e, fmi2Types[v.Type])
	}
	for _, attribute := range textAttributes(v) {
		set(e, attribute.name, *attribute.value)
	}
	set(e, "derivative", unless(v.Derivative, 0))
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

func (r *reader) variable(e *etree.Element) (v fmi.Variable) {
	v.Name = e.SelectAttrValue("name", "")
	r.place = fmt.Sprintf("variable %q", v.Name)
	if v.Name == "" {
		r.failf("a <%s> has no name", e.Tag)
	}
	if e.SelectAttr("valueReference") == nil {
		r.failf("it has no valueReference")
	}
	v.Reference = r.reference(e, "valueReference")
	v.Description = e.SelectAttrValue("description", "")
	v.Causality = e.SelectAttrValue("causality", "local")
	v.Clocks, v.IntermediateUpdate = r.references(e, "clocks"), isTrue(e, "intermediateUpdate")
	value := r.valueElement(e, &v)
	v.Variability = cmp.Or(e.SelectAttrValue("variability", ""), r.defaultVariability(&v))
	for _, attribute := range textAttributes(&v) {
		*attribute.value = value.SelectAttrValue(attribute.name, "")
	}
	v.Derivative = r.reference(value, "derivative")
	if start := value.SelectAttr("start"); start != nil && v.Type == fmi.String {
		v.Start = []string{start.Value}
	} else if start != nil {
		v.Start = strings.Fields(start.Value)
	}
	for _, child := range e.ChildElements() {
		switch child.Tag {
		case "Start":
			v.Start = append(v.Start, child.SelectAttrValue("value", ""))
		case "Alias":
			v.Aliases = append(v.Aliases, child.SelectAttrValue("name", ""))
		case "Dimension":
			v.Dimensions = append(v.Dimensions, fmi.Dimension{
				Length: uint64(r.reference(child, "start")), Reference: r.reference(child, "valueReference"),
			})
		}
	}
	return v
}

// valueElement sets the type and returns the element that gives it: e itself, or in FMI 2.0 a child.
func (r *reader) valueElement(e *etree.Element, v *fmi.Variable) *etree.Element {
	if r.version == 3 {
		if err := v.Type.UnmarshalText([]byte(e.Tag)); err != nil {
			r.failf("%v", err)
		}
		return e
	}
	for t, tag := range fmi2Types {
		if child := e.SelectElement(tag); child != nil {
			v.Type = t
			return child
		}
	}
	r.failf("it has no type")
	return e
}

func (r *reader) defaultVariability(v *fmi.Variable) string {
	switch {
	case r.version == 3 && strings.HasSuffix(strings.ToLower(v.Causality), "parameter"):
		return "fixed"
	case r.version == 2 || v.Type == fmi.Float32 || v.Type == fmi.Float64:
		return "continuous"
	}
	return "discrete"
}
