package spice

import (
	"fmt"
	"slices"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/en/spice/internal/netlist"
)

// A Circuit is one instance of a netlist. Its holder calls Set in Calculate, and connects its ports in Connect.
// Names may be in any case. A name that the netlist lacks is a panic, which elaboration reports as an error.
type Circuit struct {
	context kernel.Context
	netlist *Netlist `fmi:"-"`

	values    []setting
	inputs    []en.In[float64]
	outputs   []en.Out[float64]
	terminals []*en.Terminal
	exposed   []string // the node of each terminal
}

type setting struct {
	value float64
	given bool
}

// New returns a module for one model.
func (n *Netlist) New() *Circuit {
	return &Circuit{
		netlist: n,
		values:  make([]setting, len(n.defaults.Parameters)),
		inputs:  make([]en.In[float64], len(n.defaults.Inputs)),
		outputs: make([]en.Out[float64], len(n.defaults.Outputs)),
	}
}

func find[T any](list []T, nameOf func(T) string, name, what, cure string) int {
	name = normalize(name)
	i := slices.IndexFunc(list, func(item T) bool { return nameOf(item) == name })
	if i < 0 {
		panic(fmt.Sprintf("the netlist has no %s %s; %s", what, name, cure))
	}
	return i
}

func (c *Circuit) parameter(name string) int {
	return find(c.netlist.defaults.Parameters, func(p netlist.Parameter) string { return p.Name }, name, "parameter", "add a .param outside its subcircuits")
}

// Set gives a top-level .param another value.
func (c *Circuit) Set(name string, value float64) { c.values[c.parameter(name)] = setting{value, true} }

// Get returns the value of a top-level .param, which may follow from those that were set.
func (c *Circuit) Get(name string) float64 {
	return c.netlist.deck.Parameter(c.netlist.defaults.Parameters[c.parameter(name)].Name, c.givenValues())
}

func (c *Circuit) givenValues() map[string]float64 {
	values := map[string]float64{}
	for i, s := range c.values {
		if s.given {
			values[c.netlist.defaults.Parameters[i].Name] = s.value
		}
	}
	return values
}

// Input returns the port that drives a source which the netlist names in a line "*fmi input".
func (c *Circuit) Input(source string) *en.In[float64] {
	return &c.inputs[find(c.netlist.defaults.Inputs, func(e *netlist.Element) string { return e.Name }, source, "input", "add a line *fmi input")]
}

// Output returns the port of a saved signal, such as v(out), v(a,b) or i(v1).
func (c *Circuit) Output(signal string) *en.Out[float64] {
	return &c.outputs[find(c.netlist.defaults.Outputs, func(o netlist.Output) string { return o.Name }, signal, "output", "add it to .save")]
}

// Node returns a terminal at a node of the netlist, to which other elements can be connected. Node 0 is their ground already.
func (c *Circuit) Node(name string) *en.Terminal {
	if name = normalize(name); name == netlist.Ground || !c.netlist.defaults.HasNode(name) {
		panic(fmt.Sprintf("the netlist has no node %s apart from the ground; name one that an element is connected to", name))
	}
	if !slices.Contains(c.exposed, name) {
		c.exposed, c.terminals = append(c.exposed, name), append(c.terminals, new(en.Terminal))
	}
	return c.terminals[slices.Index(c.exposed, name)]
}

// Calculate sends the netlist's notes to the log.
func (c *Circuit) Calculate() {
	if c.netlist == nil {
		c.context.Failf("the circuit has no netlist; make it with the method New of a spice.Netlist")
	}
	for _, note := range c.netlist.defaults.Notes.List {
		c.context.Logf("%s", note)
	}
}

// Stamp implements [en.Element].
func (c *Circuit) Stamp(circuit *en.Circuit) {
	p, err := c.netlist.planFor(c.givenValues())
	if err != nil {
		c.context.Failf("%v", err)
	}
	s := &stamper{Circuit: circuit, nets: map[string]en.Net{netlist.Ground: {}}, driven: map[*netlist.Element]en.Signal{}}
	for i, node := range c.exposed {
		s.nets[node] = circuit.Net(c.terminals[i])
	}
	for i, source := range p.Inputs {
		s.driven[source] = circuit.Input(&c.inputs[i])
	}
	p.stamp(s)
	for i, o := range p.Outputs {
		circuit.Output(&c.outputs[i], s.quantity(o.Signal))
	}
}
