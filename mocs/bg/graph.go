package bg

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/network"
	"github.com/fmugen/fmugen/mocs/internal/network/view"
)

// A vertex is an element with its bonds, first those that point to it.
type vertex struct {
	view.Equations
	element  element
	rule     rule
	ends     []end
	entering int
}

type bond struct {
	tail, head   *vertex
	effort, flow network.Unknown

	assigned       bool
	headSetsEffort bool
	origin         *vertex // whose causality has spread to this bond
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
	r, in, out := el.shape()
	v := &vertex{Equations: e, element: el, rule: r, entering: len(in)}
	bondAt := func(p *port) *bond {
		net := kernel.PinOf(p).Joined()[0]
		if bonds[net] == nil {
			bonds[net] = new(bond)
		}
		return bonds[net]
	}
	for _, p := range in {
		b := bondAt(p)
		b.head, v.ends = v, append(v.ends, end{b, true})
	}
	for _, p := range out {
		b := bondAt(p)
		b.tail, v.ends = v, append(v.ends, end{b, false})
	}
	return v
}

func (v *vertex) checkBonds() bool {
	n := len(v.ends)
	for _, e := range v.ends[:v.entering] {
		if !v.Require(e.tail != v, "a bond leads from it to itself; remove that bond") {
			return false
		}
	}
	switch v.rule {
	case commonEffort, commonFlow:
		return v.Require(n > 0, "it has no bond; draw one with bg.Bond")
	case transforms, gyrates:
		return v.Require(n == 2 && v.entering == 1,
			"%d bonds point to it and %d start at it; draw one of each with bg.Bond", v.entering, n-v.entering)
	}
	return v.Require(n == 1, "it has %d bonds; draw exactly one with bg.Bond, to a junction if it is to reach several elements", n)
}

// inOrder lists each bond once.
func inOrder(vertices []*vertex) (bonds []*bond) {
	for _, v := range vertices {
		for _, e := range v.ends[:v.entering] {
			bonds = append(bonds, e.bond)
		}
	}
	return bonds
}
