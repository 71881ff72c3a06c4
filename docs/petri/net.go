package petri

import "github.com/fmugen/fmugen/kernel"

// A net is the solver of one cluster. It knows nothing of its master.
type net struct {
	transitions []*Transition
	inputs      []*In
	outputs     []*Out
	firings     *kernel.Counter
}

func newNet(c *kernel.Cluster) *net {
	n := &net{firings: c.Counter("firings")}
	for _, m := range c.Modules() {
		switch module := m.Value().(type) {
		case *Place:
			module.Tokens.value = module.Initial
			n.outputs = append(n.outputs, &module.Tokens)
		case *Transition:
			if !(module.Delay >= 1e-12) {
				c.Faultf(m.Path(), "a delay of %g s would let it fire endlessly at one time; give it 1 ps or more", float64(module.Delay))
			}
			module.due, module.from, module.to = kernel.Forever(), placesOf(c, module.Takes), placesOf(c, module.Gives)
			n.transitions, n.inputs = append(n.transitions, module), append(n.inputs, &module.Enable)
		default:
			c.Faultf(m.Path(), "%T has Petri ports; build it from a petri.Place or a petri.Transition instead", module)
		}
	}
	return n
}

func placesOf(c *kernel.Cluster, arcs []Arc) (places []*Place) {
	for i := range arcs {
		arc, before := kernel.PinOf(&arcs[i]), len(places)
		for _, pin := range arc.Joined() {
			if place, ok := pin.Module().Value().(*Place); ok {
				places = append(places, place)
			}
		}
		if found := len(places) - before; found != 1 {
			c.Faultf(arc.Path(), "the arc leads to %d places; connect it to one", found)
		}
	}
	return places
}

// step ends the firings that are due now, and begins all that can begin.
func (n *net) step(now kernel.Time) {
	for _, t := range n.transitions {
		if t.due == now {
			t.due = kernel.Forever()
			add(t.to, 1)
		}
	}
	for _, t := range n.transitions {
		if t.due != kernel.Forever() || !t.Enable.value {
			continue
		}
		if enough := add(t.from, -1); !enough {
			add(t.from, 1)
			continue
		}
		t.due = now.Add(kernel.TimeOf(t.Delay))
		n.firings.Add(1)
	}
}

func add(places []*Place, tokens int) (enough bool) {
	enough = true
	for _, p := range places {
		p.Tokens.value += tokens
		enough = enough && p.Tokens.value >= 0
	}
	return enough
}

// next returns the time at which the first firing ends.
func (n *net) next() kernel.Time {
	next := kernel.Forever()
	for _, t := range n.transitions {
		if t.due.Before(next) {
			next = t.due
		}
	}
	return next
}

// exchange makes a step between reading the master's values and writing its own.
func (n *net) exchange(now kernel.Time) {
	for _, in := range n.inputs {
		in.value = in.outside.Read()
	}
	n.step(now)
	for _, out := range n.outputs {
		out.outside.Write(out.value)
	}
}

// newTap offers the tokens of all places to monitors.
func (n *net) newTap(c *kernel.Cluster) *kernel.Tap {
	tap := c.NewTap()
	for _, out := range n.outputs {
		kernel.TapPin(tap, kernel.PinOf(out), &out.value)
	}
	return tap
}
