package netlist

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// expansion is the state of one call of Expand.
type expansion struct {
	*Circuit
	deck          *Deck
	errs          []error
	pending       []use
	derived       map[string]bool // by top-level parameter
	lineText      int             // of functions expanded for the present line
	functionText  int
	instances     map[string]Position
	faulty        map[*block]bool // whose further instances would only repeat the errors
	topNodes      []string
	listed        map[string]bool // the top nodes
	saved         map[string]bool // the outputs
	savesAll      bool
	savesCurrents bool
	afterwards    []func() // what needs all elements
}

// Expand returns the flat circuit, with other values for some top-level parameters.
func (d *Deck) Expand(values map[string]float64) (*Circuit, error) {
	x := &expansion{deck: d, Circuit: &Circuit{
		Notes:  Notes{slices.Clone(d.notes.List), maps.Clone(d.notes.seen)},
		byName: map[string]*Element{}, nodes: map[string]bool{},
	}}
	x.derived, x.listed, x.saved = map[string]bool{}, map[string]bool{}, map[string]bool{}
	x.instances, x.faulty = map[string]Position{}, map[*block]bool{}
	top := &scope{expansion: x, block: d.top, values: map[string]float64{}}
	maps.Copy(top.values, values)
	top.addParameters()
	top.addTransient()
	top.addElements()
	for _, c := range d.directives {
		top.addDirective(c)
	}
	if x.errs == nil { // Otherwise a missing name may be that of a faulty line.
		x.resolveNames()
	}
	if x.errs == nil && x.Elements == nil {
		x.report(fmt.Errorf("%s has no elements outside subcircuits; the first line is its title", d.file))
	}
	if x.errs != nil {
		return nil, errors.Join(x.errs...)
	}
	return x.Circuit, nil
}

// Parameter calculates one top-level parameter. It returns NaN where Expand would give an error.
func (d *Deck) Parameter(name string, values map[string]float64) float64 {
	top := &scope{expansion: &expansion{deck: d, derived: map[string]bool{}}, block: d.top, values: map[string]float64{}}
	maps.Copy(top.values, values)
	if _, err := top.Name(name); err != nil {
		return math.NaN()
	}
	return top.values[name]
}

func (x *expansion) report(err error) {
	x.lineText = 0
	if err != nil && !x.hasFailed() && !slices.ContainsFunc(x.errs, func(known error) bool { return known.Error() == err.Error() }) {
		x.errs = append(x.errs, err)
	}
}

func (x *expansion) hasFailed() bool { return len(x.errs) >= maxErrors }

func (s *scope) addParameters() {
	for _, name := range s.block.order {
		at := s.block.parameters[name].card.Position
		_, err := s.Name(name)
		if s.report(err); err != nil {
			s.values[name] = 1 // Its uses need not repeat the work and the error.
		}
		s.Parameters = append(s.Parameters, Parameter{at, name, s.values[name], s.derived[name]})
	}
}

func (s *scope) addElements() {
	for _, err := range s.block.faults {
		s.report(err)
	}
	for _, c := range s.block.elements {
		if s.hasFailed() {
			return
		}
		line := s.cursor(c)
		switch c.text[0] {
		case '.':
			s.addDirective(c)
		case 'x':
			s.addInstance(line)
		default:
			s.addElement(line)
		}
		if s.report(line.err); line.err != nil && s.outer != nil {
			s.faulty[s.block] = true
		}
	}
}

func (s *scope) addInstance(line *cursor) {
	words := line.wordsBeforeSettings()
	if len(words) < 2 {
		line.failf("write the line as Xname node... subcircuit")
		return
	}
	name, nodes, kind := s.prefix+words[0], words[1:len(words)-1], words[len(words)-1]
	b := s.block.findSubcircuit(kind)
	switch {
	case b == nil:
		line.failf("there is no subcircuit %s; define it with .subckt, or .include its file", kind)
	case len(nodes) != len(b.ports):
		line.failf("it has %d nodes, but the subcircuit %s at %v has %d", len(nodes), kind, b.at, len(b.ports))
	case len(name) > maxPath:
		line.failf("its name, with those of the instances around it, is longer than %d bytes", maxPath)
	case s.instances[name] != Position{}:
		line.failf("the name is used at %v too; rename one", s.instances[name])
	}
	if line.err != nil || s.faulty[b] {
		return
	}
	s.instances[name] = line.card.Position
	inner := &scope{expansion: s.expansion, block: b, outer: s, prefix: name + ".", ports: map[string]string{}, values: map[string]float64{}}
	for i, port := range b.ports {
		inner.ports[port] = s.connect(nodes[i])
	}
	given := newBlock(b.at, nil)
	given.addParameters(line)
	for _, parameter := range given.order {
		value, e := given.parameters[parameter].parse(s)
		inner.values[parameter] = value.constant(e)
		line.fail(value.err)
		if _, declared := b.parameters[parameter]; !declared {
			line.failf("the subcircuit %s at %v has no parameter %s", kind, b.at, parameter)
		}
	}
	if line.err == nil {
		inner.addElements()
	}
}

// connect returns the full name of a node, and keeps the order of those at the top level.
func (s *scope) connect(name string) string {
	node := s.node(name)
	if s.outer == nil && node != Ground && !s.listed[node] {
		s.listed[node], s.topNodes = true, append(s.topNodes, node)
	}
	return node
}

func (x *expansion) resolveNames() {
	for _, resolve := range x.afterwards {
		resolve()
	}
	x.addTopNodes()
}

// element also takes ngspice's name for an element in a subcircuit, such as v.x1.v2.
func (x *expansion) element(at Position, name string) *Element {
	e := x.byName[name]
	if e == nil && strings.Index(name, ".") == 1 {
		e = x.byName[name[2:]]
	}
	if e == nil {
		x.report(at.Errorf("there is no element %s", name))
	}
	return e
}

func (x *expansion) checkNode(at Position, node string) {
	if !x.HasNode(node) {
		x.report(at.Errorf("there is no node %s", node))
	}
}

func (x *expansion) resolveSignal(at Position, s *Signal) {
	if s.throughName == "" {
		x.checkNode(at, s.Plus)
		x.checkNode(at, s.Minus)
		return
	}
	s.Through = x.element(at, s.throughName)
	if s.Through != nil && strings.IndexByte("kqm", s.Through.Kind) >= 0 {
		x.report(at.Errorf("%s has no single current; put a source of 0 V in series with the terminal, and use its current", s.throughName))
	} else if s.Through != nil {
		s.Through.Measured = true
	}
}
