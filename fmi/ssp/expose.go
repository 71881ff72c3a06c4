package ssp

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/fmugen/fmugen/fmi"
)

// maxShownParameters is the most parameters of components that a system shows unasked. Modelica tools export thousands.
const maxShownParameters = 1000

// expose chooses the system's variables, and lists the connections.
func (l *loader) expose(top *scope) {
	for _, n := range top.order {
		l.attempt(func() { l.showConnector(n) })
	}
	for _, n := range l.nodes {
		if n.inComponent() && n.sources != nil && n.Causality != "structuralParameter" {
			l.attempt(func() { l.drive(n) })
		}
	}
	parameters := 0
	for _, s := range l.components {
		for _, v := range s.description.Variables {
			if v.Causality == "parameter" {
				parameters++
			}
		}
	}
	if parameters > maxShownParameters {
		l.warnf(top.at, "the components have %d parameters, so only those with a connector or a bound value are shown", parameters)
	}
	for _, s := range l.components {
		for _, v := range s.description.Variables {
			known := s.nodes[v.Name]
			asked := known != nil && (known.declared || known.given)
			if v.Causality == "output" || v.Causality == "input" && top.order == nil || v.Causality == "parameter" && v.Start != nil && (asked || parameters <= maxShownParameters) {
				l.attempt(func() { l.showInner(l.lookUp(s, v.Name), known == nil, top) })
			}
		}
	}
	for _, n := range l.nodes {
		if n.inComponent() && n.given {
			c := &l.system.Components[n.scope.component]
			if c.Start == nil {
				c.Start = map[int][]string{}
			}
			c.Start[n.position] = n.Start
		}
	}
}

func (l *loader) showConnector(n *node) {
	n.Type = cmp.Or(n.Type, fmi.Float64)
	switch {
	case n.Causality == "structuralParameter":
	case n.Causality == "input" || n.Causality == "parameter":
		l.show(n, n.Causality)
	case n.sources == nil && n.isRead:
		l.show(n, "input")
	case n.sources == nil:
		l.warnf(n.at, "nothing is connected to %s, so it is left out", n.Name)
	default:
		causality := "local"
		if n.Causality == "output" || n.Causality == "inout" || n.Causality == "unspecified" {
			causality = "output"
		}
		l.show(n, causality)
		l.drive(n)
	}
}

// showInner shows a component's variable. Its outputs are the system's, unless that has outputs of its own.
func (l *loader) showInner(n *node, isNew bool, top *scope) {
	if isNew {
		l.resolveShape(n)
	}
	if n.Type == fmi.Clock || n.length() == 0 || n.Causality != "output" && l.isDriven(n) {
		return
	}
	causality := n.Causality
	if causality == "output" && slices.ContainsFunc(top.order, func(c *node) bool { return c.Causality == "output" && c.shown > 0 }) {
		causality = "local"
	}
	l.show(n, causality)
	for element := range n.length() {
		c := Connection{From: End{Outside, n.shown - 1, element}, To: n.end(element)}
		if n.Causality == "output" {
			c.From, c.To = c.To, c.From
		}
		l.system.Connections = append(l.system.Connections, c)
	}
}

func (l *loader) isDriven(n *node) bool {
	for element := range n.length() {
		if root := l.trace(n, element).root; root != n && (root.inComponent() || root.shown > 0 || root.given) {
			return true
		}
	}
	return false
}

func (l *loader) show(n *node, causality string) {
	if n.length() == 0 {
		n.at.failf("%s has no elements; give each dimension a size above zero", n.Name)
	}
	v := Variable{fmi.Variable{Name: n.Name, Type: n.Type, Causality: causality, Description: n.Description, Unit: n.unit.Name}, n.items, n.unit}
	if causality == "parameter" || causality == "input" {
		v.Start = n.Start
	}
	if v.Variability = n.Variability; !n.inComponent() && causality == "parameter" {
		v.Variability = "fixed"
	}
	for _, size := range n.shape {
		v.Dimensions = append(v.Dimensions, fmi.Dimension{Length: uint64(size)})
	}
	l.system.Variables = append(l.system.Variables, v)
	n.shown = len(l.system.Variables)
}

func (n *node) end(element int) End {
	if n.inComponent() {
		return End{n.scope.component, n.position, element}
	}
	return End{Outside, n.shown - 1, element}
}

// drive connects each element of n to its source. A connector with neither a source nor a value drives nothing.
func (l *loader) drive(n *node) {
	for element := range n.length() {
		r, at := l.trace(n, element), n.sources[0].at
		root := r.root
		switch {
		case root == n:
			continue
		case root.Causality == "structuralParameter" && !root.inComponent():
			if root.given && n.inComponent() {
				n.setStart(element, transformText(at, root.Start[r.element], r.transform, n))
				continue
			}
			fallthrough
		case !root.inComponent() && root.shown == 0:
			if !root.given {
				continue
			}
			l.show(root, "parameter")
		case root.inComponent() && n.Causality == "parameter" && root.Variability != "constant" && root.Causality != "calculatedParameter":
			at.failf("the parameter %s cannot follow %s, which changes during the run", n.Name, root.Name)
		case root.Causality == "input" && n.Causality == "parameter" && n.Variability != "tunable":
			l.warnf(at, "the parameter %s is fixed, so it takes only the start value of %s", n.Name, root.Name)
		}
		if !root.inComponent() && !root.given && n.inComponent() {
			l.adoptStart(r, n, element)
		}
		if !n.inComponent() {
			shown := &l.system.Variables[n.shown-1]
			shown.Variability = root.Variability
			if shown.Unit == "" && r.transform.IsIdentity() {
				shown.Unit, shown.Definition = r.unit.Name, r.unit
			}
		}
		l.system.Connections = append(l.system.Connections, Connection{root.end(r.element), n.end(element), r.transform})
	}
}

func (n *node) setStart(element int, text string) {
	start := make([]string, n.length())
	copy(start, n.Start)
	start[element] = text
	n.Start, n.given = start, true
}

// adoptStart gives a connector without a value the one that leaves its first reader at its own start value.
func (l *loader) adoptStart(r route, reader *node, element int) {
	shown := &l.system.Variables[r.root.shown-1]
	if shown.Start == nil {
		shown.Start = make([]string, r.root.length())
	}
	if shown.Start[r.element] != "" || element >= len(reader.Start) {
		return
	}
	text := reader.Start[element]
	if x, err := strconv.ParseFloat(text, 64); err == nil && r.transform.Linear && r.transform.Factor != 0 {
		text = strconv.FormatFloat((x-r.transform.Offset)/r.transform.Factor, 'g', 15, 64) // The last digits would only show rounding.
	} else if !r.transform.IsIdentity() {
		return
	}
	shown.Start[r.element] = text
}
