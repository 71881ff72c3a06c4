package bg

import (
	"strconv"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/network"
	"github.com/fmugen/fmugen/mocs/internal/network/view"
)

// A vertex is an element with its bonds, first those that point to it.
type vertex struct {
	view.Equations
	shape
	element element
	ends    []end
	// Of its bonds, how many have no causality yet, and how many bring a junction its common variable.
	open, strong int
}

type bond struct {
	tail, head   *vertex
	effort, flow network.Unknown

	assigned       bool
	headSetsEffort bool
	origin         *vertex // whose causality has spread to this bond
}

func (b *bond) addUnknowns(s *network.System) {
	name := " from " + b.tail.Path + " to " + b.head.Path
	b.effort = s.Unknown("the effort"+name, floor(b.head.effort, b.tail.effort))
	b.flow = s.Unknown("the flow"+name, floor(b.head.flow, b.tail.flow))
}

// floor returns the first nominal value that a tag gives one of the outputs.
func floor(outputs ...kernel.AnyPort) float64 {
	for _, out := range outputs {
		if out != nil && kernel.PinOf(out).Nominal() != 0 {
			return view.Floor(out)
		}
	}
	return view.DefaultFloor
}

// An end is a bond as one of its two elements sees it.
type end struct {
	*bond
	isHead bool
}

func (e end) setsEffort() bool { return e.headSetsEffort == e.isHead }

// row is for the element's equation: that of the variable which it sets.
func (e end) row() network.Unknown {
	if e.setsEffort() {
		return e.effort
	}
	return e.flow
}

func newVertex(el element, e view.Equations, bonds map[*kernel.Pin]*bond) *vertex {
	v := &vertex{Equations: e, shape: el.shape(), element: el}
	bondAt := func(p *port) *bond {
		net := kernel.PinOf(p).Joined()[0]
		if bonds[net] == nil {
			bonds[net] = new(bond)
		}
		return bonds[net]
	}
	for _, p := range v.entering {
		b := bondAt(p)
		b.head, v.ends = v, append(v.ends, end{b, true})
	}
	for _, p := range v.leaving {
		b := bondAt(p)
		b.tail, v.ends = v, append(v.ends, end{b, false})
	}
	v.open = len(v.ends)
	return v
}

func (v *vertex) checkBonds() bool {
	n := len(v.ends)
	for _, e := range v.ends[:len(v.entering)] {
		if !v.Require(e.tail != v, "a bond leads from it to itself; remove that bond") {
			return false
		}
	}
	switch v.rule {
	case observes:
		return true
	case commonEffort, commonFlow:
		return v.Require(n > 0, "it has no bond; draw one with bg.Bond")
	case transforms, gyrates:
		return v.Require(n == 2 && len(v.entering) == 1,
			"%d bonds point to it and %d start at it; draw one of each with bg.Bond", len(v.entering), len(v.leaving))
	}
	return v.Require(n == 1, "it has %d bonds; draw exactly one with bg.Bond, to a junction if it is to reach several elements", n)
}

// expose lets monitors probe each bond: at an element that has no other as e and f, and otherwise at its head as e[k] and f[k].
func (v *vertex) expose() {
	for k, e := range v.ends {
		index := ""
		if len(v.ends) > 1 {
			if !e.isHead || len(e.tail.ends) == 1 {
				continue
			}
			index = "[" + strconv.Itoa(k) + "]"
		}
		v.Expose(v.Path+".e"+index, network.Pair{Plus: e.effort}, 1)
		v.Expose(v.Path+".f"+index, network.Pair{Plus: e.flow}, 1)
	}
}

// inOrder lists each bond once.
func inOrder(vertices []*vertex) (bonds []*bond) {
	for _, v := range vertices {
		for _, e := range v.ends[:len(v.entering)] {
			bonds = append(bonds, e.bond)
		}
	}
	return bonds
}
