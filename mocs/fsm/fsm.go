// Package fsm is the model of computation of hierarchical state machines and modal models.
//
// A machine is a struct with ports of this package and a method Setup(*Setup), in which it declares its states and transitions.
// A transition waits for events, for conditions on signals, for time, or for a continuous signal to cross a level,
// which is located exactly. A state can hold further states, and be refined by a subsystem of any MoC that runs only while it is active.
package fsm

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// MoC is the model of computation of state machines. It runs under DE.
var MoC = &kernel.MoC{Name: "FSM", Open: true, Solvers: []kernel.Solver{{Master: de.MoC, Elaborate: elaborate}}}
