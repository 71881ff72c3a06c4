// Package petri is timed Petri nets as a model of computation, written outside fmugen against its public API.
//
// A [Place] holds tokens. A [Transition] takes some, and gives others after a delay.
// Connected places and transitions are one net, which runs under DE or under TDF.
package petri

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// MoC is timed Petri nets. A net that touches no other MoC runs under the first master.
var MoC = &kernel.MoC{Name: "Petri", Solvers: []kernel.Solver{
	{Master: de.MoC, Elaborate: elaborateUnderDE},
	{Master: tdf.MoC, Elaborate: elaborateUnderTDF},
}}

// An Arc joins a transition to a place. It carries no value, and connects only to its own kind.
type Arc struct{ kernel.Port[struct{}] }

// Kind implements [kernel.AnyPort].
func (*Arc) Kind() kernel.Kind {
	return kernel.Kind{MoC: MoC, Direction: kernel.Joins, Channel: "Petri arc"}
}

// In reads a condition from the master.
type In struct {
	kernel.Port[bool]
	value   bool
	outside interface{ Read() bool } `fmi:"-"`
}

// Kind implements [kernel.AnyPort].
func (*In) Kind() kernel.Kind { return kernel.Kind{MoC: MoC, Direction: kernel.Reads} }

// Out shows a count to the master.
type Out struct {
	kernel.Port[int]
	value   int
	outside interface{ Write(int) } `fmi:"-"`
}

// Kind implements [kernel.AnyPort].
func (*Out) Kind() kernel.Kind { return kernel.Kind{MoC: MoC, Direction: kernel.Writes} }
