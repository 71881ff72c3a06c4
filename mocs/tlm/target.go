package tlm

import (
	"reflect"
	"slices"

	"github.com/fmugen/fmugen/kernel"
)

// Target is the socket through which a module receives transactions with payloads of the type P.
// Any number of [Initiator] sockets may be connected to it.
type Target[P any] struct {
	kernel.Port[*P]
	// Handler serves the transactions. It is a [Transporter], a [Forwarder] or both, and may be a [Debugger] and a [Granter].
	// Nil means the module that has the socket. Otherwise point it, in New or Calculate, to a struct that this module holds.
	Handler any `fmi:"-"`
	// Optional lets the socket stay unbound.
	Optional bool

	site
	transporter Transporter[P]  `fmi:"-"`
	forwarder   Forwarder[P]    `fmi:"-"`
	debugger    Debugger[P]     `fmi:"-"`
	granter     Granter         `fmi:"-"`
	initiators  []*Initiator[P] `fmi:"-"`
	open        []transaction[P]
}

type anyTarget interface{ serves() }

func (*Target[P]) serves() {}

// targetOf is a [Target] or a port that embeds one.
type targetOf[P any] interface{ target() *Target[P] }

func (t *Target[P]) target() *Target[P] { return t }

// Kind implements [kernel.AnyPort].
func (*Target[P]) Kind() kernel.Kind { return socketKind() }

// Elaborate implements de.ChannelPort.
func (t *Target[P]) Elaborate(c *kernel.Cluster, pin *kernel.Pin) {
	t.prepare(c, pin)
	bound := slices.ContainsFunc(pin.Joined(), func(other *kernel.Pin) bool {
		_, initiates := other.Port().(anyInitiator)
		return initiates
	})
	if !bound && !t.Optional {
		c.Faultf(pin.Path(), "the target socket is unbound; connect an initiator socket to it with kernel.Connect or a router's Map, "+
			"or set its field Optional")
	}
	if part, ok := t.transporter.(interface{ elaborate(*kernel.Cluster) }); ok {
		part.elaborate(c)
	}
}

// prepare finds the handler's methods. The first to need them calls it: the socket or one of its initiators.
func (t *Target[P]) prepare(c *kernel.Cluster, pin *kernel.Pin) {
	if t.pin != nil {
		return
	}
	handler := t.settle(c, pin, t.Handler)
	t.transporter, _ = handler.(Transporter[P])
	t.forwarder, _ = handler.(Forwarder[P])
	t.debugger, _ = handler.(Debugger[P])
	t.granter, _ = handler.(Granter)
	if t.transporter == nil && t.forwarder == nil {
		c.Faultf(pin.Path(), "%T cannot serve this socket; give it the method Transport(*%v, tlm.Duration) tlm.Duration, or set the socket's Handler",
			handler, reflect.TypeFor[P]())
	}
	t.declareCallable()
}
