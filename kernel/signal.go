package kernel

import (
	"reflect"
	"unsafe"
)

// A Signal carries a net's value in the root scheduler: between modules of the root MoC,
// to and from their slaves, and to and from the host.
type Signal[T comparable] struct {
	state   signalState[T]
	refresh func()
	signalBase
	rising, falling *Event
	forecast        *Forecast[T]
}

// signalState pads small values with zeros, so that bools and integers of any size can be updated as a uint64.
type signalState[T comparable] struct {
	_       [0]uint64
	current T
	_       [0]uint64
	next    T
}

// adopt copies even if nothing has changed, since 0 equals -0.
func (s *signalState[T]) adopt() (changed bool) {
	changed = s.current != s.next
	s.current = s.next
	return changed
}

type signalBase struct {
	bank       *bank
	bit        uint64
	changed    Event
	id         int32
	net        *net
	continuous bool
	awaited    bool // it has served as a trigger
}

// anySignal is a Signal of any type.
type anySignal interface {
	base() *signalBase
	update() (changed bool)
	value() any
	sync()
	// storage returns the addresses of the current and the next value.
	storage() (current, next unsafe.Pointer)
	requestUpdate()
	adoptNext()
	MakeContinuous(refresh func())
	passage
}

// SignalOf returns the signal of the pin's net, whose values have the type T. Call it during elaboration.
func SignalOf[T comparable](p *Pin) *Signal[T] { return p.net.signalOf().(*Signal[T]) }

// NewSignal returns a further signal for a channel that needs its own. Messages name it after the pin's net.
func NewSignal[T comparable](p *Pin) *Signal[T] {
	var zero T
	return newSignal(p.net, zero)
}

func newSignal[T comparable](n *net, initial T) *Signal[T] {
	module := n.ports[0].module
	s := &n.home.scheduler
	signal := &Signal[T]{signalBase: signalBase{changed: s.newEvent(false), id: int32(len(s.signals)), net: n}}
	if reflect.TypeFor[T]().Kind() == reflect.Bool { // updateSignal relies on the order of the three events.
		rising, falling := s.newEvent(false), s.newEvent(false)
		signal.rising, signal.falling = &rising, &falling
	}
	signal.Set(initial)
	keep := func(state any) { module.sim.keepIn(n.home, module, state) }
	signal.bank, signal.bit = s.addSignal(signalEntry{
		anySignal: signal, state: unsafe.Pointer(&signal.state), changed: signal.changed.id, word: wordOf(reflect.TypeFor[T]()),
	}, keep)
	keep(&signal.state)
	return signal
}

// Read returns the current value.
func (s *Signal[T]) Read() T {
	if s.refresh != nil {
		s.refresh()
	}
	return s.state.current
}

// Write sets the value that the signal takes when the current delta cycle ends.
func (s *Signal[T]) Write(v T) {
	b := s.bank
	if b.written == 0 {
		b.scheduler.updates = append(b.scheduler.updates, s.id)
	}
	b.written |= s.bit
	s.state.next = v
}

// Set replaces the value at once and wakes nobody. It is for signals that nobody hears (see [Pin.Heard]),
// for continuous ones, and for initial values.
func (s *Signal[T]) Set(v T) {
	s.check(v)
	s.state.current, s.state.next = v, v
}

// MakeContinuous declares that the value varies between events. Readers then call refresh,
// which must [Signal.Set] the value for the current time, and no process can be sensitive to the signal.
func (s *Signal[T]) MakeContinuous(refresh func()) {
	if s.continuous, s.refresh = true, refresh; s.awaited {
		s.event() // A solver that was elaborated earlier waits for it, which this refuses.
	}
	if s.net.writer == nil {
		return
	}
	writer := s.net.writer.module
	if timed := writer.cluster.Timed(refresh); timed != nil {
		refresh = timed
	}
	s.refresh = func() {
		reader := writer.sim.scheduler.running
		refresh()
		writer.sim.scheduler.running = reader // What goes wrong next is not the writer's doing.
	}
}

// Edge returns the trigger of a Boolean port taking the value to.
func Edge(port PortOf[bool], to bool) Trigger {
	l := port.link()
	l.edges()
	if to {
		return (*rising)(l)
	}
	return (*falling)(l)
}

// The edges point into their port, so that they cost no allocation and a snapshot can hold them.
type (
	rising  link
	falling link
)

func (r *rising) event() *Event  { return (*link)(r).edges().rising }
func (f *falling) event() *Event { return (*link)(f).edges().falling }

// edges returns the signal of a Boolean port, and fails if that cannot have edges.
func (l *link) edges() *Signal[bool] {
	pin := l.mustBeBound()
	if pin.kind.Channel != "" {
		fail(pin.Path(), "a %s has no edges; use the port itself as the trigger", pin.kind.Channel)
	}
	signal := SignalOf[bool](pin)
	signal.event() // It refuses a continuous signal.
	return signal
}

func (s *Signal[T]) requestUpdate() { s.Write(s.state.next) }

func (s *Signal[T]) adoptNext() { s.state.current = s.state.next }

func (s *Signal[T]) update() (changed bool) {
	s.check(s.state.next)
	return s.state.adopt()
}

func (s *Signal[T]) check(v T) {
	if v != v { // Only a NaN differs from itself.
		s.failNaN()
	}
}

func (s *signalBase) failNaN() { fail(s.net.name(), "the value is not a number (NaN)") }

func (s *signalBase) base() *signalBase { return s }

func (s *signalBase) event() *Event {
	if s.continuous {
		fail("", "%s is continuous, so it has no changes to wait for; sample it periodically, or let its own module detect the crossing%s",
			s.net.name(), s.net.cureInSubsystem())
	}
	s.awaited = true
	return &s.changed
}

func (s *Signal[T]) value() any { return s.state.current }

func (s *Signal[T]) sync() { s.Read() }

func (s *Signal[T]) storage() (current, next unsafe.Pointer) {
	return unsafe.Pointer(&s.state.current), unsafe.Pointer(&s.state.next)
}
