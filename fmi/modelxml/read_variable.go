package modelxml

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/beevik/etree"

	"github.com/fmugen/fmugen/fmi"
)

func (r *reader) variables(root *etree.Element, d *fmi.Description) {
	named := map[string]bool{}
	for _, e := range root.FindElements("ModelVariables/*") {
		v := r.variable(e)
		if named[v.Name] {
			r.warnf("an earlier variable has this name, and is the one that it means")
		}
		named[v.Name] = true
		d.Variables = append(d.Variables, v)
	}
}

func (r *reader) variable(e *etree.Element) (v fmi.Variable) {
	v.Name = e.SelectAttrValue("name", "")
	r.place = fmt.Sprintf("variable %q", v.Name)
	if v.Name == "" {
		r.failf("a <%s> has no name", e.Tag)
	}
	if word(e, "valueReference") == "" {
		r.failf("it has no valueReference")
	}
	v.Reference = r.reference(e, "valueReference")
	v.Description = e.SelectAttrValue("description", "")
	v.Clocks, v.IntermediateUpdate = r.references(e, "clocks"), r.isTrue(e, "intermediateUpdate")
	value := r.valueElement(e, &v)
	v.Causality = cmp.Or(r.choice(e, "causality", "parameter", "calculatedParameter", "structuralParameter", "input", "output", "local", "independent"), "local")
	v.Variability = cmp.Or(r.choice(e, "variability", "constant", "fixed", "tunable", "discrete", "continuous"), defaultVariability(&v))
	v.Initial = r.choice(e, "initial", "exact", "approx", "calculated")
	if v.Variability == "continuous" && v.Type != fmi.Float32 && v.Type != fmi.Float64 {
		r.warnf("only floats can be continuous; it is read as discrete")
		v.Variability = "discrete"
	}
	r.attributes(value, &v)
	v.Derivative = r.reference(value, "derivative")
	if start := value.SelectAttr("start"); start != nil && v.Type == fmi.String {
		v.Start = []string{start.Value}
	} else if word(value, "start") != "" {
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

// attributes reads those that a variable may inherit from its declared type.
func (r *reader) attributes(value *etree.Element, v *fmi.Variable) {
	name := value.SelectAttrValue("declaredType", "")
	declared := r.types[name]
	if declared == nil && name != "" {
		r.warnf("its declaredType %q is not defined, and is ignored", name)
	}
	source := func(attribute string) *etree.Element {
		if declared != nil && value.SelectAttr(attribute) == nil {
			return declared
		}
		return value
	}
	for _, attribute := range textAttributes(v) {
		*attribute.value = word(source(attribute.name), attribute.name)
	}
	v.Relative = r.isTrue(source("relativeQuantity"), "relativeQuantity")
}

// choice returns the option that the attribute spells, or "".
func (r *reader) choice(e *etree.Element, name string, options ...string) string {
	value := word(e, name)
	for _, option := range options {
		if strings.EqualFold(value, option) {
			if value != option {
				r.warnf("%s=%q is read as %q", name, value, option)
			}
			return option
		}
	}
	if value != "" {
		r.warnf("%s=%q is not in the standard, and is ignored", name, value)
	}
	return ""
}

func (r *reader) references(e *etree.Element, name string) (list []uint32) {
	for text := range strings.FieldsSeq(e.SelectAttrValue(name, "")) {
		n, err := strconv.ParseInt(text, 10, 64)
		if err != nil || n < math.MinInt32 || n > math.MaxUint32 {
			r.failf("%q in %s is not a whole number of 32 bits", text, name)
		} else if n < 0 {
			r.warnf("%s=%d is negative; it is read as %d", name, n, uint32(n))
		}
		list = append(list, uint32(n))
	}
	return list
}

func (r *reader) reference(e *etree.Element, name string) uint32 {
	list := r.references(e, name)
	if len(list) > 1 {
		r.failf("%s=%q is not one number", name, word(e, name))
	}
	return append(list, 0)[0]
}

// valueElement sets the type and returns the element that gives it: e itself, or in FMI 2.0 a child.
func (r *reader) valueElement(e *etree.Element, v *fmi.Variable) *etree.Element {
	if r.version == 3 {
		if err := v.Type.UnmarshalText([]byte(e.Tag)); err != nil {
			r.failf("%v", err)
		}
		return e
	}
	for _, child := range e.ChildElements() {
		for t, tag := range fmi2Types {
			if child.Tag == tag {
				v.Type = t
				return child
			}
		}
	}
	r.failf("it has no type")
	return e
}

// defaultVariability departs from FMI 2.0, whose default is continuous even where it forbids that.
func defaultVariability(v *fmi.Variable) string {
	switch {
	case strings.HasSuffix(strings.ToLower(v.Causality), "parameter"):
		return "fixed"
	case v.Type == fmi.Float32 || v.Type == fmi.Float64:
		return "continuous"
	}
	return "discrete"
}
