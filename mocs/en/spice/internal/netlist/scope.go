package netlist

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fmugen/fmugen/mocs/en/spice/internal/expr"
)

// scope is one instance of a block. As in ngspice, it sees the parameters, functions and models of the instances around it.
type scope struct {
	*expansion
	block  *block
	outer  *scope
	prefix string
	ports  map[string]string
	values map[string]float64
	models map[string]*Model
}

func (s *scope) cursor(c card) *cursor { return &cursor{card: c, rest: c.text, scope: s} }

func (s *scope) node(name string) string {
	if outer, isPort := s.ports[name]; isPort && name != Ground {
		return outer
	}
	switch {
	case name == Ground || name == "gnd":
		return Ground
	case s.deck.globals[name] || strings.HasPrefix(name, "$g_"):
		return name
	}
	return s.prefix + name
}

// owner returns the innermost scope that has the parameter, or nil.
func (s *scope) owner(name string) *scope {
	for ; s != nil; s = s.outer {
		_, given := s.values[name]
		if _, defined := s.block.parameters[name]; given || defined {
			return s
		}
	}
	return nil
}

func (s *scope) defines(name string) bool { return s.owner(name) != nil }

// Name calculates a parameter on first use, so that their order does not matter.
func (s *scope) Name(name string) (*expr.Expr, error) {
	owner := s.owner(name)
	if owner != nil && owner.outer != nil && len(s.pending) > 0 && s.pending[len(s.pending)-1] == (use{owner, name}) {
		if outer := owner.outer.owner(name); outer != nil { // as in .subckt a 1 2 r={r}
			owner = outer
		}
	}
	if owner == nil {
		return nil, nil
	}
	if len(s.pending) > 0 && s.pending[len(s.pending)-1].scope.outer == nil {
		s.derived[s.pending[len(s.pending)-1].name] = true
	}
	if value, known := owner.values[name]; known {
		return expr.Constant(value), nil
	}
	if err := s.enter(use{owner, name}); err != nil {
		return nil, err
	}
	defer s.leave()
	line, e := owner.block.parameters[name].parse(owner)
	value := line.constant(e)
	if line.err == nil {
		owner.values[name] = value
	}
	return expr.Constant(value), line.err
}

func (d definition) parse(scope expr.Scope) (*cursor, *expr.Expr) {
	// Cutting the card keeps positions right, as they count from its end.
	d.card.text = d.card.text[:len(d.card.text)-len(d.rest)+d.length]
	line := &cursor{card: d.card, rest: d.rest[:d.length], scope: scope}
	e := line.parse(expr.Parse)
	line.end()
	return line, e
}

// use is a parameter or a function that is being calculated.
type use struct {
	scope *scope
	name  string
}

func (x *expansion) enter(u use) error {
	if first := slices.Index(x.pending, u); first >= 0 {
		var names []string
		for _, p := range x.pending[first:] {
			names = append(names, p.name)
		}
		return fmt.Errorf("%s is defined by itself: %s -> %[1]s", u.name, strings.Join(names, " -> "))
	}
	if len(x.pending) >= maxNesting {
		return fmt.Errorf("parameters and functions use each other more than %d deep", maxNesting)
	}
	x.pending = append(x.pending, u)
	return nil
}

func (x *expansion) leave() { x.pending = x.pending[:len(x.pending)-1] }

func (s *scope) Call(name string, args []*expr.Expr) (*expr.Expr, error) {
	return s.call(s, name, args)
}

func (s *scope) call(caller expr.Scope, name string, args []*expr.Expr) (*expr.Expr, error) {
	owner := s
	for owner != nil && owner.block.functions[name].rest == "" {
		owner = owner.outer
	}
	if owner == nil {
		return nil, nil
	}
	body := owner.block.functions[name]
	s.lineText += body.length
	s.functionText += body.length
	switch {
	case len(args) != len(body.arguments):
		return nil, fmt.Errorf("%s takes %d arguments, not %d", name, len(body.arguments), len(args))
	case s.lineText > maxFunctionText || s.functionText > maxExpandedText:
		return nil, errors.New("the netlist's functions expand to too much text")
	}
	if err := s.enter(use{owner, name + "()"}); err != nil {
		return nil, err
	}
	defer s.leave()
	line, e := body.parse(&callScope{caller, s, body.arguments, args})
	return e, line.err
}

func (*scope) Signal(kind string, _ []string) (*expr.Expr, error) {
	return nil, fmt.Errorf("%s() can be used only in a behavioural source, such as B1 a b I=expression", kind)
}

func (*scope) InSource() bool { return false }

// callScope is the body of a function.
type callScope struct {
	expr.Scope
	instance *scope
	names    []string
	args     []*expr.Expr
}

func (c *callScope) Name(name string) (*expr.Expr, error) {
	if i := slices.Index(c.names, name); i >= 0 {
		return c.args[i], nil
	}
	return c.Scope.Name(name)
}

func (c *callScope) Call(name string, args []*expr.Expr) (*expr.Expr, error) {
	return c.instance.call(c.Scope, name, args)
}
