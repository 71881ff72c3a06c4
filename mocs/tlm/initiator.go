package tlm

import (
	"strings"
	"unsafe"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// Initiator is the socket through which a module starts transactions with payloads of the type P.
// Connect it to one [Target]. It works from Setup on.
type Initiator[P any] struct {
	kernel.Port[*P]
	// Handler receives the calls that come back: it may be a [Backwarder] and an [Invalidator].
	// Nil means the module that has the socket.
	Handler any `fmi:"-"`
	// Optional lets the socket stay unbound.
	Optional bool

	site
	router      *Router        `fmi:"-"` // the target, if it is one
	transporter Transporter[P] `fmi:"-"`
	callee      *kernel.Module `fmi:"-"`
	target      *Target[P]     `fmi:"-"`
	backwarder  Backwarder[P]  `fmi:"-"`
	invalidator Invalidator    `fmi:"-"`
}

type anyInitiator interface{ initiates() }

func (*Initiator[P]) initiates() {}

// Kind implements [kernel.AnyPort].
func (*Initiator[P]) Kind() kernel.Kind { return socketKind() }

// Elaborate implements de.ChannelPort.
func (s *Initiator[P]) Elaborate(c *kernel.Cluster, pin *kernel.Pin) {
	if s.pin != nil {
		return
	}
	handler := s.settle(c, pin, s.Handler)
	s.backwarder, _ = handler.(Backwarder[P])
	s.invalidator, _ = handler.(Invalidator)
	if s.backwarder != nil || s.invalidator != nil {
		s.declareCallable()
	}
	if _, runs := s.module.Value().(interface{ Setup(*de.Setup) }); !runs && !moduleHas[anyTarget](&s.site) {
		c.Faultf(pin.Path(), "%T has no method Setup(*de.Setup), so it would never start a transaction; add one that says when its methods run",
			s.module.Value())
	}
	s.transporter, s.callee = (*checkedLink[P])(s), s.module
	if s.findTarget(); s.target == nil {
		return
	}
	s.target.initiators = append(s.target.initiators, s)
	// Every loop has a link between two modules that both receive and send. The others need no check.
	mayLoop := moduleHas[anyTarget](&s.site) && moduleHas[anyInitiator](&s.target.site)
	if s.target.transporter != nil && !mayLoop {
		s.transporter, s.callee = s.target.transporter, s.target.module
		s.router, _ = any(s.transporter).(*Router)
	}
}

func (s *Initiator[P]) findTarget() {
	var paths []string
	for _, other := range s.pin.Joined() {
		if port, ok := other.Port().(targetOf[P]); ok {
			s.target, paths = port.target(), append(paths, other.Path())
			s.target.prepare(s.cluster, other)
		}
	}
	switch {
	case len(paths) > 1:
		s.cluster.Faultf(s.pin.Path(), "the socket is bound to %d targets, %s; keep one, or put a router between them",
			len(paths), strings.Join(paths, " and "))
	case len(paths) == 0 && !s.Optional:
		s.cluster.Faultf(s.pin.Path(), "the initiator socket is unbound; connect it to a target socket with kernel.Connect, or set its field Optional")
	}
}

// Bound reports whether the socket has a target, which only an optional one may lack.
func (s *Initiator[P]) Bound() bool { return s.target != nil }

func (s *Initiator[P]) bound() *Target[P] {
	if s.target == nil {
		s.failf("the socket is unbound, so it cannot start a transaction; connect it to a target socket, or ask Bound first")
	}
	return s.target
}

// Transport carries out a transaction that begins delay after the current time, and returns the delay at which it ends.
// No time passes: the caller waits for the delay itself, or lets a [Keeper] gather it.
func (s *Initiator[P]) Transport(p *P, delay Duration) Duration {
	if r := s.router; r != nil { // This is the start of Router.Transport, without the cost of the call.
		p := (*Payload)(unsafe.Pointer(p))
		if m, cell := r.shortcutFor(p); m != nil {
			if latency, done := m.moveWord(p, cell); done {
				return delay + r.Latency + latency
			}
		}
	}
	if s.callee == nil {
		s.bound()
	}
	s.callee.Enter()
	delay = s.transporter.Transport(p, delay)
	s.module.Enter()
	return delay
}

// checkedLink is the slow way to a target: one that is missing, may be in a loop, or has only phases.
type checkedLink[P any] Initiator[P]

func (l *checkedLink[P]) Transport(p *P, delay Duration) Duration {
	s := (*Initiator[P])(l)
	t := s.bound()
	if t.transporter == nil {
		return s.transportInPhases(p, delay)
	}
	s.call(&t.site)
	delay = t.transporter.Transport(p, delay)
	s.resume()
	return delay
}

// Debug carries out a transaction in no time and with no side effect.
// It returns the number of bytes moved, which is zero if the target is no [Debugger].
func (s *Initiator[P]) Debug(p *P) int {
	t := s.bound()
	if t.debugger == nil {
		return 0
	}
	s.call(&t.site)
	moved := t.debugger.Debug(p)
	s.resume()
	return moved
}
