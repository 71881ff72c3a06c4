// Package bg is the model of computation of bond graphs.
//
// A composite holds elements, sets their exported fields in Calculate, and joins them with [Bond].
// Elements take the types E and F of their domain's effort and flow, so the compiler refuses a bond between domains.
// Causality is assigned automatically, and a store in derivative causality is solved with the rest.
// A graph runs under DE with variable steps, or under TDF at its step.
package bg

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/network"
	"github.com/fmugen/fmugen/mocs/internal/network/view"
)

// MoC is the model of computation of bond graphs. It runs under DE and under TDF.
var MoC = &kernel.MoC{Name: "BG", Solvers: network.Solvers(assemble)}

type element interface {
	shape() shape
	// stamp writes one equation for each bond.
	stamp(*vertex)
}

// A shape is what the graph must know of an element before causality is assigned.
type shape struct {
	rule              rule
	entering, leaving []*port
	effort, flow      kernel.AnyPort // the output that shows this variable, or nil
}

func assemble(c *kernel.Cluster, s *network.System) {
	var vertices []*vertex
	bonds, complete := map[*kernel.Pin]*bond{}, true
	view.Each(c, s, func(el element, e view.Equations) {
		v := newVertex(el, e, bonds)
		vertices, complete = append(vertices, v), v.checkBonds() && complete
	})
	if !complete || !assignCausality(vertices) {
		return
	}
	for _, b := range inOrder(vertices) {
		b.addUnknowns(s)
	}
	for _, v := range vertices {
		v.element.stamp(v)
		v.expose()
	}
}
