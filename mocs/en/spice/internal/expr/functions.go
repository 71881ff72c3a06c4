package expr

import (
	"errors"
	"math"
	"sort"
)

// function has one of three forms.
type function struct {
	unary   func(a float64) float64
	binary  func(a, b float64) float64
	ternary func(a, b, c float64) float64
}

func (f *function) arity() int {
	switch {
	case f.unary != nil:
		return 1
	case f.binary != nil:
		return 2
	}
	return 3
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func sign(a float64) float64 { return truth(a > 0) - truth(a < 0) }

var (
	magnitudePower = &function{binary: func(a, b float64) float64 { return math.Pow(math.Abs(a), b) }}
	signedPower    = &function{binary: func(a, b float64) float64 { return math.Copysign(math.Pow(math.Abs(a), b), a) }}
	and            = &function{binary: func(a, b float64) float64 { return truth(a != 0 && b != 0) }}
	or             = &function{binary: func(a, b float64) float64 { return truth(a != 0 || b != 0) }}
	negation       = &function{unary: func(a float64) float64 { return -a }}
	not            = &function{unary: func(a float64) float64 { return truth(a == 0) }}
	choice         = &function{ternary: func(condition, a, b float64) float64 {
		if condition != 0 {
			return a
		}
		return b
	}}
)

var operators = map[string]*function{
	"+":  {binary: func(a, b float64) float64 { return a + b }},
	"-":  {binary: func(a, b float64) float64 { return a - b }},
	"*":  {binary: func(a, b float64) float64 { return a * b }},
	"/":  {binary: func(a, b float64) float64 { return a / b }},
	"%":  {binary: math.Mod},
	"^":  magnitudePower,
	"**": magnitudePower,
	"<":  {binary: func(a, b float64) float64 { return truth(a < b) }},
	">":  {binary: func(a, b float64) float64 { return truth(a > b) }},
	"<=": {binary: func(a, b float64) float64 { return truth(a <= b) }},
	">=": {binary: func(a, b float64) float64 { return truth(a >= b) }},
	"==": {binary: func(a, b float64) float64 { return truth(a == b) }},
	"!=": {binary: func(a, b float64) float64 { return truth(a != b) }},
	"<>": {binary: func(a, b float64) float64 { return truth(a != b) }},
	"&&": and, "&": and, "||": or, "|": or,
}

var functions = map[string]*function{
	"abs": {unary: math.Abs}, "sqrt": {unary: math.Sqrt}, "sgn": {unary: sign},
	"exp": {unary: math.Exp}, "ln": {unary: math.Log}, "log": {unary: math.Log}, "log10": {unary: math.Log10},
	"sin": {unary: math.Sin}, "cos": {unary: math.Cos}, "tan": {unary: math.Tan},
	"asin": {unary: math.Asin}, "acos": {unary: math.Acos}, "atan": {unary: math.Atan},
	"sinh": {unary: math.Sinh}, "cosh": {unary: math.Cosh}, "tanh": {unary: math.Tanh},
	"asinh": {unary: math.Asinh}, "acosh": {unary: math.Acosh}, "atanh": {unary: math.Atanh},
	"floor": {unary: math.Floor}, "ceil": {unary: math.Ceil}, "int": {unary: math.Trunc}, "nint": {unary: math.RoundToEven},
	"min": {binary: math.Min}, "max": {binary: math.Max}, "pow": {binary: math.Pow}, "pwr": magnitudePower,
	"pwrs": signedPower, "arctan": {unary: math.Atan}, "atan2": {binary: math.Atan2}, "hypot": {binary: math.Hypot},
	"if": choice, "ternary_fcn": choice,

	"u":     {unary: func(a float64) float64 { return (1 + sign(a)) / 2 }},
	"u2":    {unary: func(a float64) float64 { return max(0, min(a, 1)) }},
	"uramp": {unary: func(a float64) float64 { return max(0, a) }},
	"limit": {ternary: func(a, b, c float64) float64 { return max(min(b, c), min(a, max(b, c))) }},
}

// Table returns the straight lines through the points x1, y1, x2, y2... at the argument.
// Beyond the ends it holds their values, or else extends the lines.
func Table(argument *Expr, points []float64, hold bool) (*Expr, error) {
	if len(points) < 4 || len(points)%2 != 0 {
		return nil, errors.New("a table needs at least two whole pairs of values")
	}
	for i := 2; i < len(points); i += 2 {
		if !(points[i] > points[i-2]) {
			return nil, errors.New("the first values of a table's pairs must increase")
		}
	}
	return apply(&function{unary: func(a float64) float64 {
		i := 2 * sort.Search(len(points)/2-2, func(k int) bool { return a <= points[2*k+2] })
		x0, y0, x1, y1 := points[i], points[i+1], points[i+2], points[i+3]
		if hold {
			a = max(x0, min(a, x1))
		}
		return y0 + (y1-y0)*(a-x0)/(x1-x0)
	}}, argument), nil
}
