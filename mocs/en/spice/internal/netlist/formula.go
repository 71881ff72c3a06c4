package netlist

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fmugen/fmugen/mocs/en/spice/internal/expr"
)

// formulaScope adds the circuit's signals and the time to the names of a scope.
type formulaScope struct {
	*scope
	formula *Formula
}

func (f formulaScope) variable(signal Signal) (*expr.Expr, error) {
	i := slices.Index(f.formula.Signals, signal)
	if i < 0 {
		i, f.formula.Signals = len(f.formula.Signals), append(f.formula.Signals, signal)
	}
	if i >= maxSignals {
		return expr.Constant(0), fmt.Errorf("the formula uses more than %d signals", maxSignals)
	}
	return expr.Variable(i), nil
}

func (f formulaScope) Name(name string) (*expr.Expr, error) {
	if name == "time" {
		f.formula.UsesTime = true
		return expr.Time(), nil
	}
	return f.scope.Name(name)
}

func (f formulaScope) Call(name string, args []*expr.Expr) (*expr.Expr, error) {
	return f.call(f, name, args)
}

func (f formulaScope) Signal(kind string, names []string) (*expr.Expr, error) {
	signal, err := f.signal(kind, names)
	if err != nil {
		return expr.Constant(0), err
	}
	return f.variable(signal)
}

func (formulaScope) InSource() bool { return true }

func (s *scope) signal(kind string, names []string) (Signal, error) {
	switch {
	case kind == "i" && len(names) == 1:
		return Signal{throughName: s.prefix + names[0]}, nil
	case kind == "v" && len(names) == 1:
		return Signal{Plus: s.node(names[0]), Minus: Ground}, nil
	case kind == "v" && len(names) == 2:
		return Signal{Plus: s.node(names[0]), Minus: s.node(names[1])}, nil
	}
	return Signal{}, errors.New("write a signal as v(node), v(node,node) or i(element)")
}

// readFormula makes the element a behavioural source.
func (s *scope) readFormula(line *cursor, e *Element, isVoltage bool, read func(formulaScope) *expr.Expr) {
	f := formulaScope{s, &Formula{IsVoltage: isVoltage}}
	line.scope = f
	f.formula.Expr = read(f)
	if _, isConstant := f.formula.Expr.Value(); isConstant {
		line.constant(f.formula.Expr)
	}
	line.scope, e.Kind, e.Formula = s, 'b', f.formula
	s.afterwards = append(s.afterwards, func() {
		for i := range f.formula.Signals {
			s.resolveSignal(e.At, &f.formula.Signals[i])
		}
	})
}

func (s *scope) readBehavioural(line *cursor, e *Element) {
	s.readNodes(line, e, 2)
	kind := line.word()
	if kind != "v" && kind != "i" || !line.acceptSymbol("=") {
		line.failf("write V=expression or I=expression after the nodes")
	}
	s.readFormula(line, e, kind == "v", func(formulaScope) *expr.Expr { return line.parse(expr.Parse) })
}

// readVaryingResistor takes a resistance that depends on signals, and reports whether it is one.
func (s *scope) readVaryingResistor(line *cursor, e *Element) bool {
	if expr.StartsWithNumber(line.peek()) {
		return false
	}
	trial := *line
	trial.scope = formulaScope{s, &Formula{}}
	if _, isConstant := trial.parse(expr.ParseOperand).Value(); isConstant {
		return false
	}
	s.readFormula(line, e, false, func(f formulaScope) *expr.Expr {
		voltage, _ := f.variable(Signal{Plus: e.Nodes[0], Minus: e.Nodes[1]})
		return expr.Quotient(voltage, line.parse(expr.ParseOperand))
	})
	return true
}

// readControlled reads E, F, G and H.
func (s *scope) readControlled(line *cursor, e *Element) {
	s.readNodes(line, e, 2)
	isVoltage, byVoltage := e.Kind == 'e' || e.Kind == 'h', e.Kind == 'e' || e.Kind == 'g'
	ahead := *line
	word := ahead.word()
	switch hasFormula := ahead.peek() == "" && ahead.more(); {
	case word == "poly" && strings.HasPrefix(strings.TrimLeft(line.rest[strings.Index(line.rest, word)+len(word):], " "), "("):
		line.word()
		s.readFormula(line, e, isVoltage, func(f formulaScope) *expr.Expr { return f.readPolynomial(line, byVoltage) })
	case hasFormula && (word == "value" || word == "vol" || word == "cur"):
		line.word()
		line.acceptSymbol("=")
		s.readFormula(line, e, isVoltage, func(formulaScope) *expr.Expr { return line.parse(expr.Parse) })
	case hasFormula && word == "table":
		line.word()
		s.readFormula(line, e, isVoltage, func(f formulaScope) *expr.Expr { return f.readTable(line) })
	case hasFormula && (word == "laplace" || word == "freq" || word == "chebyshev"):
		line.failf("%s is not simulated; build the transfer function from R, C and L", word)
	case byVoltage:
		s.readNodes(line, e, 2)
		e.Value = line.value()
	default:
		control := Signal{throughName: s.prefix + line.need("the controlling source")}
		e.Value = line.value()
		s.afterwards = append(s.afterwards, func() {
			s.resolveSignal(e.At, &control)
			e.Others = []*Element{control.Through}
		})
	}
}

func (f formulaScope) readTable(line *cursor) *expr.Expr {
	line.acceptSymbol("=")
	argument := line.parse(expr.ParseOperand)
	var points []float64
	for line.acceptSymbol("="); line.more(); {
		points = append(points, line.value())
	}
	table, err := expr.Table(argument, points, true)
	if line.fail(err); err != nil {
		return argument
	}
	return table
}

// readPolynomial reads the controls and coefficients of POLY(n), whose terms come as 1, a, b, a*a, a*b, b*b, a*a*a...
func (f formulaScope) readPolynomial(line *cursor, byVoltage bool) *expr.Expr {
	const maxTerms = 200
	count, sum := line.value(), expr.Constant(0)
	if count < 1 || count > maxSignals || count != float64(int(count)) {
		line.failf("POLY needs from 1 to %d controls", maxSignals)
		return sum
	}
	controls := make([]*expr.Expr, int(count))
	for i := range controls {
		kind, names := "i", []string{line.need("a control")}
		if byVoltage {
			kind, names = "v", append(names, line.need("a node"))
		}
		controls[i], _ = f.Signal(kind, names)
	}
	var coefficients []float64
	for line.more() && !line.atSetting() {
		coefficients = append(coefficients, line.value())
	}
	if len(coefficients) == 0 || len(coefficients) > maxTerms {
		line.failf("POLY needs from 1 to %d coefficients", maxTerms)
		return sum
	}
	if len(controls) == 1 && len(coefficients) == 1 { // SPICE takes a lone coefficient as the gain.
		coefficients = []float64{0, coefficients[0]}
	}
	type term struct {
		product *expr.Expr
		last    int // control
	}
	terms := []term{{expr.Constant(1), 0}}
	for i, coefficient := range coefficients {
		for k := terms[i].last; k < len(controls) && len(terms) < len(coefficients); k++ {
			terms = append(terms, term{expr.Product(terms[i].product, controls[k]), k})
		}
		if coefficient != 0 {
			sum = expr.Sum(sum, expr.Product(expr.Constant(coefficient), terms[i].product))
		}
	}
	return sum
}
