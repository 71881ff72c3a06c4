package kernel

import (
	"reflect"
	"runtime"
)

// Direction says which way values pass through a port.
type Direction uint8

// The directions of a port, as its module sees them.
const (
	Reads Direction = iota + 1
	Writes
	// Joins is for a terminal, which has no direction. Its net has no writer and needs a Channel.
	// The modules on it form one cluster, unless [Tie] has made the net a reference, such as the ground.
	Joins
)

// Kind describes a type of port.
type Kind struct {
	MoC       *MoC // nil for the ports of composites
	Direction Direction
	// Channel is empty for a port that carries a value. Any other name, such as "FIFO",
	// connects only to ports of the same MoC and channel.
	Channel string
	// Internal marks a writing port that mainly holds its module's state.
	// In the top module it becomes a local variable, not an output.
	Internal bool
}

// AnyPort is a pointer to a struct that embeds a [Port] and describes itself.
type AnyPort interface {
	Trigger
	// Kind is also called on a zero port, to learn the role of a variable.
	Kind() Kind
	link() *link
	valueType() reflect.Type
	initialValue() (value any, given bool)
	newSignal(n *net, initial any) anySignal
}

// PortOf is any port that carries values of type T.
type PortOf[T comparable] interface {
	AnyPort
	carries(T)
}

// link ties a port to the kernel's record of it.
type link struct {
	pin *Pin `fmi:"-"`
}

func (l *link) mustBeBound() *Pin {
	if l.pin == nil {
		fail("", "the port is not part of the model; use the field itself, not a copy")
	}
	return l.pin
}

// Port is the part that all ports share. A MoC embeds it in its own port types.
type Port[T comparable] struct {
	toPin   link
	initial T    `fmi:"-"`
	given   bool `fmi:"-"`
}

// Init gives the port's value at the start time. Call it in New or Calculate.
// Among connected ports, the writer's initial value prevails.
func (p *Port[T]) Init(v T) { p.initial, p.given = v, true }

func (p *Port[T]) carries(T)                 {}
func (p *Port[T]) link() *link               { return &p.toPin }
func (p *Port[T]) valueType() reflect.Type   { return reflect.TypeFor[T]() }
func (p *Port[T]) initialValue() (any, bool) { return p.initial, p.given }

func (p *Port[T]) newSignal(n *net, initial any) anySignal {
	value, _ := initial.(T)
	return newSignal(n, value)
}

func (p *Port[T]) event() *Event {
	pin := p.toPin.mustBeBound()
	if pin.trigger != nil {
		return pin.trigger
	}
	return pin.net.signalOf().base().event()
}

// In is an input of a composite. It belongs to no MoC and passes values on to what it is connected to.
type In[T comparable] struct{ Port[T] }

// Kind implements [AnyPort].
func (*In[T]) Kind() Kind { return Kind{Direction: Reads} }

// Out is an output of a composite. It belongs to no MoC and shows the values of what it is connected to.
type Out[T comparable] struct{ Port[T] }

// Kind implements [AnyPort].
func (*Out[T]) Kind() Kind { return Kind{Direction: Writes} }

// Wiring collects connections. A composite receives one in its method Connect.
type Wiring struct {
	module *Module
	wires  []wire
}

// wire joins two ports, or one port and a constant.
type wire struct {
	from, to *link
	constant any
	module   *Module
	caller   [1]uintptr
	further  bool // It is of the same call as the wire before.
}

func (w *Wiring) add(added wire) {
	added.module = w.module
	runtime.Callers(3, added.caller[:])
	w.wires = append(w.wires, added)
}

// drop removes the absent ports. The others of each call stay joined, whichever came first.
func (w *Wiring) drop(absent func(*link) bool) {
	kept := w.wires[:0]
	var hub *link
	for _, wire := range w.wires {
		if !wire.further {
			hub = wire.from
		}
		switch {
		case absent(wire.to):
		case absent(hub):
			hub = wire.to
		default:
			wire.from = hub
			kept = append(kept, wire)
		}
	}
	w.wires = kept
}

// Connect joins ports, so that what the writer among them writes reaches all the others.
// They may belong to different MoCs: values are then converted by the rules of the slave MoC.
func Connect[T comparable](w *Wiring, from PortOf[T], to ...PortOf[T]) {
	for i, port := range to {
		w.add(wire{from: from.link(), to: port.link(), further: i > 0})
	}
}

// Tie gives an input a constant value.
func Tie[T comparable](w *Wiring, port PortOf[T], value T) {
	w.add(wire{to: port.link(), constant: value})
}
