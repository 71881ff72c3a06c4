package ssp

import (
	"slices"

	"github.com/fmugen/fmugen/fmi"
)

// node is a connector of a system, an entry of a signal dictionary or a variable of a component.
// Its Name is hierarchical. A connector's Type is zero until it is known.
type node struct {
	fmi.Variable
	at       *element
	scope    *scope
	position int  // in the component's description
	declared bool // A component has a connector for it.
	unit     fmi.Unit
	items    []fmi.Item
	shape    []int

	sources []*edge
	isRead  bool
	binding *binding
	given   bool // Start is not just the FMU's.
	shown   int  // its position among the system's variables, plus one
}

var kinds = []string{"input", "output", "inout", "unspecified", "local", "constant", "parameter", "calculatedParameter", "structuralParameter"}

// declare adds a connector to a system, or an entry to a dictionary.
func (l *loader) declare(s *scope, e *element) *node {
	name, kind := e.required("name"), "inout"
	if e.tag == "Connector" {
		kind = e.required("kind")
	}
	if s.nodes[name] != nil {
		e.failf("two connectors are called %q; rename one", name)
	}
	if !slices.Contains(kinds, kind) {
		e.failf("the kind of %s is %q; choose from %v", name, kind, kinds)
	}
	typed := typeElement(e)
	n := &node{at: e, scope: s, unit: typed.unit(), items: typed.items()}
	n.Name, n.Causality, n.Type, n.Description = s.qualify(name), kind, typed.valueType(), e.text("description")
	s.nodes[name], s.kinds[name] = n, kind
	l.add(n)
	return n
}

func (l *loader) add(n *node) {
	l.spendValues(n.at, 1)
	l.nodes = append(l.nodes, n)
}

// lookUp returns a connector or, for a component, any variable. If there is none it returns nil.
func (l *loader) lookUp(s *scope, name string) *node {
	position, found := s.positions[name]
	if !found {
		return s.nodes[name]
	}
	v := s.description.Variables[position]
	if s.nodes[v.Name] == nil {
		n := &node{Variable: v, at: s.at, scope: s, position: position, unit: UnitOf(s.description, &v)}
		n.Name = s.qualify(v.Name)
		for _, e := range s.description.Enumerations {
			if e.Name == v.DeclaredType && v.Type == fmi.Enumeration {
				n.items = e.Items
			}
		}
		s.nodes[v.Name] = n
		l.add(n)
	}
	return s.nodes[v.Name]
}

func (n *node) inComponent() bool { return n.scope.description != nil }

func (n *node) length() int {
	length := 1
	for _, size := range n.shape {
		length = min(length*size, maxValues+1)
	}
	return length
}

// typeElement returns the child that gives the type of a connector or a parameter, or nil.
func typeElement(e *element) *element {
	for _, child := range e.children {
		// A Clock with a name ties the connector to that clock.
		if child.valueType() != 0 && (child.tag != "Clock" || child.text("name") == "") {
			return child
		}
	}
	return nil
}

func (e *element) valueType() (t fmi.Type) {
	switch {
	case e == nil:
	case e.tag == "Real":
		t = fmi.Float64
	case e.tag == "Integer":
		t = fmi.Int32
	default:
		_ = t.UnmarshalText([]byte(e.tag)) // Any other element has no type.
	}
	return t
}

// unit returns the unit that a type's element names. One that the file does not define may still be well known.
func (e *element) unit() fmi.Unit {
	name := e.text("unit")
	if name == "" {
		return fmi.Unit{}
	}
	base := e.definition("Unit", name).first("BaseUnit")
	u := fmi.Unit{Name: name, Factor: base.number("factor", 1), Offset: base.number("offset", 0)}
	for i, symbol := range []string{"kg", "m", "s", "A", "K", "mol", "cd", "rad"} {
		u.Exponents[i] = int(max(-99, min(base.number(symbol, 0), 99)))
	}
	if known := fmi.ParseUnit(name); base == nil || len(base.attributes) == 0 && known.Factor != 0 {
		return known
	}
	return u
}

func (e *element) items() []fmi.Item {
	d := e.definition("Enumeration", e.text("name"))
	if d == nil {
		return nil
	}
	if d.enumerated == nil {
		for _, item := range d.all("Item") {
			d.enumerated = append(d.enumerated, fmi.Item{Name: item.required("name"), Value: item.parseInteger(item.required("value"))})
		}
	}
	return d.enumerated
}

// CanConnect reports whether values of one type can go to another: floats to floats, and all integers and enumerations to each other.
func CanConnect(from, to fmi.Type) bool { return family(from) == family(to) }

// family returns the type that stands for all those which can be connected to t.
func family(t fmi.Type) fmi.Type {
	switch {
	case t == fmi.Float32:
		return fmi.Float64
	case t >= fmi.Int8 && t <= fmi.UInt64 || t == fmi.Enumeration:
		return fmi.Int64
	}
	return t
}
