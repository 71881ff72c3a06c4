package ssp

import (
	"cmp"
	"encoding/hex"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fmugen/fmugen/fmi"
)

// resolveValues turns bindings into start values. Structural parameters come first, since they give the shapes.
func (l *loader) resolveValues(*scope) {
	each := func(resolve func(*node)) {
		for i := 0; i < len(l.nodes); i++ { // The list grows by the sizes that are looked up.
			l.attempt(func() { resolve(l.nodes[i]) })
		}
	}
	each(l.readBinding)
	each(l.foldStructural)
	each(l.resolveShape)
}

func (l *loader) readBinding(n *node) {
	if n.binding == nil {
		return
	}
	parameter := n.binding.parameter
	e := typeElement(parameter)
	if e == nil {
		parameter.failf("the parameter %s has no value; add an element such as <ssv:Real value=\"1\"/>", parameter.text("name"))
	}
	if takesValues := n.Causality == "input" || n.Causality == "parameter" || n.Start != nil; n.inComponent() &&
		(!takesValues || n.Variability == "constant" || n.Type == fmi.Clock) {
		l.warnf(parameter, "%s cannot be given a start value, so the value is not used", n.Name)
		return
	}
	from := quantity{"the parameter " + parameter.text("name"), e.valueType(), e.unit(), e.items(), false}
	if n.Type = cmp.Or(n.Type, from.typ); !n.inComponent() && n.unit.Name == "" && n.binding.entry == nil {
		n.unit = from.unit
	}
	// Tools write 1 as an Integer, and an Integer as a Real.
	numeric := func(t fmi.Type) bool { return family(t) == fmi.Float64 || family(t) == fmi.Int64 }
	if family(from.typ) != family(n.Type) && (!numeric(from.typ) || !numeric(n.Type) || from.typ == fmi.Enumeration) || from.typ == fmi.Clock {
		e.failf("%s is of the type %v, but %s is of the type %v", from.name, from.typ, n.Name, n.Type)
	}
	texts := valuesOf(e)
	l.spendValues(e, len(texts))
	if from.typ == fmi.Enumeration {
		l.renameItems(n, texts)
	} else {
		t := l.transformOf(cmp.Or(n.binding.entry, e), from, n.quantity())
		for i := range texts {
			texts[i] = transformText(e, texts[i], t, n)
		}
	}
	n.Start, n.given = texts, true
}

func valuesOf(e *element) (texts []string) {
	if value, given := e.attribute("value"); given {
		texts = []string{value}
	}
	for _, child := range e.all("Value") {
		value, _ := child.attribute("value")
		texts = append(texts, value)
	}
	if t := e.valueType(); t != fmi.String && t != fmi.Binary && t != fmi.Enumeration {
		texts = strings.Fields(strings.Join(texts, " "))
	}
	if len(texts) == 0 {
		e.failf("<%s> has no value", e.tag)
	}
	return texts
}

// renameItems replaces the names of items by the numbers that they have in n, or else in the parameter set.
func (l *loader) renameItems(n *node, names []string) {
	e, to := typeElement(n.binding.parameter), n.quantity()
	if to.items == nil {
		to.items = e.items()
	}
	if n.Type == fmi.Enumeration {
		n.items = to.items
	}
	renamings := n.binding.entry.all("EnumerationMappingTransformation", "MapEntry")
	l.spendWork(e, len(names)*(len(renamings)+len(to.items)))
	var numbers Transform
	if m := n.binding.entry.first("IntegerMappingTransformation"); m != nil {
		numbers = readMap(m, to, to)
	}
	for i, name := range names {
		name = strings.TrimSpace(name)
		if k := slices.IndexFunc(renamings, func(r *element) bool { return r.text("source") == name }); k >= 0 {
			name = renamings[k].required("target")
		}
		names[i] = transformText(e, strconv.FormatInt(to.valueOf(e, name), 10), numbers, n)
	}
}

// transformText returns a value of the variable n as FMI spells it.
func transformText(at *element, text string, t Transform, n *node) string {
	switch family(n.Type) {
	case fmi.Float64:
		x := t.Float(at.parseFloat(text))
		if t.Linear { // The last digits would only show rounding, as in 211.99999999999994 °F.
			x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 15, 64), 64)
		}
		if math.IsNaN(x) || n.Type == fmi.Float32 && math.Abs(x) > math.MaxFloat32 && !math.IsInf(x, 0) {
			at.failf("%s does not fit into %s, which is of the type %v", text, n.Name, n.Type)
		}
		return formatFloat(x)
	case fmi.Boolean:
		if at.parseBoolean(text) {
			return strconv.FormatBool(t.Integer(1) != 0)
		}
		return strconv.FormatBool(t.Integer(0) != 0)
	case fmi.Int64:
		if x := at.parseFloat(text); strings.ContainsAny(text, ".eE") && x == math.Trunc(x) {
			text = strconv.FormatFloat(x, 'f', 0, 64)
		}
		if value := at.parseInteger(text); t.Integer(value) != value {
			text = strconv.FormatInt(t.Integer(value), 10)
		}
		return integerText(at, text, n)
	case fmi.Binary:
		text = strings.TrimSpace(text)
		if _, err := hex.DecodeString(text); err != nil {
			at.failf("%q is not a row of bytes in hexadecimal", text)
		}
	}
	return text
}

func integerText(at *element, text string, n *node) string {
	size := 64
	if n.Type != fmi.Enumeration {
		size = 8 << ((n.Type - fmi.Int8) / 2)
	}
	if strings.HasPrefix(n.Type.String(), "U") {
		if value, err := strconv.ParseUint(strings.TrimPrefix(text, "+"), 10, size); err == nil {
			return strconv.FormatUint(value, 10)
		}
	} else if value, err := strconv.ParseInt(text, 10, size); err == nil {
		return strconv.FormatInt(value, 10)
	}
	at.failf("%s does not fit into %s, which is of the type %v", text, n.Name, n.Type)
	return ""
}

// foldStructural passes the value of a structural parameter to its readers now, since it cannot change later.
func (l *loader) foldStructural(n *node) {
	edges := l.upstream(n)
	if edges == nil || n.Causality != "structuralParameter" {
		return
	}
	if r := l.trace(n, 0); len(r.root.Start) > 0 {
		n.Start, n.given = []string{transformText(edges[0].at, r.root.Start[0], r.transform, n)}, true
	}
}

func (l *loader) resolveShape(n *node) {
	sizeOf := func(at *element, texts ...string) int {
		if len(texts) != 1 {
			at.failf("a size of %s is not known; give it a value", n.Name)
		}
		return int(min(uint64(at.parseInteger(strings.TrimSpace(texts[0]))), maxValues+1))
	}
	for _, d := range n.Dimensions {
		variables := n.scope.description.Variables
		size := int(min(d.Length, maxValues+1))
		if i := slices.IndexFunc(variables, func(v fmi.Variable) bool { return v.Reference == d.Reference }); d.Length == 0 && i >= 0 {
			size = sizeOf(n.at, l.lookUp(n.scope, variables[i].Name).Start...)
		}
		n.shape = append(n.shape, size)
	}
	if !n.inComponent() {
		for _, d := range n.at.all("Dimension") {
			texts := strings.Fields(d.text("size"))
			if size := n.scope.nodes[d.text("sizeConnector")]; size != nil {
				texts = size.Start
			}
			n.shape = append(n.shape, sizeOf(d, texts...))
		}
	}
	l.spendValues(n.at, n.length())
	if n.given && len(n.Start) != 1 && len(n.Start) != n.length() {
		n.binding.parameter.failf("%d values are given for %s, which has %d", len(n.Start), n.Name, n.length())
	}
	if count := len(n.Start); count > 0 && count != n.length() { // One value serves all, and an array may have been resized.
		n.Start = slices.Repeat(n.Start, n.length()/count+1)[:n.length()]
	}
}
