package wrapper

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/fmugen/fmugen/kernel"
)

// maxVariants is how many combinations of choices are all elaborated. Beyond it, each value of each choice still is.
const maxVariants = 64

// A survey is the union of a model's variants, since one description must be true for all.
// A variant is one combination of the choices: the fixed structural parameters that are enumerations or bools.
type survey struct {
	// sources has for each name the variable of the first variant that has it. The defaults come first.
	sources []*kernel.Variable
	byName  map[string]*kernel.Variable
	// By name: what is so in any variant.
	overwritten, continuous, slopeless map[string]bool

	direct, initial map[*kernel.Variable][]*kernel.Variable
	unsavable       error
	differentiable  bool
	notes           []string
	variants        []variantSim // those whose sources are in use
}

// A variant holds the choices that differ from the defaults.
type variant map[*kernel.Variable]int64

type variantSim struct {
	variant
	sim *kernel.Sim
}

type option struct {
	choice *kernel.Variable
	value  int64
}

// itemsOf returns the values of a choice, and nil for any other variable.
func itemsOf(v *kernel.Variable) map[int64]string {
	switch {
	case v.Role != kernel.Structural || v.Tunable:
		return nil
	case v.Type.Kind() == reflect.Bool:
		return map[int64]string{0: "false", 1: "true"}
	}
	return v.Items()
}

func (v variant) with(o option) variant {
	next := variant{}
	maps.Copy(next, v)
	if next[o.choice] = o.value; o.value == int64(o.choice.Bits(0)) {
		delete(next, o.choice)
	}
	return next
}

func (v variant) String() string {
	var settings []string
	for choice, value := range v {
		settings = append(settings, choice.Name+" = "+itemsOf(choice)[value])
	}
	if settings == nil {
		return "the defaults"
	}
	slices.Sort(settings)
	return strings.Join(settings, " and ")
}

func (v variant) values() map[string]any {
	values := map[string]any{}
	for choice, value := range v {
		if values[choice.Name] = value; choice.Type.Kind() == reflect.Bool {
			values[choice.Name] = value != 0
		}
	}
	return values
}

// survey takes the model with its defaults. The caller closes the result, also after an error.
func (m *Model) survey(defaults *kernel.Sim, resources fs.FS) (*survey, error) {
	s := &survey{
		byName: map[string]*kernel.Variable{}, overwritten: map[string]bool{}, continuous: map[string]bool{}, slopeless: map[string]bool{},
		differentiable: defaults.Differentiable(),
	}
	if err := s.add(m, variantSim{nil, defaults}, resources); err != nil {
		return s, err
	}
	return s, s.explore(m, resources)
}

// explore changes one choice at a time, breadth first. A combination may be refused by the model, but no value in all of them.
func (s *survey) explore(m *Model, resources fs.FS) error {
	type node struct {
		variant
		options []option
	}
	queue, seen := []node{{nil, s.optionsOf(s.variants[0].sim)}}, map[string]bool{variant{}.String(): true}
	tried, works, complete := map[option]bool{}, map[option]bool{}, true
	var refused []option
	reasons := map[option]error{}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, o := range queue[0].options {
			next := node{queue[0].with(o), queue[0].options}
			if seen[next.String()] {
				continue
			}
			if len(seen) >= maxVariants && (tried[o] || o.value == int64(o.choice.Bits(0))) {
				complete = false
				continue
			}
			seen[next.String()], tried[o] = true, true
			if _, sim, err := m.elaborateVariant(next.variant, resources); err != nil {
				if reasons[o] == nil && o.value != int64(o.choice.Bits(0)) {
					refused, reasons[o] = append(refused, o), fmt.Errorf("with %v: %w", next.variant, err)
				}
			} else if err := s.add(m, variantSim{next.variant, sim}, resources); err != nil {
				return err
			} else {
				for choice, value := range next.variant {
					works[option{choice, value}] = works[option{choice, value}] || !sim.LeftOut(choice.Name)
				}
				next.options = s.optionsOf(sim)
			}
			queue = append(queue, next)
		}
	}
	if !complete {
		s.assumeAllDependencies()
	}
	var problems []error
	for _, o := range refused {
		if !works[o] {
			problems = append(problems, reasons[o])
		}
	}
	return errors.Join(problems...)
}

func (s *survey) optionsOf(sim *kernel.Sim) (options []option) {
	for _, v := range sim.Variables() {
		if items := itemsOf(v); items != nil && !s.overwritten[v.Name] {
			for _, value := range slices.Sorted(maps.Keys(items)) {
				options = append(options, option{s.byName[v.Name], value})
			}
		}
	}
	return options
}

// add merges a variant into the survey. It closes the simulation unless that has a new source.
func (s *survey) add(m *Model, v variantSim, resources fs.FS) (err error) {
	known, variables := len(s.sources), v.sim.Variables()
	problems := s.checkMissing(v)
	for _, now := range variables {
		first := s.byName[now.Name]
		switch {
		case first == nil:
			first, s.byName[now.Name], s.sources = now, now, append(s.sources, now)
			for _, earlier := range s.variants {
				if !earlier.sim.LeftOut(now.Name) {
					problems = append(problems, missing(now.Name, earlier.variant))
					break
				}
			}
		case first.Type != now.Type || first.Role != now.Role || !slices.Equal(first.Shape(), now.Shape()):
			problems = append(problems, &kernel.Fault{Path: now.Name, Message: fmt.Sprintf("with %v it has another type, role or shape, "+
				"but an FMU has one description; give each form a module of its own, chosen with when=", v.variant)})
		}
		if now.Continuous {
			s.continuous[now.Name] = true
		}
		if now.Role == kernel.Output && !now.HasSlope() {
			s.slopeless[now.Name] = true
		}
		s.differentiable = s.differentiable && (first == now || first.IsState() == now.IsState())
	}
	if s.variants != nil {
		s.differentiable = s.differentiable && v.sim.Differentiable() && len(variables) == known && len(s.sources) == known
	}
	if err := v.sim.Savable(); err != nil && s.unsavable == nil {
		if s.unsavable = err; s.variants != nil {
			s.unsavable = fmt.Errorf("with %v, %w", v.variant, err)
		}
	}
	direct, initial := v.sim.Dependencies()
	s.direct, s.initial = s.unite(s.direct, direct), s.unite(s.initial, initial)
	overwritten, err := m.overwritten(v, resources) // A parent may set a parameter for some choices only.
	maps.Copy(s.overwritten, overwritten)
	if s.variants != nil && len(s.sources) == known {
		return errors.Join(append(problems, err, v.sim.Close())...)
	}
	s.variants = append(s.variants, v)
	return errors.Join(append(problems, err)...)
}

func (s *survey) checkMissing(v variantSim) (problems []error) {
	if s.sources == nil {
		return nil
	}
	present := map[string]bool{}
	for _, now := range v.sim.Variables() {
		present[now.Name] = true
	}
	for _, source := range s.sources {
		if !present[source.Name] && !v.sim.LeftOut(source.Name) {
			problems = append(problems, missing(source.Name, v.variant))
		}
	}
	return problems
}

func missing(name string, in variant) error {
	return &kernel.Fault{Path: name, Message: fmt.Sprintf("the model lacks this variable with %v; "+
		"give each alternative a field of its own, chosen with when= in its tag", in)}
}

// unite adds a variant's dependencies, in terms of the sources. The first variant's are so already.
func (s *survey) unite(all, more map[*kernel.Variable][]*kernel.Variable) map[*kernel.Variable][]*kernel.Variable {
	if s.variants == nil {
		return more
	}
	type pair struct { // Variables that depend on all inputs share one list.
		known, added **kernel.Variable
	}
	united := map[pair][]*kernel.Variable{}
	for v, inputs := range more {
		v = s.byName[v.Name]
		key := pair{added: &inputs[0]}
		if len(all[v]) > 0 {
			key.known = &all[v][0]
		}
		if list, done := united[key]; done {
			all[v] = list
			continue
		}
		list, listed := slices.Clip(all[v]), map[*kernel.Variable]bool{}
		for _, input := range list {
			listed[input] = true
		}
		for _, input := range inputs {
			if input = s.byName[input.Name]; !listed[input] {
				list = append(list, input)
			}
		}
		all[v], united[key] = list, list
	}
	return all
}

// assumeAllDependencies covers the combinations that were not elaborated, in which several choices may open a path together.
func (s *survey) assumeAllDependencies() {
	inputs := slices.DeleteFunc(slices.Clone(s.sources), func(v *kernel.Variable) bool { return v.Role != kernel.Input })
	for _, v := range s.sources {
		if v.Role > kernel.Input {
			s.direct[v], s.initial[v] = inputs, inputs
		}
	}
	s.notes = append(s.notes, fmt.Sprintf("the choices have more than %d combinations, so each output is said to depend on all inputs", maxVariants))
}

// close leaves the model with its defaults open.
func (s *survey) close() {
	for _, v := range s.variants[min(1, len(s.variants)):] {
		_ = v.sim.Close() // It has never run, and a run reports its own.
	}
}
