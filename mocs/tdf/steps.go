package tdf

import (
	"fmt"
	"math"
	"strings"

	"github.com/fmugen/fmugen/kernel"
)

// stepTolerance is the relative difference up to which two given steps differ only by rounding.
const stepTolerance = 1e-12

// fixSteps ties the ticks to the longest given step, which has lost the least to rounding, and checks the others.
func (g *graph) fixSteps(balanced bool) {
	anchor := g.actors[0]
	for _, a := range g.actors {
		if a.givenStep > anchor.givenStep {
			anchor = a
		}
	}
	if anchor.givenStep == 0 {
		var paths []string
		for _, m := range g.cluster.Modules() {
			paths = append(paths, m.Path())
		}
		g.fault(paths[0], "no module of its TDF cluster (%s) has a step; call SetStep in the Setup of one of them, "+
			"or give a source block its Step", abridge(paths, ", "))
		return
	}
	if !balanced {
		return
	}
	for _, a := range g.actors {
		implied := float64(anchor.givenStep) * float64(a.step) / float64(anchor.step)
		if given := float64(a.givenStep); given != 0 && math.Abs(given-implied) > stepTolerance*implied {
			g.fault(a.module.Path(), "its step is %.13g s, but the step of %s, %.13g s, and the rates between them make it %.13g s; "+
				"remove one of the two steps, or change a rate", given, anchor.module.Path(), float64(anchor.givenStep), implied)
		}
	}
	g.anchorAt(anchor, kernel.TimeOf(anchor.givenStep))
}

// anchorAt gives the actor the step, from which all others follow.
func (g *graph) anchorAt(a *actor, step kernel.Time) {
	if g.timebase.setAnchor(step, a.step); g.timebase.tick == (kernel.Time{}) {
		g.fault(a.module.Path(), "the rates divide its step of %.2g s by %d, which is finer than time can be told; "+
			"use a longer step or lower rates", float64(step.Seconds()), a.step)
	}
}

// abridge joins the names, and leaves out the middle of a long list.
func abridge(names []string, separator string) string {
	const shown = 6
	if n := len(names); n > 2*shown+1 {
		names = append(append(names[:shown:shown], fmt.Sprintf("%d more", n-2*shown)), names[n-shown:]...)
	}
	return strings.Join(names, separator)
}
