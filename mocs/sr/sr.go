// Package sr is the synchronous-reactive model of computation: connected blocks react together in ticks that take no time.
//
// In a tick each signal is present with a value, or absent. A block is a struct with [In] and [Out] ports and
// a method React(), which computes the outputs from the inputs and the block's state. These methods are optional:
//
//	Setup(*sr.Setup)  says when ticks occur, and which inputs React need not wait for
//	Commit()          updates the state, once in each tick, when all signals are known
//
// Signals start a tick unknown, and the blocks react until all are known. The order of the blocks does not matter.
// Outside the connected blocks, a signal holds its last present value.
package sr

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// MoC is the synchronous-reactive model of computation. It runs under DE.
var MoC = &kernel.MoC{Name: "SR", Open: true, Solvers: []kernel.Solver{{Master: de.MoC, Elaborate: elaborate}}}
