// Package pfn is the model of computation of Poiseuille fluid networks: slow, laminar flow in full channels.
//
// A composite holds elements, sets their exported fields in Calculate, and joins their terminals with [kernel.Connect].
// A flow counts from an element's terminal P through it to N, except in a source, which delivers at P.
// A network runs under DE with variable steps, or under TDF at its step.
package pfn

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/network"
	"github.com/fmugen/fmugen/mocs/internal/network/view"
)

// MoC is the model of computation of Poiseuille fluid networks. It runs under DE and under TDF.
var MoC = &kernel.MoC{Name: "PFN", Solvers: network.Solvers(assemble)}

// Flow is a volume per time, in m³/s.
type Flow float64

// MillilitrePerMinute is the usual unit of a syringe pump.
const MillilitrePerMinute Flow = 1e-6 / 60

// Unit implements [unit.Uniter].
func (f Flow) Unit() *unit.Unit {
	return unit.New(float64(f), unit.Dimensions{unit.LengthDim: 3, unit.TimeDim: -1})
}

// Viscosity is a dynamic viscosity, in Pa·s.
type Viscosity float64

// Unit implements [unit.Uniter].
func (v Viscosity) Unit() *unit.Unit {
	return unit.New(float64(v), unit.Dimensions{unit.MassDim: 1, unit.LengthDim: -1, unit.TimeDim: -1})
}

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
