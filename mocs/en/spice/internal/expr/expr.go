// Package expr reads and evaluates the expressions of a netlist. Where the SPICE dialects differ, it follows ngspice.
package expr

import (
	"math"
	"slices"
)

// An Expr is a constant, a variable, or a function of other expressions. It never changes.
type Expr struct {
	function *function // nil for a constant or a variable
	args     []*Expr
	value    float64
	variable int // its index plus one, or -1 for the time
	size     int // of the tree below, where a shared part counts each time
}

// Constant returns an expression with that value.
func Constant(value float64) *Expr { return &Expr{value: value} }

// Variable returns the expression whose value is x[index] in Eval.
func Variable(index int) *Expr { return &Expr{variable: index + 1} }

// Time returns the expression whose value is t in Eval.
func Time() *Expr { return &Expr{variable: -1} }

// Sum returns a + b.
func Sum(a, b *Expr) *Expr { return apply(operators["+"], a, b) }

// Product returns a * b.
func Product(a, b *Expr) *Expr { return apply(operators["*"], a, b) }

// Quotient returns a / b, as a behavioural source divides.
func Quotient(a, b *Expr) *Expr { return apply(sourceFunctions["/"], a, b) }

// Value returns the value of an expression that has no variables.
func (e *Expr) Value() (value float64, isConstant bool) {
	return e.value, e.function == nil && e.variable == 0
}

// Eval returns the value when the variables are x, and the time is t.
func (e *Expr) Eval(t float64, x []float64) float64 {
	switch f := e.function; {
	case e.variable > 0:
		return x[e.variable-1]
	case e.variable < 0:
		return t
	case f == nil:
		return e.value
	case f.unary != nil:
		return f.unary(e.args[0].Eval(t, x))
	case f.binary != nil:
		return f.binary(e.args[0].Eval(t, x), e.args[1].Eval(t, x))
	default:
		return f.ternary(e.args[0].Eval(t, x), e.args[1].Eval(t, x), e.args[2].Eval(t, x))
	}
}

// HasOddPower reports whether a variable part is raised to an odd power, which drops the sign that a reader would expect.
func (e *Expr) HasOddPower() bool {
	if e.function == magnitudePower {
		if exponent, isConstant := e.args[1].Value(); isConstant && math.Abs(math.Mod(exponent, 2)) == 1 {
			return true
		}
	}
	return slices.ContainsFunc(e.args, (*Expr).HasOddPower)
}

// IsPolynomial reports whether the variables are only added, multiplied, and divided by or raised to constants.
func (e *Expr) IsPolynomial() bool {
	switch e.function {
	case nil, negation, operators["+"], operators["-"], operators["*"]:
		return !slices.ContainsFunc(e.args, func(a *Expr) bool { return !a.IsPolynomial() })
	case sourceFunctions["/"], magnitudePower, signedPower:
		_, isConstant := e.args[1].Value()
		return isConstant && e.args[0].IsPolynomial()
	}
	return false
}

// apply folds constants, so that a parameter's expression becomes its value.
func apply(f *function, args ...*Expr) *Expr {
	e, constant := &Expr{function: f, args: args}, true
	for _, a := range args {
		_, isConstant := a.Value()
		constant = constant && isConstant
		e.size += a.size + 1
	}
	if constant {
		return Constant(e.Eval(0, nil))
	}
	return e
}
