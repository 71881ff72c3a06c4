package kernel

import (
	"reflect"
	"slices"
)

// cutNets gives each kernel its own piece of the nets that cross the boundaries of subsystems, and joins the pieces with gates.
func (e *elaboration) cutNets() {
	if len(e.sim.subsystems) == 0 {
		return
	}
	for _, n := range slices.Clone(e.sim.nets) {
		e.cut(n)
	}
	for _, n := range e.sim.subsystems {
		name := &Pin{module: n.module, name: "control"}
		n.control = newSignal(&net{home: n.outer, ports: []*Pin{name}}, control{})
	}
}

// A cutting is one net being cut. The piece at its source is the net itself.
type cutting struct {
	sim    *Sim
	source *net
	driven bool // values pass along it
	pieces map[*Sim]*net
}

func (e *elaboration) cut(n *net) {
	ports, readers := n.ports, n.readers
	host := slices.IndexFunc(ports, func(p *Pin) bool { return p.variable != nil && p.variable.Role == Input })
	switch {
	case n.writer != nil:
		n.home = n.writer.module.home
	case host < 0:
		n.home = ports[0].module.home
	}
	apart := slices.IndexFunc(ports, func(p *Pin) bool { return p.module.home != n.home })
	if apart < 0 {
		return
	}
	if i := slices.IndexFunc(ports, func(p *Pin) bool { return p.kind.Channel != "" }); i >= 0 && !n.constant {
		e.fault(ports[apart].Path(), "its %s crosses the boundary of a subsystem, which only signals can; keep all its ends on one side", ports[i].channel())
		return
	}
	c := cutting{e.sim, n, n.writer != nil || host >= 0, map[*Sim]*net{n.home: n}}
	n.ports, n.readers = nil, nil
	var gated []*Pin // They join their pieces first, so that the outermost port of each stays in front.
	for _, pin := range ports {
		if pin.kind.MoC != nil || pin.variable != nil || !c.driven {
			pin.net, gated = c.piece(pin.module.home), append(gated, pin)
		}
		pin.net.ports = append(pin.net.ports, pin)
	}
	for _, pin := range readers {
		pin.net.readers = append(pin.net.readers, pin)
	}
	if host >= 0 && ports[host].net != n {
		c.liftInput(ports[host])
	}
	joined := map[*Sim]bool{n.home: true}
	for _, pin := range gated {
		if c.driven {
			c.route(pin.module.home, pin, joined)
		}
	}
}

func (c *cutting) piece(home *Sim) *net {
	if c.pieces[home] == nil {
		n := c.source
		c.pieces[home] = &net{id: len(c.sim.nets), home: home, constant: n.constant, initial: n.initial, nominal: n.nominal}
		c.sim.nets = append(c.sim.nets, c.pieces[home])
	}
	return c.pieces[home]
}

// liftInput lets the host drive a port inside a subsystem from the top, like any other input.
func (c *cutting) liftInput(pin *Pin) {
	lifted := *pin
	lifted.kind, lifted.net, lifted.standsIn = Kind{Direction: Reads}, c.source, pin
	c.source.ports = append(c.source.ports, &lifted)
	pins := pin.variable.pins
	i, _ := slices.BinarySearchFunc(pins, pin, func(a, b *Pin) int { return a.index - b.index })
	pins[i] = &lifted
}

// route adds the gates that bring the values to the piece in home. Messages name them after the reader, or the writer.
func (c *cutting) route(home *Sim, reader *Pin, joined map[*Sim]bool) {
	if joined[home] {
		return
	}
	joined[home] = true
	if !c.source.home.within(home) {
		n := home.enclosure
		c.route(n.outer, reader, joined)
		n.inputs = append(n.inputs, c.addGate(n, Reads, reader))
		return
	}
	n := c.source.home.enclosure
	for n.outer != home {
		n = n.outer.enclosure
	}
	c.route(n.inner, reader, joined)
	n.outputs = append(n.outputs, c.addGate(n, Writes, c.source.writer))
}

func (c *cutting) addGate(n *Nested, direction Direction, port *Pin) *Gate {
	outer, value := c.piece(n.outer), reflect.New(port.Type())
	g := &Gate{nested: n, inner: c.piece(n.inner), value: value.Interface(), cell: value.UnsafePointer()}
	pin := &Pin{port: g, kind: Kind{MoC: n.standIn.moc, Direction: direction}, module: n.standIn, tag: port.tag, net: outer, standsIn: port}
	g.toPin.pin, n.standIn.pins, outer.ports = pin, append(n.standIn.pins, pin), append(outer.ports, pin)
	if direction == Reads {
		outer.readers = append(outer.readers, pin)
	} else {
		outer.writer, g.inner.observed, g.inner.watched = pin, true, true
	}
	c.sim.keep(n.standIn, g.value)
	return g
}

// spreadStart gives the pieces further in the value that the host has given an input.
func (n *net) spreadStart() {
	for _, r := range n.readers {
		if g := r.gate(); g != nil {
			if g.inner.initial = n.initial; g.inner.signal != nil {
				current, _ := n.signalOf().storage()
				g.inner.signal.setFrom(current)
			}
			g.inner.spreadStart()
		}
	}
}

// findFeedthrough follows the outputs back through the inside alone.
func (n *Nested) findFeedthrough() {
	f := n.module.sim.flowWithin(n.inner, innerNodes(n.inputs))
	f.reverse()
	f.reach(innerNodes(n.outputs))
	for _, in := range n.inputs {
		in.direct = f.reached(in.inner.id)
	}
}

// findFollowers finds the outputs that move with the continuous inputs, if those have changed.
func (n *Nested) findFollowers() {
	if !n.unfollowed {
		return
	}
	f := n.module.sim.flowWithin(n.inner, innerNodes(n.inputs))
	f.reach(innerNodes(slices.DeleteFunc(slices.Clone(n.inputs), func(in *Gate) bool { return !in.varies || !in.heard })))
	for _, out := range n.outputs {
		out.follows = f.reached(out.inner.id)
	}
	n.unfollowed = false
}

func innerNodes(gates []*Gate) (nodes []int) {
	for _, g := range gates {
		nodes = append(nodes, g.inner.id)
	}
	return nodes
}

// addBoundaries adds the gates of the subsystems within home, and that a pause or a reset may change all inside them.
func (f *flow) addBoundaries(home *Sim) {
	for _, kernel := range home.kernels()[1:] {
		n := kernel.enclosure
		for _, g := range n.inputs {
			f.add(g.toPin.pin.net.id, g.inner.id)
		}
		for _, g := range n.outputs {
			f.add(g.inner.id, g.toPin.pin.net.id)
		}
		for _, m := range n.controllers {
			f.add(f.fields(m), f.fields(n.standIn))
		}
		for holder := n.module.parent; holder != nil && holder.home == n.outer; holder = holder.parent {
			if holder.moc != nil {
				f.add(f.fields(holder), f.fields(n.standIn))
			}
		}
	}
	inside := func(kernel *Sim, node int) {
		if kernel != home {
			f.add(f.fields(kernel.enclosure.standIn), node)
		}
	}
	all := f.sim.contentsOf(home)
	for _, n := range all.nets {
		inside(n.home, n.id)
	}
	for _, m := range all.modules {
		inside(m.home, f.fields(m))
	}
}

// origin returns the pin that writes the net, beyond all gates.
func (n *net) origin() *Pin {
	for n.writer != nil && n.writer.gate() != nil {
		n = n.writer.gate().inner
	}
	return n.writer
}
