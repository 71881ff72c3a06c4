package tdf

import (
	"slices"

	"github.com/fmugen/fmugen/kernel"
)

// variableRate is the state of a port whose rate may change.
type variableRate struct{ current, wanted int64 }

// VaryRate lets SetRate change the rates of these ports of the module during the run.
// A new rate holds from the cluster's next period on, and the steps given in a Setup stay.
func (s *Setup) VaryRate(ports ...kernel.AnyPort) {
	a := s.subject()
	for _, p := range ports {
		a.own(p, "VaryRate").end().variable, a.accepts = &variableRate{}, true
	}
}

// AcceptChanges says that the module stays right if another changes the time between its activations.
// Without it, elaboration refuses a cluster in which that can happen. [Setup.Pacing] and [Setup.VaryRate] imply it.
func (s *Setup) AcceptChanges() { s.subject().accepts = true }

// own refuses what is not a port of the actor's module.
func (a *actor) own(p kernel.AnyPort, call string) port {
	if !slices.ContainsFunc(a.module.Pins(), func(pin *kernel.Pin) bool { return pin.Port() == p }) || !is[port](p) {
		panic(&kernel.Fault{Message: call + " is given something other than a TDF port of this module; pass the address of one of its fields"})
	}
	return p.(port)
}

func is[T any](v any) bool {
	_, ok := v.(T)
	return ok
}

// findChanges lists what may change during the run, and refuses the modules that could not follow.
func (g *graph) findChanges() {
	cause := ""
	for _, l := range g.links {
		g.addVariable(l.to)
	}
	for _, out := range g.outputs {
		g.addVariable(out.end())
	}
	if len(g.variables) > 0 {
		cause = "the rate of " + g.variables[0].pin.Path() + " varies"
	}
	for _, a := range g.actors {
		if a.pacing != nil {
			g.pacings, cause = append(g.pacings, a.pacing), a.module.Path()+" chooses its activations"
			g.cluster.Guard(a.module, func() { g.findWakers(a) })
		}
	}
	if cause == "" {
		return
	}
	steady := g.steadyActors()
	for i, m := range g.cluster.Modules() {
		a := g.actors[i]
		if a.varies = !steady[i]; a.varies && !a.accepts {
			g.fault(m.Path(), "its step can change, since %s, but it does not accept that; if it needs no constant step, "+
				"call AcceptChanges in its Setup, and otherwise give it a cluster of its own with blocks.Bridge", cause)
		}
	}
}

func (g *graph) addVariable(e *endpoint) {
	if e.variable != nil {
		*e.variable, g.variables = variableRate{e.rate, e.rate}, append(g.variables, e)
	}
}

func (g *graph) findWakers(a *actor) {
	for _, p := range a.pacing.inputs {
		e := a.own(p, "Pacing").end()
		if !is[input](p) || e.pin.Writer() != nil {
			g.fault(e.pin.Path(), "its changes cannot start an activation, since it is written in the same TDF cluster; "+
				"give Pacing only inputs from DE or the host")
			continue
		}
		for _, l := range a.inputs {
			if l.to == e {
				a.pacing.wakers = append(a.pacing.wakers, l.writer.many.(holder))
			}
		}
	}
}

// steadyActors marks those whose step is tied to a given one by rates that never change.
func (g *graph) steadyActors() []bool {
	steady := make([]bool, len(g.actors))
	var queue []*actor
	reach := func(a *actor) {
		if !steady[a.index] {
			steady[a.index], queue = true, append(queue, a)
		}
	}
	for _, a := range g.actors {
		if a.givenStep != 0 && g.pacings == nil {
			reach(a)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, l := range slices.Concat(queue[0].inputs, queue[0].outputs) {
			if l.from.variable == nil && l.to.variable == nil {
				reach(l.writer)
				reach(l.reader)
			}
		}
	}
	return steady
}

// declareFeedthrough says that an activation which an input starts may change all that the cluster shows.
func (g *graph) declareFeedthrough() {
	var f kernel.Feedthrough
	for _, p := range g.pacings {
		for _, in := range p.inputs {
			f.Triggers = append(f.Triggers, kernel.PinOf(in))
		}
	}
	if f.Triggers == nil {
		return
	}
	for _, l := range g.links {
		if l.writer.role == samples {
			f.Reads = append(f.Reads, l.to.pin)
		} else if l.reader.role == emits {
			f.Outputs = append(f.Outputs, l.from.pin)
		}
	}
	for clusters := []*kernel.Cluster{g.cluster}; len(clusters) > 0; clusters = append(clusters[1:], clusters[0].Slaves()...) {
		for _, m := range clusters[0].Modules() {
			m.Declare(f)
			f.Outputs = nil // The others need it only for their plain fields.
		}
	}
}
