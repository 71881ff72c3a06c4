package ssp

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fmugen/fmugen/fmi"
)

// edge is a connection as the file has it, turned the way that values flow.
type edge struct {
	at       *element
	from, to terminal
}

type terminal struct {
	*node
	indices []string
}

// flow is positive for an end that gives values to a connection, negative for one that takes them, and zero if it may do either.
type flow int

func (l *loader) connect(s *scope, e *element) {
	l.spendWork(e, 1+len(s.children))
	start, startFlow := l.terminalOf(s, e, "start")
	end, endFlow := l.terminalOf(s, e, "end")
	switch {
	case startFlow*endFlow > 0:
		e.failf("%s (%s) cannot be connected to %s (%s); one end must give values and the other take them", start.Name, start.Causality, end.Name, end.Causality)
	case startFlow < endFlow:
		start, end = end, start
	}
	start.isRead, end.sources = true, append(end.sources, &edge{e, start, end})
}

func (l *loader) terminalOf(system *scope, e *element, side string) (terminal, flow) {
	s, name := system, e.required(side+"Connector")
	if owner := e.text(side + "Element"); owner != "" {
		if s = system.child(owner); s == nil {
			e.failf("the system has no element %q", owner)
		}
	}
	n := l.lookUp(s, name)
	if n == nil {
		e.failf("%s has no connector %q", cmp.Or(s.path, "the system"), name)
	}
	var f flow
	switch cmp.Or(s.kinds[name], n.Causality) {
	case "inout", "unspecified":
	case "input", "parameter", "structuralParameter":
		f = -1
	default:
		f = 1
	}
	if n.Type == fmi.Clock && n.inComponent() && cmp.Or(n.IntervalVariability, "triggered") != "triggered" {
		f = 1 // The master ticks it, and others can follow.
	}
	if s == system {
		f = -f
	}
	return terminal{n, strings.Fields(e.text(side + "Indices"))}, f
}

// upstream returns the edges that lead from a source to n, the last first, if each of them is its reader's first.
func (l *loader) upstream(n *node) (edges []*edge) {
	for ; n.sources != nil && (edges == nil || !n.inComponent()); n = n.sources[0].from.node {
		edges = l.extend(edges, n.sources[0])
	}
	return edges
}

func (l *loader) extend(path []*edge, e *edge) []*edge {
	if l.spendWork(e.at, 1+len(path)); slices.Contains(path, e) {
		e.at.failf("connections lead in a circle through %s, with no component in it", e.to.Name)
	}
	return append(path, e)
}

// inferConnectors gives connectors the types that they lack, and a source outside the components the unit that its readers agree on.
func (l *loader) inferConnectors(*scope) {
	units := map[*node][]fmi.Unit{}
	for _, n := range l.nodes {
		l.attempt(func() {
			edges := l.upstream(n)
			if edges == nil {
				return
			}
			root, unit := edges[len(edges)-1].from.node, n.unit
			for _, e := range edges {
				e.from.inherit(e.to.node)
				if e.at.first("LinearTransformation") != nil || e.at.flag("suppressUnitConversion") {
					unit = fmi.Unit{}
				}
				if e.from.unit.Name != "" {
					unit = e.from.unit
				}
			}
			for _, e := range slices.Backward(edges) {
				e.to.inherit(e.from.node)
			}
			if n.inComponent() && unit.Name != "" {
				units[root] = append(units[root], unit)
			}
		})
	}
	for _, n := range l.nodes {
		if list := units[n]; n.inComponent() || n.unit.Name != "" || list == nil {
			continue
		} else if slices.ContainsFunc(list, func(u fmi.Unit) bool { return u.Name != list[0].Name }) {
			l.warnf(n.at, "%s has no unit, and its readers have several, so each gets its value unconverted; give it a unit", n.Name)
		} else {
			n.unit = list[0]
		}
	}
}

func (n *node) inherit(other *node) {
	if n.inComponent() {
		return
	}
	n.Relative = n.Relative || other.Relative
	if n.Type = cmp.Or(n.Type, other.Type); n.Type == fmi.Enumeration && n.items == nil {
		n.items = other.items
	}
}

// span returns the first and the number of the elements that the indices choose. Indices count from one.
func (t terminal) span(at *element) (first, count int) {
	count = t.length()
	if len(t.indices) > len(t.shape) {
		at.failf("%d indices are given for %s, which has %d dimensions", len(t.indices), t.Name, len(t.shape))
	}
	for d, text := range t.indices {
		index := at.parseInteger(text) - 1
		if index < 0 || index >= int64(t.shape[d]) {
			at.failf("the index %s is outside %s, which has the shape %v; indices count from 1", text, t.Name, t.shape)
		}
		count /= t.shape[d]
		first += int(index) * count
	}
	return first, count
}

// route is the way to one element from where its value is made.
type route struct {
	root      *node
	element   int
	transform Transform
	unit      fmi.Unit // of the values that arrive
}

// trace follows an element of n back. Its root is n itself if nothing is connected to it.
func (l *loader) trace(n *node, element int) route {
	r := route{root: n, element: element}
	var path []*edge
	for path == nil || !r.root.inComponent() {
		e, element := l.sourceOf(r.root, r.element)
		if e == nil {
			break
		}
		path, r.root, r.element = l.extend(path, e), e.from.node, element
	}
	current := r.root.quantity()
	for _, e := range slices.Backward(path) {
		next := e.to.quantity()
		if family(current.typ) != family(next.typ) {
			e.at.failf("%s, of the type %v, cannot be connected to %s, of the type %v", current.name, current.typ, next.name, next.typ)
		}
		t := l.transformOf(e.at, current, next)
		if next.unit.Name == "" && !e.at.flag("suppressUnitConversion") {
			next.unit = current.unit
		}
		r.transform, current = r.transform.Then(t).finite(e.at), next
	}
	r.unit = current.unit
	return r
}

// sourceOf returns the edge that drives an element of n, and the element at its other end.
func (l *loader) sourceOf(n *node, element int) (source *edge, from int) {
	l.spendWork(n.at, 1+len(n.sources))
	for _, e := range n.sources {
		first, count := e.to.span(e.at)
		otherFirst, otherCount := e.from.span(e.at)
		switch {
		case count != otherCount:
			e.at.failf("the connection has %d values at %s and %d at %s; give both the same dimensions", otherCount, e.from.Name, count, n.Name)
		case element < first || element >= first+count:
		case source != nil:
			e.at.failf("%s is driven by both %s and %s; keep one connection", n.Name, source.from.Name, e.from.Name)
		default:
			source, from = e, otherFirst+element-first
		}
	}
	return source, from
}
