package kernel

import (
	"slices"
	"strings"
)

// What a module needs that is host to another simulator, and binds its own fields to that one's variables.

// ModuleOf returns the record of the struct that has c as a field.
func ModuleOf(c *Context) *Module { return c.bound() }

// Cluster returns the cluster that the module is in, or nil for a composite.
func (m *Module) Cluster() *Cluster { return m.cluster }

// IsPort reports whether the variable is a port or an array of ports, and not a plain field.
func (v *Variable) IsPort() bool { return v.isPort }

// PlainVariables returns the variables that are fields of the module and not ports.
func (m *Module) PlainVariables() []*Variable {
	return slices.DeleteFunc(slices.Clone(m.sim.variables), func(v *Variable) bool { return v.module != m || v.isPort })
}

// NewQuietEvent adds an event that changes no output, so that [Sim.NextEvent] does not count it.
func (m *Module) NewQuietEvent() *Event {
	m.mustBeElaborating()
	e := m.home.scheduler.newEvent(false)
	return &e
}

// Field returns the name that the port has in its module, without the indices of an element, and the unit in its tag.
func (p *Pin) Field() (name, unit string) {
	name = p.name
	if i := strings.LastIndex(name, "["); i >= 0 && !strings.HasSuffix(name, p.tag.name) {
		name = name[:i]
	}
	return name, p.tag.unit
}

// Continuous reports whether the signal of p's net varies between events, and thus cannot be a [Trigger].
func (p *Pin) Continuous() bool { return p.net.signalOf().base().continuous }
