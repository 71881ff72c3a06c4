// Package pfn is the model of computation of Poiseuille fluid networks: slow, laminar flow in full channels.
//
// A composite holds elements, sets their exported fields in Calculate, and joins their terminals with [kernel.Connect].
// A flow counts from an element's terminal P through it to N, except in a source, which delivers at P.
// A network runs under DE with variable steps, or under TDF at its step.
package pfn

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/fluid"
	"github.com/fmugen/fmugen/mocs/internal/network"
	"github.com/fmugen/fmugen/mocs/internal/network/view"
)

// MoC is the model of computation of Poiseuille fluid networks. It runs under DE and under TDF.
var MoC = &kernel.MoC{Name: "PFN", Solvers: network.Solvers(assemble)}

// Flow is a volume per time, in m³/s.
type Flow = fluid.Flow

// MillilitrePerMinute is the usual unit of a syringe pump.
const MillilitrePerMinute = fluid.MillilitrePerMinute

// Viscosity is a dynamic viscosity, in Pa·s.
type Viscosity = fluid.Viscosity

type element interface{ stamp(*plumbing) }

func assemble(c *kernel.Cluster, s *network.System) {
	p := &plumbing{ambient: new(node), nodeAt: map[*kernel.Pin]*node{}}
	view.Each(c, s, func(el element, e view.Equations) {
		p.Equations = e
		el.stamp(p)
	})
	p.addFriction()
	p.checkTopology()
	if p.hasDye {
		p.addFronts()
	}
}
