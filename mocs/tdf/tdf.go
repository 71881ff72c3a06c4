// Package tdf is the timed data flow model of computation: sampled signals at one or several rates.
//
// A module is a struct with [In] and [Out] ports and a method Process(), which is called once in each
// of the module's steps. It reads and writes as many samples as each port's rate says. These methods are optional:
//
//	Setup(*tdf.Setup)  gives the step, rates and delays
//	Start()            runs once before the first activation, when the steps are known
//	ProcessBlock()     does the work of many activations at once, beside or in place of Process
//
// One step in a cluster of connected modules is enough: the others follow from the rates.
// A port that is connected to a DE module or to the host converts by itself.
// With [Setup.Pacing] and [Setup.VaryRate], a module changes the timing and the rates during the run.
package tdf

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// MoC is the timed data flow model of computation. It runs under DE.
var MoC = &kernel.MoC{Name: "TDF", Solvers: []kernel.Solver{{Master: de.MoC, Elaborate: elaborate}}}

// elaborate runs each check whose ground is sound, so that as many faults as possible are listed at once.
func elaborate(c *kernel.Cluster) {
	g := &graph{cluster: c, timebase: &timebase{start: c.Now()}}
	if !g.addModules() {
		return
	}
	g.connect()
	balanced := g.balanceRates()
	g.fixSteps(balanced)
	g.findChanges()
	if balanced {
		g.checkOrder()
	}
	if g.faulty {
		return
	}
	if g.dynamic() {
		newDynamicSolver(g)
	} else {
		newSolver(g)
	}
}

// checkOrder finds whether, and how far from their times, the activations of balanced rates can run.
func (g *graph) checkOrder() {
	g.findGroups()
	if g.checkLoops() {
		g.boundSkews()
		g.checkCausality()
	}
}
