package fmi

import "slices"

// An Index finds the variables of a description, which must not change afterwards.
type Index struct {
	byName          map[string]*Variable
	byKey           map[uint32]*Variable
	inputs          []*Variable
	inputAt         map[address]*Variable
	during, atStart map[address]*Unknown
}

// An address is what a variable shares with its aliases. FMI 2.0 counts value references by type.
type address struct {
	kind      Type
	reference uint32
}

func addressOf(v *Variable) address {
	if v.Type == Enumeration {
		return address{Int32, v.Reference}
	}
	return address{v.Type, v.Reference}
}

// NewIndex indexes d. Of two variables with one name or key, the first is found.
func NewIndex(d *Description) *Index {
	x := &Index{byName: map[string]*Variable{}, byKey: map[uint32]*Variable{}, inputAt: map[address]*Variable{}}
	for i := range slices.Backward(d.Variables) {
		v := &d.Variables[i]
		for _, alias := range v.Aliases {
			x.byName[alias] = v
		}
		x.byName[v.Name] = v
		if d.Version == 2 {
			x.byKey[uint32(i+1)] = v
		} else {
			x.byKey[v.Reference] = v
		}
		if v.Causality == "input" {
			x.inputs, x.inputAt[addressOf(v)] = append(x.inputs, v), v
		}
	}
	slices.Reverse(x.inputs)
	x.during, x.atStart = x.byAddress(d.Outputs), x.byAddress(d.InitialUnknowns)
	return x
}

func (x *Index) byAddress(unknowns []Unknown) map[address]*Unknown {
	found := map[address]*Unknown{}
	for i, u := range slices.Backward(unknowns) {
		if v := x.Key(u.Reference); v != nil {
			found[addressOf(v)] = &unknowns[i]
		}
	}
	return found
}

// Name returns the variable with this name or alias, or nil.
func (x *Index) Name(name string) *Variable { return x.byName[name] }

// Key returns the variable that the XML means by this number, or nil. In FMI 3.0 a key is a value reference.
// In FMI 2.0, where those are not unique, it is a position in the list of variables, from 1.
func (x *Index) Key(key uint32) *Variable { return x.byKey[key] }

// Feedthrough returns the inputs that can change v with no time passing: all of them, unless the description says otherwise.
// The caller must not change the list.
func (x *Index) Feedthrough(v *Variable) []*Variable { return x.inputsOf(v, x.during[addressOf(v)]) }

// InitialFeedthrough is [Index.Feedthrough] for Initialization Mode.
func (x *Index) InitialFeedthrough(v *Variable) []*Variable {
	u := x.atStart[addressOf(v)]
	if u == nil && v.Initial == "exact" {
		return nil
	}
	return x.inputsOf(v, u)
}

func (x *Index) inputsOf(v *Variable, u *Unknown) (inputs []*Variable) {
	if input := x.inputAt[addressOf(v)]; input != nil { // FMI 2.0 exporters make an output an alias of an input.
		return []*Variable{input}
	}
	if v.Variability == "constant" {
		return nil
	}
	if u == nil || u.OnAll {
		return slices.Clip(x.inputs)
	}
	for _, key := range u.Dependencies {
		if known := x.Key(key); known != nil {
			if input := x.inputAt[addressOf(known)]; input != nil && !slices.Contains(inputs, input) {
				inputs = append(inputs, input)
			}
		}
	}
	return inputs
}
