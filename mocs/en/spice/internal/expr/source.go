package expr

import "math"

// tiny stands in for zero where a function has a pole, as in ngspice.
const tiny = 1e-32

// sourceFunctions replace the functions and operators of those names in a behavioural source. For powers ngspice has two
// evaluators that disagree. The others stay finite, since the solver tries points outside their domains: its first is zero.
var sourceFunctions = map[string]*function{
	"pow":   magnitudePower,
	"pwr":   signedPower,
	"/":     {binary: func(a, b float64) float64 { return a / nonzero(b) }},
	"sqrt":  {unary: func(a float64) float64 { return math.Sqrt(max(a, 0)) }},
	"exp":   {unary: func(a float64) float64 { return math.Exp(min(a, 228)) }},
	"ln":    {unary: logOfMagnitude},
	"log":   {unary: logOfMagnitude},
	"log10": {unary: func(a float64) float64 { return logOfMagnitude(a) / math.Ln10 }},
}

func nonzero(a float64) float64 {
	if a == 0 {
		return tiny
	}
	return a
}

func logOfMagnitude(a float64) float64 { return math.Log(math.Abs(nonzero(a))) }

// lookUp returns the function or operator of that name, or nil.
func (p *parser) lookUp(table map[string]*function, name string) *function {
	if f := sourceFunctions[name]; f != nil && p.scope.InSource() {
		return f
	}
	return table[name]
}
