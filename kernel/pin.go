package kernel

import (
	"reflect"
	"slices"
)

// A Pin is the kernel's record of one port.
type Pin struct {
	port     AnyPort
	kind     Kind
	module   *Module
	name     string
	index    int // in the order of the walk
	tag      *tag
	net      *net
	variable *Variable // the variable that the port is, or is an element of
	trigger  *Event
	standsIn *Pin // the slave's pin that this one represents in the master
}

// PinOf returns the pin of a port or of an [Edge]. For other triggers, and ports outside a model, it returns nil.
func PinOf(trigger Trigger) *Pin {
	switch t := trigger.(type) {
	case AnyPort:
		return t.link().pin
	case *rising:
		return t.pin
	case *falling:
		return t.pin
	}
	return nil
}

// SetTrigger says what the port stands for as a [Trigger], in place of the changes of its net's signal.
func (p *Pin) SetTrigger(t Trigger) { p.trigger = t.event() }

// Port returns the pointer to the port.
func (p *Pin) Port() AnyPort { return p.port }

// Module returns the module that has the port.
func (p *Pin) Module() *Module { return p.module }

// Type returns the type of the port's values.
func (p *Pin) Type() reflect.Type { return p.port.valueType() }

// Path names the port for messages, as in "rx.filter.out".
func (p *Pin) Path() string {
	if p.standsIn != nil {
		return p.standsIn.Path()
	}
	return p.module.qualify(p.name)
}

// Nominal returns the typical magnitude that a tag gives the port or one connected to it, or zero.
func (p *Pin) Nominal() float64 { return p.net.nominal }

// Writer returns the pin in p's own cluster that writes p's net,
// or nil if the values come from the master, the host or a constant.
func (p *Pin) Writer() *Pin {
	if w := p.net.writer; w != nil && w.module.cluster == p.module.cluster {
		return w
	}
	return nil
}

// Readers returns the pins in p's own cluster that read p's net. The caller must not change the list.
func (p *Pin) Readers() []*Pin {
	const few = 16
	n := p.net
	if len(n.readers) <= few {
		return slices.DeleteFunc(slices.Clone(n.readers), func(r *Pin) bool { return !p.beside(r) })
	}
	if n.audience == nil {
		n.audience = &audience{in: map[*Cluster][]*Pin{}}
	}
	for a := n.audience; a.sorted < len(n.readers); a.sorted++ { // Stand-ins may have added some.
		r := n.readers[a.sorted]
		a.in[r.module.cluster] = append(a.in[r.module.cluster], r)
	}
	return slices.Clip(n.audience.in[p.module.cluster])
}

// audience is the readers of a net by cluster, so that many clusters need not each go through all.
type audience struct {
	in     map[*Cluster][]*Pin
	sorted int
}

// Joined returns all the pins of p's net, the outermost first. The caller must not change the list.
func (p *Pin) Joined() []*Pin { return p.net.ports }

// Exported reports whether the master or the host reads p's net.
func (p *Pin) Exported() bool { return p.net.observed || p.Heard() }

// Heard reports whether somebody outside p's cluster must see each change of p's net at its own time.
// Otherwise an exported value need only be right when the kernel calls the solver's [Follower].
func (p *Pin) Heard() bool {
	return p.net.watched || slices.ContainsFunc(p.net.readers, func(r *Pin) bool {
		return !p.beside(r) && !r.module.cluster.represented
	})
}

func (p *Pin) beside(other *Pin) bool { return p.module.cluster == other.module.cluster }

// InitialOf returns the value that the pin's net has at the start time.
func InitialOf[T comparable](p *Pin) T {
	value, _ := p.net.initial.(T)
	return value
}
