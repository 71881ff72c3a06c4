package tlm

import (
	"reflect"
	"slices"
	"strings"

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
	t.checkSignatures(handler)
	t.declareCallable()
}

// checkSignatures refuses a method that is meant for the socket, as its name and one of its types show, but would never be called.
// The names are constants, so that the linker can still drop all other methods.
func (t *Target[P]) checkSignatures(handler any) {
	payload, methods := reflect.TypeFor[P](), reflect.TypeOf(handler)
	check := func(method reflect.Method, fits bool, telltale reflect.Type, signature string) {
		if !fits && method.Type != nil && mentions(method.Type, telltale) {
			t.cluster.Faultf(t.pin.Path(), "the method %s of %T has the wrong signature and would never be called; declare it as %s%s, or rename it",
				method.Name, handler, method.Name, strings.ReplaceAll(signature, "*P", "*"+payload.String()))
		}
	}
	method, _ := methods.MethodByName("Transport")
	check(method, t.transporter != nil || t.forwarder == nil, payload, "(*P, tlm.Duration) tlm.Duration")
	method, _ = methods.MethodByName("Forward")
	check(method, t.forwarder != nil, payload, "(*P, tlm.Phase, tlm.Duration) tlm.Reply")
	method, _ = methods.MethodByName("Debug")
	check(method, t.debugger != nil, payload, "(*P) int")
	method, _ = methods.MethodByName("Grant")
	check(method, t.granter != nil, reflect.TypeFor[Region](), "(address uint64) (tlm.Region, bool)")
}

// mentions reports whether the method takes or returns the type, or a pointer to it.
func mentions(method, wanted reflect.Type) bool {
	types := slices.Concat(slices.Collect(method.Ins())[1:], slices.Collect(method.Outs()))
	return slices.Contains(types, wanted) || slices.Contains(types, reflect.PointerTo(wanted))
}
