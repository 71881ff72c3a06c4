package netlist

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/fmugen/fmugen/mocs/en/spice/internal/expr"
)

// cursor reads the fields of a card. It keeps the first error, and then has no more to read.
type cursor struct {
	card  card
	rest  string
	scope expr.Scope
	err   error
}

// separators are all alike to SPICE, outside expressions.
const separators = " ,()"

func isSeparator(r rune) bool { return strings.ContainsRune(separators, r) }

func (c *cursor) fail(err error) {
	if err == nil || c.err != nil {
		return
	}
	if c.err = err; !errors.As(err, new(located)) {
		c.err = located{c.position().Errorf("%.40s: %w", c.card.keyword(), err)}
	}
	c.rest = ""
}

// located is an error that has its position, which may be that of a parameter in use.
type located struct{ error }

func (c *cursor) failf(format string, args ...any) { c.fail(fmt.Errorf(format, args...)) }

func (c *cursor) position() Position { return c.card.positionOf(c.rest) }

func (c *cursor) more() bool {
	c.rest = strings.TrimLeft(c.rest, separators)
	return c.rest != ""
}

func (c *cursor) end() {
	if c.more() {
		c.failf("%.40q is not understood here", c.rest)
	}
}

// word returns "" at the end, and before = or an expression.
func (c *cursor) word() (word string) {
	c.more()
	length := strings.IndexAny(c.rest, separators+"={'")
	if length < 0 {
		length = len(c.rest)
	}
	word, c.rest = c.rest[:length], c.rest[length:]
	return word
}

func (c *cursor) peek() string {
	ahead := cursor{rest: c.rest}
	return ahead.word()
}

func (c *cursor) need(what string) string {
	word := c.word()
	if word == "" {
		c.failf("%s is missing %s", what, expr.Before(c.rest))
	}
	return word
}

func (c *cursor) accept(word string) bool {
	return c.peek() == word && c.word() == word
}

func (c *cursor) acceptSymbol(symbol string) (found bool) {
	c.rest, found = strings.CutPrefix(strings.TrimLeft(c.rest, " "), symbol)
	return found
}

func (c *cursor) atSetting() bool {
	ahead := cursor{rest: c.rest}
	return ahead.word() != "" && ahead.acceptSymbol("=")
}

// wordsBeforeSettings reads the names on an X or .subckt line.
func (c *cursor) wordsBeforeSettings() (words []string) {
	for !c.acceptParams() && !c.atSetting() && c.peek() != "" {
		words = append(words, c.word())
	}
	return words
}

func (c *cursor) acceptParams() bool { return c.more() && c.acceptSymbol("params:") }

func (c *cursor) parse(parse func(string, expr.Scope) (*expr.Expr, string, error)) *expr.Expr {
	if c.err != nil {
		return expr.Constant(0)
	}
	e, rest, err := parse(c.rest, c.scope)
	if c.fail(err); err == nil {
		c.rest = rest
	}
	return e
}

// value reads a number, a parameter, or an expression in braces or quotes.
func (c *cursor) value() float64 {
	c.more()
	if name := expr.LeadingName(c.rest); name != "" && strings.HasPrefix(c.rest[len(name):], " ") {
		// A parenthesis after a blank starts the next field, not a call.
		rest := c.rest[len(name):]
		e, _, err := expr.ParseOperand(name, c.scope)
		if c.fail(err); err == nil {
			c.rest = rest
		}
		return c.constant(e)
	}
	start := c.rest
	value := c.constant(c.parse(expr.ParseOperand))
	if c.rest != "" && !strings.ContainsAny(c.rest[:1], separators) {
		c.failf("%.40q is not a number; put an expression in braces", strings.Fields(start)[0])
	}
	return value
}

func (c *cursor) constant(e *expr.Expr) float64 {
	value, isConstant := e.Value()
	if !isConstant {
		c.failf("this value must be a constant")
	} else if math.IsNaN(value) || math.IsInf(value, 0) {
		c.failf("the value is %v; it must be finite", value)
	}
	return value
}

// atValue tells a value from a keyword or the name of a model.
func (c *cursor) atValue(s *scope) bool {
	word := c.peek()
	return c.more() && !c.atSetting() && (word == "" && c.rest[0] != '=' || expr.StartsWithNumber(word) || s.defines(strings.TrimPrefix(word, "-")))
}

// settings reads the rest of the card.
func (c *cursor) settings() (settings []Setting) {
	for c.more() {
		s := Setting{At: c.position(), Value: 1}
		if expr.StartsWithNumber(c.rest) || c.peek() == "" {
			c.end()
			break
		}
		if s.Name = c.word(); c.acceptSymbol("=") || expr.StartsWithNumber(c.peek()) {
			s.Value, s.Err = c.lenientValue()
			for c.acceptSymbol(",") && expr.StartsWithNumber(c.peek()) { // as in ic=1,2
				c.value()
				s.Err = s.At.Errorf("%s takes one value; for a fraction use a point, not a comma", s.Name)
			}
		}
		settings = append(settings, s)
	}
	return settings
}

// lenientValue passes over a word that is no value, and returns its error.
func (c *cursor) lenientValue() (float64, error) {
	trial := *c
	value := trial.value()
	if trial.err == nil || c.word() == "" {
		*c = trial
	}
	return value, trial.err
}
