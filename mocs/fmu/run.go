package fmu

import (
	"errors"
	"slices"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/fmu/internal/master"
)

// graceParts is the part of a step, as its reciprocal, for which a regular communication point still takes inputs.
// A host sets them after the events of that time, which it may have missed by rounding.
const graceParts = 10_000

// runner runs a master in the root scheduler. The FMUs step when the next communication point has come. Those whose
// step may end early cannot wait so long: they step as soon as the last point takes no more inputs.
type runner struct {
	inputs  []*port
	sampled []*port // inputs whose signals are continuous
	outputs []*port

	due, closing *kernel.Event
	closesAt     kernel.Time
}

func (g *group) addProcesses(s *de.Setup) {
	record := g.members[0].record
	for _, p := range g.outputs {
		// The steps of an output that only the host reads are no events.
		continuous := g.master.Continuous(p.cell) && !slices.ContainsFunc(p.pin.Joined(), func(other *kernel.Pin) bool {
			m := memberAt(other)
			return other.Port().Kind().MoC != nil && (m == nil || m.group != g)
		})
		p.write = p.pin.Port().(output).writer(p.pin, continuous)
	}
	triggers := []kernel.Trigger{s.Retuned()}
	for _, p := range g.inputs {
		triggers = append(triggers, p.pin.Port())
	}
	g.due, g.closing = record.NewQuietEvent(), record.NewQuietEvent()
	record.Cluster().Keep(&g.closesAt)
	record.NewProcess(g.begin).Wake()
	record.NewProcess(g.arrive, g.due)
	record.NewProcess(g.stepAhead, g.closing)
	record.NewProcess(g.react, triggers...)
}

func (g *group) now() kernel.Time { return g.members[0].record.Cluster().Now() }

func (g *group) must(err error) {
	if err == nil {
		return
	}
	path := g.members[0].record.Path()
	if failure, ok := errors.AsType[*master.PartError](err); ok {
		path, err = failure.Name, failure.Err
	}
	g.members[0].record.Cluster().Failf(path, "%v", err)
}

func (g *group) read(ports []*port) (changed bool) {
	for _, p := range ports {
		v := p.read()
		changed = changed || v != g.master.Get(p.cell)
		g.master.Set(p.cell, v)
	}
	return changed
}

func (g *group) readParameters() (changed bool) {
	for _, p := range g.parameters {
		if p.variable.Len() <= p.element {
			g.members[0].record.Cluster().Failf(p.variable.Name, "its size has changed, which the FMU cannot follow")
		}
		v := valueOf(p.variable, p.element)
		if v == g.master.Get(p.cell) {
			continue
		}
		if !p.variable.Tunable {
			g.members[0].record.Cluster().Failf(p.variable.Name, "it has changed during the run, but is not tunable; tag it tunable, or leave it as it was")
		}
		g.master.Set(p.cell, v)
		changed = true
	}
	return changed
}

func (g *group) begin() {
	for _, m := range g.members {
		for _, p := range m.parts {
			for _, warning := range p.FMU.Warnings {
				p.Log(warning)
			}
		}
	}
	g.read(g.inputs)
	g.read(g.sampled)
	g.readParameters()
	g.must(g.master.Begin())
	g.open()
}

func (g *group) arrive() {
	if !g.master.State.Stepped {
		g.must(g.master.Advance())
	}
	g.read(g.inputs)
	g.read(g.sampled)
	g.must(g.master.Arrive())
	g.open()
}

// open follows the first exchange at a communication point.
func (g *group) open() {
	g.closesAt = g.now().Add(g.master.Grace(graceParts))
	if g.master.RunsAhead() {
		g.closing.NotifyAt(g.closesAt)
	}
	g.publish()
}

// react takes in a change that belongs to the last communication point. Any other waits for the next.
func (g *group) react() {
	state, retuned := &g.master.State, g.readParameters()
	if !state.Started || state.Stepped || state.Ended || !g.now().Before(g.closesAt) {
		return
	}
	if g.read(g.inputs) || retuned {
		g.must(g.master.Exchange())
		g.publish()
	}
}

func (g *group) publish() {
	for _, p := range g.outputs {
		p.write(g.master.Get(p.cell))
	}
	if g.master.State.Ended {
		g.members[0].record.Cluster().Stop()
	} else if !g.master.RunsAhead() {
		g.due.Cancel()
		g.awaitNext()
	}
}

func (g *group) stepAhead() {
	g.must(g.master.Advance())
	g.awaitNext()
}

func (g *group) awaitNext() {
	if next := g.master.State.Next; g.now().Before(next) {
		g.due.NotifyAt(next)
	} else {
		g.due.NotifyDelta()
	}
}
