// Package variable finds an FMU's variables by the names that people type, and reads their values from text.
package variable

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/fmugen/fmugen/fmi"
)

// A Catalog knows the variables of one FMU, and the present sizes of its arrays.
type Catalog struct {
	*fmi.Description
	byName   map[string]*fmi.Variable
	byFolded map[string][]string
	sizes    map[uint32]uint64
}

// A Target is a variable, or one element of an array.
type Target struct {
	*fmi.Variable
	Label   string // The name as the FMU spells it, with the element's indices.
	Element int    // The place in row-major order, or Whole.
}

// Whole is the Element of a Target that has no indices.
const Whole = -1

// NewCatalog indexes the description.
func NewCatalog(d *fmi.Description) *Catalog {
	c := &Catalog{d, map[string]*fmi.Variable{}, map[string][]string{}, map[uint32]uint64{}}
	for i := range d.Variables {
		v := &d.Variables[i]
		for _, name := range append([]string{v.Name}, v.Aliases...) {
			c.byName[name] = v
			c.byFolded[fold(name)] = append(c.byFolded[fold(name)], name)
		}
		if v.Type == fmi.UInt64 && len(v.Start) == 1 {
			c.sizes[v.Reference], _ = strconv.ParseUint(v.Start[0], 10, 64)
		}
	}
	return c
}

// Resize notes a new value of a structural parameter.
func (c *Catalog) Resize(parameter *fmi.Variable, size uint64) { c.sizes[parameter.Reference] = size }

// Shape returns the lengths of an array's dimensions.
func (c *Catalog) Shape(v *fmi.Variable) []int {
	shape := make([]int, len(v.Dimensions))
	for i, dimension := range v.Dimensions {
		if shape[i] = int(dimension.Length); dimension.Length == 0 {
			shape[i] = int(c.sizes[dimension.Reference])
		}
	}
	return shape
}

// Count returns the number of values that a target has.
func (c *Catalog) Count(t Target) int {
	count := 1
	if t.Element == Whole {
		for _, length := range c.Shape(t.Variable) {
			count *= length
		}
	}
	return count
}

// Find returns what a name stands for. Case, blanks and the way of writing indices may differ, if only one variable fits.
func (c *Catalog) Find(name string) (Target, error) {
	target, found, err := c.Lookup(name)
	if !found {
		return Target{}, fmt.Errorf("there is no variable %q; %w", name, c.suggestion(name))
	}
	return target, err
}

var indexed = regexp.MustCompile(`^(.+?)((?:\[[\d, ]+\])+)$`)

// Lookup is Find without the search for a suggestion. A name that is found may still be in error.
func (c *Catalog) Lookup(name string) (target Target, found bool, err error) {
	if v := c.byName[name]; v != nil {
		return Target{v, name, Whole}, true, nil
	}
	switch names := c.byFolded[fold(name)]; {
	case len(names) == 1:
		return Target{c.byName[names[0]], names[0], Whole}, true, nil
	case len(names) > 1:
		return Target{}, true, fmt.Errorf("%q could be %s; spell it exactly", name, quotedList(names))
	}
	parts := indexed.FindStringSubmatch(name)
	if parts == nil {
		return Target{}, false, nil
	}
	if target, found, err = c.Lookup(parts[1]); !found || err != nil {
		return target, found, err
	}
	target, err = c.element(target, strings.FieldsFunc(parts[2], func(r rune) bool { return strings.ContainsRune("[], ", r) }))
	return target, true, err
}

func (c *Catalog) element(array Target, indices []string) (Target, error) {
	shape := c.Shape(array.Variable)
	label := array.Label + "[" + strings.Join(indices, ",") + "]"
	if len(shape) == 0 {
		return Target{}, fmt.Errorf("there is no %s, since %s is not an array", label, array.Label)
	}
	place, fits := 0, len(indices) == len(shape)
	for i := 0; fits && i < len(shape); i++ {
		index, _ := strconv.Atoi(indices[i])
		place, fits = place*shape[i]+index-1, 1 <= index && index <= shape[i]
	}
	if !fits {
		return Target{}, fmt.Errorf("there is no %s: the size of %s is %v, and indices start at 1", label, array.Label, shape)
	}
	return Target{array.Variable, label, place}, nil
}

// Match returns the variables that a name or a pattern with * and ? stands for, at least one.
func (c *Catalog) Match(pattern string) ([]Target, error) {
	if _, found, _ := c.Lookup(pattern); found || !strings.ContainsAny(pattern, "*?") {
		target, err := c.Find(pattern)
		return []Target{target}, err
	}
	expression, err := regexp.Compile("^" + strings.NewReplacer(`\*`, ".*", `\?`, ".").Replace(regexp.QuoteMeta(pattern)) + "$")
	if err != nil {
		return nil, err
	}
	var targets []Target
	for i := range c.Variables {
		if v := &c.Variables[i]; v.Causality != "independent" && expression.MatchString(v.Name) {
			targets = append(targets, Target{v, v.Name, Whole})
		}
	}
	if targets == nil {
		return nil, fmt.Errorf("no variable matches %q; \"fmugen describe\" lists them", pattern)
	}
	return targets, nil
}

// IsFloat says whether values of the type are floating-point numbers.
func IsFloat(t fmi.Type) bool { return t == fmi.Float32 || t == fmi.Float64 }

// IsText says whether values of the type are kept as text rather than in 64 bits.
func IsText(t fmi.Type) bool { return t == fmi.String || t == fmi.Binary }

// IsUnsigned says whether the 64 bits of a value are an unsigned integer. Booleans and clocks are 0 or 1.
func IsUnsigned(t fmi.Type) bool {
	return slices.Contains([]fmi.Type{fmi.UInt8, fmi.UInt16, fmi.UInt32, fmi.UInt64, fmi.Boolean, fmi.Clock}, t)
}

// IsContinuous says whether a variable may change between events.
func IsContinuous(v *fmi.Variable) bool {
	return IsFloat(v.Type) && v.Clocks == nil && (v.Variability == "continuous" || v.Variability == "")
}

var separators = strings.NewReplacer("][", ",", ";", ",", ", ", ",", " ", "_")

func fold(name string) string { return separators.Replace(strings.ToLower(name)) }
