package kernel

import (
	"reflect"
	"slices"
	"unsafe"
)

// A Gate is a port of a subsystem as its surroundings see it: the place where a net crosses the boundary.
// It holds the value that has last passed. Tag a field that keeps it `fmi:"-"`.
type Gate struct {
	toPin  link
	nested *Nested
	inner  *net // the piece of the net inside; the pin's is that outside
	value  any  // a pointer
	cell   unsafe.Pointer
	source unsafe.Pointer // of an input; nil for the signal outside

	heard   bool // something inside waits for the input's changes
	varies  bool // the input is continuous
	direct  bool // the input can change an output with no time passing
	follows bool // the output can be changed so by an input that varies and is heard
}

// Kind implements [AnyPort].
func (g *Gate) Kind() Kind { return g.toPin.pin.kind }

func (g *Gate) link() *link               { return &g.toPin }
func (g *Gate) valueType() reflect.Type   { return g.toPin.pin.standsIn.Type() }
func (g *Gate) initialValue() (any, bool) { return nil, false }
func (g *Gate) event() *Event             { return g.outside().base().event() }

func (g *Gate) newSignal(n *net, initial any) anySignal {
	return g.toPin.pin.standsIn.port.newSignal(n, initial)
}

func (g *Gate) outside() anySignal { return g.toPin.pin.net.signalOf() }

// Adapt makes port, which embeds the gate, what [Pin.Port] returns.
func (g *Gate) Adapt(port AnyPort) { g.toPin.pin.port = port }

// Value returns a pointer to the gate's value, which is part of the snapshots.
func (g *Gate) Value() any { return g.value }

// ReadFrom gives an input a pointer to where the host keeps its value, in place of the net's [Signal].
func (g *Gate) ReadFrom(pointer any) {
	v := reflect.ValueOf(pointer)
	if t := g.valueType(); v.Type().Elem() != t && (v.Type().Elem().Kind() != reflect.Float64 || t.Kind() != reflect.Float64) {
		fail(g.toPin.pin.Path(), "a gate of %v cannot read from a %T", t, pointer)
	}
	g.source = v.UnsafePointer()
}

func (g *Gate) offered() unsafe.Pointer {
	if g.source != nil {
		return g.source
	}
	signal := g.toPin.pin.net.signal
	signal.sync()
	current, _ := signal.storage()
	return current
}

// Load gives an input the value that it has outside. The inside gets it in [Nested.React] or [Nested.Try].
func (g *Gate) Load() {
	signal, value := g.inner.signal, g.offered()
	if t := g.nested.trial; t != nil && !signal.equalValues(g.cell, value) {
		t.current = false
	}
	signal.copyValue(g.cell, value)
}

// Differs reports whether [Gate.Load] would change an input.
func (g *Gate) Differs() bool { return !g.inner.signal.equalValues(g.cell, g.offered()) }

// Publish writes an output's value to the [Signal] of its net outside.
func (g *Gate) Publish() { g.toPin.pin.net.signal.writeFrom(g.cell) }

// Offer is [TapPin] for an output.
func (g *Gate) Offer(t *Tap) { t.addNet(g.toPin.pin.net, probeAt(g.valueType(), g.cell)) }

// Direct reports whether an input can change an output with no time passing.
func (g *Gate) Direct() bool { return g.direct }

// ReaderOf returns a port of the MoC that reads an input anywhere inside, or nil.
func (g *Gate) ReaderOf(moc *MoC) *Pin {
	for _, pin := range g.inner.readers {
		if further := pin.gate(); further != nil {
			pin = further.ReaderOf(moc)
		}
		if pin != nil && pin.kind.MoC == moc {
			return pin
		}
	}
	return nil
}

// SetForecast is [Signal.SetForecast] outside, for a continuous output.
func (g *Gate) SetForecast(f Forecast[float64]) { g.outside().forecastFloats(f) }

// MakeContinuous declares that an input of float64 varies between events, and then refresh is nil.
// For an output it is [Signal.MakeContinuous] outside, and refresh must bring the gate's value up to the current time.
func (g *Gate) MakeContinuous(refresh func()) {
	if g.Kind().Direction == Reads {
		g.varies, g.nested.unfollowed = true, true
		return
	}
	outside := g.outside()
	outside.MakeContinuous(func() {
		refresh()
		outside.setFrom(g.cell)
	})
}

// Continuous reports whether the gate's value varies between events. That of an output does if a solver inside
// moves it, or if it is a float64 that follows a continuous input directly and has no tag "discrete".
func (g *Gate) Continuous() bool {
	if g.Kind().Direction == Reads {
		return g.varies
	}
	if g.inner.signal.base().continuous {
		return true
	}
	g.nested.findFollowers()
	return g.follows && g.valueType().Kind() == reflect.Float64 && !g.inner.isDiscrete()
}

func (n *net) isDiscrete() bool {
	for _, pin := range n.ports {
		if g := pin.gate(); pin.tag.discrete || g != nil && pin == n.writer && g.inner.isDiscrete() {
			return true
		}
	}
	return false
}

// cureInSubsystem continues the advice to one who waits for a continuous net.
func (n *net) cureInSubsystem() string {
	if n.writer == nil {
		return ""
	}
	writer := n.writer.module
	if writer.nested != nil && writer.nested.underRoot() {
		return "; to feed an ODE with it, embed ode.Subsystem in " + writer.Path()
	}
	if i := slices.IndexFunc(n.readers, func(r *Pin) bool { return r.kind.MoC != nil && r.kind.MoC.Name == "ODE" }); i >= 0 {
		return "; to feed " + n.readers[i].Path() + " with it, embed ode.Subsystem in " + writer.Path() + ", or in the composite that this is a part of"
	}
	return ""
}

// gate returns the gate that p is the pin of, or nil.
func (p *Pin) gate() *Gate {
	if p.module.nested == nil {
		return nil
	}
	return p.port.(interface{ self() *Gate }).self()
}

func (g *Gate) self() *Gate { return g }

// isHeard reports whether a process is sensitive to the net, in its own kernel or in a subsystem that it enters.
func (n *net) isHeard() bool {
	return n.signal.base().awaited ||
		slices.ContainsFunc(n.readers, func(r *Pin) bool { return r.gate() != nil && r.gate().heard && r.module.cluster == n.home.root })
}

// collect takes an output's value from inside, and reports whether it has changed.
func (g *Gate) collect() bool {
	signal := g.inner.signal
	signal.sync()
	current, _ := signal.storage()
	changed := !signal.equalValues(g.cell, current)
	signal.copyValue(g.cell, current)
	return changed
}

// passage is what a gate, which does not know the type of its values, needs of a [Signal].
type passage interface {
	copyValue(to, from unsafe.Pointer)
	equalValues(a, b unsafe.Pointer) bool
	setFrom(value unsafe.Pointer)
	writeFrom(value unsafe.Pointer)
	forecastOutwards(g *Gate)
	forecastInwards(g *Gate)
	forecastFloats(Forecast[float64])
}

func (*Signal[T]) copyValue(to, from unsafe.Pointer)    { *(*T)(to) = *(*T)(from) }
func (*Signal[T]) equalValues(a, b unsafe.Pointer) bool { return *(*T)(a) == *(*T)(b) }
func (s *Signal[T]) setFrom(value unsafe.Pointer)       { s.Set(*(*T)(value)) }

func (s *Signal[T]) writeFrom(value unsafe.Pointer) {
	if v := *(*T)(value); v != s.state.next {
		s.Write(v)
	}
}

func (s *Signal[T]) forecastFloats(f Forecast[float64]) {
	at := func(t Time) T {
		value := f.At(t)
		return *(*T)(unsafe.Pointer(&value))
	}
	s.SetForecast(Forecast[T]{Horizon: f.Horizon, At: at, Replanned: f.Replanned})
}
