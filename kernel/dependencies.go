package kernel

import "slices"

// Feedthrough says that a change at one of the Triggers can change the Outputs with no time passing.
// The module's plain output fields count among the Outputs.
type Feedthrough struct {
	Triggers []*Pin
	// Reads do not wake the module, but take effect if they change together with a trigger.
	Reads   []*Pin
	Outputs []*Pin
	// Events says that an [Event], which another module may hold a pointer to, is a trigger too.
	Events bool
}

// Declare adds to what is known of the module's direct feedthrough. Without it, there is none.
// Calls in a row can share one slice of Triggers or of Reads, which then costs only once.
func (m *Module) Declare(f Feedthrough) { m.sim.hubs = append(m.sim.hubs, hub{f, m}) }

type hub struct {
	Feedthrough
	module *Module
}

// flow is a directed graph whose nodes are the nets, then the modules' plain fields,
// then one node for all that is shared through pointers, then the hubs, and then the relays.
type flow struct {
	digraph
	sim *Sim
}

// newFlow reuses the last flow during elaboration, in which each subsystem needs one.
func (s *Sim) newFlow(hubs int) *flow {
	f := new(flow)
	if s.elaboration != nil {
		f = &s.elaboration.flow
	}
	f.sim = s
	f.reset(len(s.nets) + len(s.modules) + 1 + hubs)
	return f
}

func (f *flow) fields(m *Module) int { return len(f.sim.nets) + m.host.index }
func (f *flow) shared() int          { return len(f.sim.nets) + len(f.sim.modules) }
func (f *flow) hub(i int) int        { return f.shared() + 1 + i }

// A relay is a node behind the nets of some pins.
type relay struct {
	node int
	pins []*Pin
}

// addAll adds paths from the pins to a node, through the last relay if that is of the same slice.
func (f *flow) addAll(last *relay, pins []*Pin, to int) {
	if len(pins) == 0 {
		return
	}
	if len(pins) != len(last.pins) || &pins[0] != &last.pins[0] {
		*last = relay{f.addNode(), pins}
		for _, pin := range pins {
			f.add(pin.net.id, last.node)
		}
	}
	f.add(last.node, to)
}

func (f *flow) nodesOf(variables ...*Variable) (nodes []int) {
	for _, v := range variables {
		for _, pin := range v.pins {
			nodes = append(nodes, pin.net.id)
		}
		if !v.isPort {
			nodes = append(nodes, f.fields(v.module))
		}
	}
	return nodes
}

// directFlow has the paths that a change of the inputs takes within one instant.
func (s *Sim) directFlow() *flow {
	var sources []int
	for _, v := range s.inputs() {
		for _, pin := range v.pins {
			sources = append(sources, pin.net.id)
		}
	}
	return s.flowWithin(s, sources)
}

// flowWithin has the paths that a change of the sources takes within one instant, in one kernel and its subsystems.
func (s *Sim) flowWithin(home *Sim, sources []int) *flow {
	hubs := s.contentsOf(home).hubs
	f := s.newFlow(len(hubs))
	f.addBoundaries(home)
	var triggers, reads relay
	for i, h := range hubs {
		f.addAll(&triggers, h.Triggers, f.hub(i))
		for _, pin := range h.Outputs {
			f.add(f.hub(i), pin.net.id)
		}
		f.add(f.hub(i), f.fields(h.module))
		if s.sharing {
			f.add(f.hub(i), f.shared())
			f.add(f.hub(i), f.fields(s.modules[0]))
			if h.Events {
				f.add(f.shared(), f.hub(i))
			}
		}
	}
	// What a hub merely reads matters only if some input can wake the hub.
	f.reach(sources)
	for i, h := range hubs {
		if !f.reached(f.hub(i)) {
			continue
		}
		f.addAll(&reads, h.Reads, f.hub(i))
		if s.sharing {
			f.add(f.shared(), f.hub(i))
		}
	}
	return f
}

// initialFlow has all paths: at the start any module may run and read any of its inputs.
func (s *Sim) initialFlow() *flow {
	f := s.newFlow(0)
	f.addBoundaries(s)
	for _, m := range s.modules {
		for _, pin := range m.pins {
			if pin.kind.MoC != nil && (pin.kind.Direction == Reads || pin.kind.Channel != "") {
				f.add(pin.net.id, f.fields(m))
			}
			if pin.kind.MoC != nil && (pin.kind.Direction == Writes || pin.kind.Channel != "") {
				f.add(f.fields(m), pin.net.id)
			}
		}
		if s.sharing {
			f.add(f.fields(m), f.shared())
			f.add(f.shared(), f.fields(m))
		}
	}
	return f
}

func (s *Sim) inputs() []*Variable {
	return slices.DeleteFunc(slices.Clone(s.variables), func(v *Variable) bool { return v.Role != Input })
}

// classifyVariables finds the continuous variables: float inputs, what they feed through to, and continuous signals.
func (s *Sim) classifyVariables() {
	f := s.directFlow()
	var sources []*Variable
	for _, v := range s.inputs() {
		if isFloat(v.Type) && !v.tag.discrete && v.Attribute("clock") == "" {
			sources = append(sources, v)
		}
	}
	f.reach(append(f.nodesOf(sources...), s.drivenNets()...))
	varying := make([]bool, len(s.modules))
	for _, m := range s.modules {
		varying[m.index] = m.continuous()
	}
	for _, v := range s.variables {
		for _, pin := range v.pins {
			if pin.net.signal.base().continuous {
				v.Continuous = isFloat(v.Type)
				s.continuous = append(s.continuous, pin.net.shown())
			}
		}
		if v.Role >= Input && isFloat(v.Type) && !v.tag.discrete && v.Attribute("clock") == "" {
			v.Continuous = v.Continuous || slices.ContainsFunc(f.nodesOf(v), f.reached) || !v.isPort && varying[v.module.host.index]
		}
		if v.Role == Output && !v.Continuous {
			v.markWriters()
		}
		if v.Role == Calculated {
			s.calculated = append(s.calculated, v)
		}
		if !v.isPort && (len(v.shape) > 0 || isFloat(v.Type) && v.Role > Calculated) {
			s.unchecked = append(s.unchecked, newPlainField(v))
		}
	}
}

func (v *Variable) markWriters() {
	if !v.isPort {
		v.module.host.writesDiscreteOutput = true
	}
	for _, pin := range v.pins {
		if writer := pin.net.origin(); writer != nil {
			writer.module.writesDiscreteOutput = true
		}
	}
}

// continuous reports whether the module writes a continuous signal, so that its plain fields may vary likewise.
func (m *Module) continuous() bool {
	return slices.ContainsFunc(m.pins, func(p *Pin) bool {
		return p.net.writer == p && p.net.signal != nil && p.net.signal.base().continuous
	})
}
