package expr

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
)

const (
	maxDepth = 200    // of parentheses and calls
	maxSize  = 10_000 // operations, once functions are expanded
)

// A Scope gives the names in an expression their meaning.
type Scope interface {
	// Name returns nil if the name is not defined.
	Name(name string) (*Expr, error)
	// Call expands a function of the netlist's own. It returns nil if there is none of that name.
	Call(name string, args []*Expr) (*Expr, error)
	// Signal returns v(a), v(a,b) or i(a).
	Signal(kind string, names []string) (*Expr, error)
	// InSource reports whether the expression is that of a behavioural source.
	InSource() bool
}

// Parse reads as much of the lower-case text as forms an expression.
func Parse(text string, scope Scope) (e *Expr, rest string, err error) {
	p := parser{rest: text, scope: scope}
	return p.finish(p.conditional())
}

// ParseOperand reads only a number, a name, a call, or an expression in braces or quotes, with its sign.
func ParseOperand(text string, scope Scope) (e *Expr, rest string, err error) {
	p := parser{rest: text, scope: scope}
	return p.finish(p.signed(p.operand))
}

// parser keeps the first error, and then has no more text to read.
type parser struct {
	rest  string
	scope Scope
	depth int
	err   error
}

func (p *parser) finish(e *Expr) (*Expr, string, error) { return e, p.rest, p.err }

func (p *parser) check(e *Expr, err error) *Expr {
	if err == nil && e != nil && e.size > maxSize {
		err = fmt.Errorf("the expression has more than %d operations", maxSize)
	}
	if p.err == nil {
		p.err = err
	}
	if p.err != nil {
		p.rest = ""
		return Constant(0)
	}
	return e
}

func (p *parser) failf(format string, args ...any) *Expr {
	return p.check(nil, fmt.Errorf(format, args...))
}

func (p *parser) accept(symbol string) (found bool) {
	p.rest, found = strings.CutPrefix(strings.TrimLeft(p.rest, " "), symbol)
	return found
}

func (p *parser) expect(symbol string) {
	if !p.accept(symbol) {
		p.failf("%s is missing %s", symbol, Before(p.rest))
	}
}

// Before names, for a message, the place where the rest of a line begins.
func Before(rest string) string {
	if rest == "" {
		return "at the end"
	}
	return fmt.Sprintf("before %.20q", rest)
}

func (p *parser) conditional() *Expr {
	if p.depth++; p.depth > maxDepth {
		return p.failf("the expression is nested more than %d deep", maxDepth)
	}
	e := p.binary(0)
	if p.accept("?") {
		then := p.conditional()
		p.expect(":")
		e = p.check(apply(choice, e, then, p.conditional()), nil)
	}
	p.depth--
	return e
}

// levels lists the operators from the weakest, and within a level the longer first.
var levels = [][]string{{"||", "|"}, {"&&", "&"}, {"==", "!=", "<>", "<=", ">=", "<", ">"}, {"+", "-"}, {"*", "/", "%"}}

func (p *parser) binary(level int) *Expr {
	if level == len(levels) {
		return p.signed(p.power)
	}
	return p.chain(levels[level], p.binary(level+1), func() *Expr { return p.binary(level + 1) })
}

func (p *parser) power() *Expr {
	return p.chain([]string{"**", "^"}, p.operand(), func() *Expr { return p.signed(p.operand) })
}

func (p *parser) chain(symbols []string, left *Expr, right func() *Expr) *Expr {
	for {
		i := slices.IndexFunc(symbols, p.accept)
		if i < 0 {
			return left
		}
		left = p.check(apply(p.lookUp(operators, symbols[i]), left, right()), nil)
	}
}

func (p *parser) signed(operand func() *Expr) *Expr {
	var prefixes []*function
	for {
		switch {
		case p.accept("+"):
		case p.accept("-"):
			prefixes = append(prefixes, negation)
		case p.accept("!"), p.accept("~"):
			prefixes = append(prefixes, not)
		default:
			e := operand()
			for _, f := range slices.Backward(prefixes) {
				e = p.check(apply(f, e), nil)
			}
			return e
		}
	}
}

func (p *parser) operand() *Expr {
	for _, pair := range []string{"()", "{}", "''", `""`} {
		if p.accept(pair[:1]) {
			e := p.conditional()
			p.expect(pair[1:])
			return e
		}
	}
	if StartsWithNumber(p.rest) {
		value, rest, err := Number(p.rest)
		p.rest = rest
		return p.check(Constant(value), err)
	}
	name := LeadingName(p.rest)
	if name == "" {
		return p.failf("a value is missing %s", Before(p.rest))
	}
	if p.rest = p.rest[len(name):]; p.accept("(") {
		return p.call(name)
	}
	if e := p.check(p.scope.Name(name)); e != nil {
		return e
	}
	if value, known := constants[name]; known {
		return Constant(value)
	}
	return p.failf("%.40s is neither a number nor a parameter; define it with .param", name)
}

var constants = map[string]float64{"pi": math.Pi, "e": math.E, "temper": 27, "temp": 27, "vt": thermalVoltage}

const thermalVoltage = 1.380649e-23 * 300.15 / 1.602176634e-19 // kT/q at 27 °C

// LeadingName returns the name of a parameter or function with which the text starts, or "".
func LeadingName(text string) string {
	if startsWithDigit(text) {
		return ""
	}
	rest := strings.TrimLeftFunc(text, func(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) })
	return text[:len(text)-len(rest)]
}

func (p *parser) call(name string) *Expr {
	if name == "v" || name == "i" {
		inside, rest, closed := strings.Cut(p.rest, ")")
		if p.rest = rest; !closed {
			return p.failf(") is missing after %s(", name)
		}
		return p.check(p.scope.Signal(name, strings.Fields(strings.ReplaceAll(inside, ",", " "))))
	}
	var args []*Expr
	if !p.accept(")") {
		for more := true; more; more = p.accept(",") {
			args = append(args, p.conditional())
		}
		p.expect(")")
	}
	if e := p.check(p.scope.Call(name, args)); e != nil {
		return e
	}
	switch f := p.lookUp(functions, name); {
	case (name == "pwl" || name == "table") && args != nil:
		return p.check(tableOf(args, name == "table"))
	case f == nil:
		return p.failf("the function %.40s is not simulated, and no .func defines it", name)
	case f.arity() != len(args):
		return p.failf("%s takes %d arguments, not %d", name, f.arity(), len(args))
	default:
		return p.check(apply(f, args...), nil)
	}
}

func tableOf(args []*Expr, hold bool) (*Expr, error) {
	var points []float64
	for _, a := range args[1:] {
		value, isConstant := a.Value()
		if !isConstant {
			return nil, errors.New("the points of a table must be constants")
		}
		points = append(points, value)
	}
	return Table(args[0], points, hold)
}
