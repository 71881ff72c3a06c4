// Package en is the model of computation of electrical networks.
//
// An element is a struct with [Terminal] ports and a method Stamp(*Circuit), which describes it in primitives.
// The package has the usual ones; a netlist or a user's own element is written in the same way.
// Connected elements are one circuit. It runs under DE with variable steps, or under TDF at its step.
package en

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/network"
)

// MoC is the model of computation of electrical networks. It runs under DE and under TDF.
var MoC = &kernel.MoC{Name: "EN", Solvers: network.Solvers(assemble)}

// An Element describes itself to a circuit. Stamp runs at elaboration, after Calculate, and again
// when a tunable parameter has changed; it must then make the same calls, with new numbers.
type Element interface{ Stamp(*Circuit) }

func assemble(cluster *kernel.Cluster, s *network.System) {
	c := &Circuit{system: s, cluster: cluster, nodes: []node{{name: "ground"}}, nets: map[*kernel.Pin]Net{}, branches: map[string]*branch{}}
	for _, m := range cluster.Modules() {
		if element, ok := m.Value().(Element); ok {
			c.module, c.path = m, m.Path()
			m.Enter()
			element.Stamp(c)
		} else {
			s.Faultf(m.Path(), "%T has EN ports but no method Stamp(*en.Circuit); add one, or in a composite use en.Node, kernel.In and kernel.Out", m.Value())
		}
	}
	c.finish()
}
