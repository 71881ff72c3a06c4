// Package ode is the model of computation of differential equations with events.
//
// A module is a struct with ports of this package and a method Derive(), which reads inputs and states,
// and gives the rate of each [State], the value of each [Out] and the residual of each [Algebraic].
// The solver calls it at trial points, in any order of time, so it must keep nothing from one call to the next.
// What jumps belongs in handlers, which an optional method Setup(*Setup) ties to crossings, changes and times.
//
// Connected modules are one system. It runs under DE, or under TDF if it is connected to a TDF module.
// The solver chooses its steps, and an explicit or an implicit method, by itself.
package ode

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// MoC is the model of computation of differential equations. It runs under DE and under TDF.
var MoC = &kernel.MoC{Name: "ODE", Solvers: []kernel.Solver{
	{Master: de.MoC, Elaborate: elaborateUnderDE},
	{Master: tdf.MoC, Elaborate: elaborateUnderTDF},
}}
