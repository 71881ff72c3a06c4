package tlm

import (
	"reflect"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

const channel = "socket"

// maxDepth bounds nested calls through one socket, since a stack overflow would end the host's process.
const maxDepth = 100

// site is what both kinds of socket know of their place in the model.
type site struct {
	module  *kernel.Module  `fmi:"-"`
	pin     *kernel.Pin     `fmi:"-"`
	cluster *kernel.Cluster `fmi:"-"`
	depth   int
}

func (s *site) failf(format string, args ...any) {
	if s.pin == nil {
		panic("tlm: the socket is not part of a running model; use the field itself, not a copy, from Setup on")
	}
	s.cluster.Failf(s.pin.Path(), format, args...)
}

// call notes that code of the module at the other end is about to run, and resume that it has returned.
func (s *site) call(other *site) {
	if s.depth++; s.depth > maxDepth {
		s.failf("a transaction has passed this socket %d times without returning; remove the loop from the address map or the targets", maxDepth)
	}
	other.module.Enter()
}

func (s *site) resume() {
	s.depth--
	s.module.Enter()
}

// settle places the socket, and returns the struct whose methods it calls.
func (s *site) settle(c *kernel.Cluster, pin *kernel.Pin, handler any) any {
	s.module, s.pin, s.cluster = pin.Module(), pin, c
	if handler == nil {
		return s.module.Value()
	}
	if v := reflect.ValueOf(handler); v.Kind() != reflect.Pointer || v.IsNil() {
		c.Faultf(pin.Path(), "its Handler is a %T; give it a pointer to a struct, so that the state can be saved", handler)
	} else {
		c.Keep(handler)
	}
	return handler
}

// declareCallable tells the kernel that a call through the socket may read and write all ports of its module.
func (s *site) declareCallable() {
	f := kernel.Feedthrough{Triggers: []*kernel.Pin{s.pin}}
	for _, pin := range s.module.Pins() {
		kind := pin.Port().Kind()
		if kind.MoC != nil && (kind.Direction == kernel.Reads || kind.Channel != "") {
			f.Reads = append(f.Reads, pin)
		}
		if kind.MoC != nil && (kind.Direction == kernel.Writes || kind.Channel != "") {
			f.Outputs = append(f.Outputs, pin)
		}
	}
	s.module.Declare(f)
}

// moduleHas reports whether the socket's module has a port of the type T.
func moduleHas[T any](s *site) bool {
	for _, pin := range s.module.Pins() {
		if _, is := pin.Port().(T); is {
			return true
		}
	}
	return false
}

func socketKind() kernel.Kind {
	return kernel.Kind{MoC: de.MoC, Direction: kernel.Joins, Channel: channel}
}

// Socket is a socket of a composite, which joins sockets inside it to those outside, in either direction.
type Socket[P any] struct{ kernel.Port[*P] }

// Kind implements [kernel.AnyPort].
func (*Socket[P]) Kind() kernel.Kind { return kernel.Kind{Direction: kernel.Joins, Channel: channel} }
