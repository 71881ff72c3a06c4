// Package network is the equation layer of the MoCs in which the user connects primitives.
//
// A view, such as the electrical one, turns a cluster into a [System] of equations, one for each unknown:
//
//	d/dt (C x + q(x)) + G x + f(x, t) = b(t)
//
// The bracket is the row's content: a charge, a flux, a volume. It is what lasts through a jump.
// C, G and b may depend on signals, and q and f belong to devices. The package runs the system under DE and TDF.
package network

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// A View writes the equations of a cluster, and reports what is wrong with [System.Faultf].
// It is called again after a tunable parameter has changed, and must then make the same calls with new numbers.
type View func(c *kernel.Cluster, s *System)

// Solvers returns the solvers of a view's MoC. Assign them in init, since the view's ports refer to the MoC.
func Solvers(view View) []kernel.Solver {
	return []kernel.Solver{
		{Master: de.MoC, Elaborate: func(c *kernel.Cluster) { elaborateUnderDE(c, view) }},
		{Master: tdf.MoC, Elaborate: func(c *kernel.Cluster) { elaborateUnderTDF(c, view) }},
	}
}
