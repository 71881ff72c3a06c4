package fmu

import (
	"slices"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/ssp"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/fmu/internal/master"
)

// group is the modules that one master runs.
type group struct {
	members    []*member
	master     *master.Master
	ports      []*port
	parameters []parameter
	runner
}

type port struct {
	pin  *kernel.Pin
	cell master.Cell
	unit fmi.Unit

	read  func() master.Value
	write func(master.Value)
}

// parameter is one element of a field.
type parameter struct {
	variable *kernel.Variable
	element  int
	cell     master.Cell
}

// newGroup gathers the modules that are connected to first, directly or through each other, and step as it does.
func newGroup(first *member) *group {
	g := &group{members: []*member{first}}
	first.group = g
	for i := 0; i < len(g.members); i++ {
		for _, pin := range g.members[i].record.Pins() {
			neighbours := pin.Readers()
			if pin.Writer() != pin {
				neighbours = []*kernel.Pin{pin.Writer()}
			}
			for _, neighbour := range neighbours {
				if m := memberAt(neighbour); m != nil && m.group == nil && m.step == first.step && m.Tolerance == first.Tolerance {
					m.group, g.members = g, append(g.members, m)
				}
			}
		}
	}
	return g
}

func memberAt(pin *kernel.Pin) *member {
	if pin != nil {
		if h, ok := pin.Module().Value().(holder); ok {
			return h.module().load()
		}
	}
	return nil
}

func (g *group) faulty() bool {
	return slices.ContainsFunc(g.members, func(m *member) bool { return m.faulty })
}

func (g *group) setUp(s *de.Setup) {
	first := g.members[0]
	cluster := first.record.Cluster()
	g.master = &master.Master{Settings: master.Settings{Start: cluster.Now(), Step: first.step, Coupling: first.Tolerance, Tolerance: cluster.Tolerance()}}
	for _, m := range g.members {
		if !m.faulty {
			m.join(g.master)
		}
		if !m.faulty {
			m.bind()
		}
	}
	g.wire()
	if g.faulty() {
		return
	}
	if err := g.master.Plan(); err != nil {
		first.faultf("", "%v", err)
		return
	}
	cluster.Keep(&g.master.State)
	cluster.KeepExternal(g.master)
	g.addProcesses(s)
	g.declareFeedthrough()
}

// wire links the ports that are connected within the group. The others pass through the kernel's signals.
func (g *group) wire() {
	byPin := map[*kernel.Pin]*port{}
	for _, p := range g.ports {
		byPin[p.pin] = p
	}
	for _, p := range g.ports {
		in, reads := p.pin.Port().(input)
		switch source := byPin[p.pin.Writer()]; {
		case !reads:
			g.outputs = append(g.outputs, p)
		case source != nil:
			if t, err := ssp.Convert(source.unit, p.unit, false); !t.IsIdentity() || err != nil && source.unit.Factor*p.unit.Factor != 0 && source.unit.Name != "1" && p.unit.Name != "1" {
				memberAt(p.pin).faultf(p.pin.Path(), "its variable is in %s, but it is connected to %s in %s; give both ports one unit, by their type or in their tags",
					p.unit.Name, source.pin.Path(), source.unit.Name)
			}
			g.master.Link(source.cell, p.cell, ssp.Transform{})
		default:
			p.read = in.reader()
			if p.pin.Continuous() {
				g.sampled = append(g.sampled, p)
			} else {
				g.inputs = append(g.inputs, p)
				g.master.Set(p.cell, p.read())
			}
		}
	}
}

func (g *group) declareFeedthrough() {
	reached, pins := g.master.Feedthrough(), map[master.Cell]*kernel.Pin{}
	for _, p := range g.outputs {
		pins[p.cell] = p.pin
	}
	for _, p := range g.inputs {
		f := kernel.Feedthrough{Triggers: []*kernel.Pin{p.pin}}
		for _, cell := range reached[p.cell] {
			if pins[cell] != nil {
				f.Outputs = append(f.Outputs, pins[cell])
			}
		}
		if f.Outputs != nil {
			p.pin.Module().Declare(f)
		}
	}
}
