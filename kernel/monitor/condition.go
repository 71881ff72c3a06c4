package monitor

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/fmugen/fmugen/kernel"
)

// A Condition is true or false in each row. Its signals may belong to different MoCs; each has its latest sample.
// Each of its paths must match exactly one signal.
type Condition struct {
	text  string
	paths []string
	// test takes a term for each path.
	test  func([]term) bool
	texts []bool // by path: whether it must be a text, and not a number
}

// A term is the value of one of a condition's signals.
type term struct {
	signal *kernel.Probed
	sample *kernel.Sample
}

func (t term) number() float64 { return t.signal.Number(*t.sample) }

func compare(path, relation string, level float64, test func(x float64) bool) Condition {
	return Condition{fmt.Sprintf("%s %s %v", path, relation, level), []string{path}, func(t []term) bool { return test(t[0].number()) }, []bool{false}}
}

// Above holds while the signal is greater than level.
func Above(path string, level float64) Condition {
	return compare(path, ">", level, func(x float64) bool { return x > level })
}

// Below holds while the signal is less than level.
func Below(path string, level float64) Condition {
	return compare(path, "<", level, func(x float64) bool { return x < level })
}

// Equals holds while the signal has that value.
func Equals(path string, value float64) Condition {
	return compare(path, "=", value, func(x float64) bool { return x == value })
}

// True holds while a bool is true, or a number is not zero.
func True(path string) Condition {
	return Condition{path, []string{path}, func(t []term) bool { return t[0].number() != 0 }, []bool{false}}
}

// Reads holds while a string has that text.
func Reads(path, text string) Condition {
	return Condition{fmt.Sprintf("%s = %q", path, text), []string{path}, func(t []term) bool { return t[0].sample.Text == text }, []bool{true}}
}

// Where holds while test returns true for the values of the signals. A bool counts as 0 or 1.
// The function runs after the fact, so it must take all that varies from its arguments.
func Where(test func(values []float64) bool, paths ...string) Condition {
	return Condition{"test(" + strings.Join(paths, ", ") + ")", paths, func(terms []term) bool {
		values := make([]float64, len(terms))
		for i, t := range terms {
			values[i] = t.number()
		}
		return test(values)
	}, make([]bool, len(paths))}
}

// Not holds while c does not.
func Not(c Condition) Condition {
	return Condition{"not (" + c.text + ")", c.paths, func(t []term) bool { return !c.test(t) }, c.texts}
}

// All holds while each of the conditions does.
func All(conditions ...Condition) Condition { return join(conditions, " and ", false) }

// Any holds while one of the conditions does.
func Any(conditions ...Condition) Condition { return join(conditions, " or ", true) }

// join returns the condition that has the value decisive as soon as one of the parts has it.
func join(parts []Condition, word string, decisive bool) (joined Condition) {
	parts = slices.Clone(parts)
	var texts []string
	for _, part := range parts {
		texts, joined.paths, joined.texts = append(texts, part.text), append(joined.paths, part.paths...), append(joined.texts, part.texts...)
	}
	joined.text = "(" + strings.Join(texts, word) + ")"
	joined.test = func(terms []term) bool {
		for _, part := range parts {
			if part.test(terms[:len(part.paths)]) == decisive {
				return decisive
			}
			terms = terms[len(part.paths):]
		}
		return !decisive
	}
	return joined
}

// check refuses the signals that path number i has matched, unless they are one of the right type.
func (c *Condition) check(i int, signals []kernel.Probed, matched []int) error {
	switch first := signals[matched[0]]; {
	case len(matched) > 1:
		return fmt.Errorf("%s matches %d signals, such as %s and %s; name one", c.paths[i], len(matched), first.Paths[0], signals[matched[1]].Paths[0])
	case c.texts[i] && first.Kind != reflect.String:
		return fmt.Errorf("%s is not a text; compare it with Equals", c.paths[i])
	case !c.texts[i] && first.Kind == reflect.String:
		return fmt.Errorf("%s is a text; compare it with Reads", c.paths[i])
	}
	return nil
}
