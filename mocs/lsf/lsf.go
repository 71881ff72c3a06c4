// Package lsf is the model of computation of linear signal flow: block diagrams in continuous time.
//
// A composite holds blocks, sets their exported fields in Calculate, and joins their ports with [kernel.Connect].
// Connected blocks are solved as one system, so a loop needs no delay.
// It runs under DE with variable steps, or under TDF at its step.
package lsf

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/network"
	"github.com/fmugen/fmugen/mocs/internal/network/view"
)

// MoC is the model of computation of linear signal flow. It runs under DE and under TDF.
var MoC = &kernel.MoC{Name: "LSF", Solvers: network.Solvers(assemble)}

type block interface{ stamp(equations) }

type equations struct{ view.Equations }

func assemble(c *kernel.Cluster, s *network.System) {
	view.Each(c, s, func(b block, e view.Equations) { b.stamp(equations{e}) })
}

// show returns a new unknown that the output shows. Its row is still empty.
func (e equations) show(out network.Writer) network.Unknown {
	y := e.Unknown(kernel.PinOf(out).Path(), view.Floor(out))
	e.Show(out, y)
	return y
}

// define returns a new unknown that the output shows, and that equals the right side of its row.
func (e equations) define(out network.Writer) network.Unknown {
	y := e.show(out)
	e.Add(y, y, 1)
	return y
}
