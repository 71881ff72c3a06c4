package sr

import (
	"fmt"

	"github.com/fmugen/fmugen/kernel"
)

type status uint8

const (
	absent status = iota
	present
	unknown
)

// cell is a signal in one tick. Unless it is present, value is the last that it had.
type cell[T comparable] struct {
	status status
	value  T
}

func (c cell[T]) String() string {
	return [...]string{absent: "absent", present: fmt.Sprint(c.value), unknown: "unknown"}[c.status]
}

// need says when a block needs an input.
type need uint8

const (
	strict    need = iota // before React
	nonStrict             // whenever it is known
	delayed               // in Commit
)

// inlet is the part of an [In] that does not depend on its type.
type inlet struct {
	pin    *kernel.Pin
	block  *block
	writer writer // nil for a signal from outside
	need   need
	event  bool // it is present only in the ticks that it causes
}

// outlet is the same of an [Out].
type outlet struct {
	pin     *kernel.Pin
	block   *block
	readers []*inlet // without the delayed ones
}

// reader is an [In] of any type.
type reader interface {
	end() *inlet
	bind()
	fire()
	forget()
	// take samples the signal from outside.
	take()
}

// writer is an [Out] of any type.
type writer interface {
	end() *outlet
	bind()
	offer(tap *kernel.Tap)
	forget()
	isKnown() bool
	// held returns a pointer to the last value that was present.
	held() any
	// publish shows readers what React has written, and reports whether that is news.
	publish(final bool) bool
	settle()
}

func (in *inlet) end() *inlet    { return in }
func (out *outlet) end() *outlet { return out }

func (in *inlet) failUnknown() {
	if in.need == delayed {
		in.block.system.cluster.Failf(in.pin.Path(), "React reads this input, which Setup has declared Delayed; read it in Commit")
	}
	in.block.system.cluster.Failf(in.pin.Path(), "it is read before it is known; a non-strict block must ask Known first")
}

func (out *outlet) mustBeReacting() {
	if y := out.block.system; y.reacting != out.block {
		y.cluster.Failf(out.pin.Path(), "it is written outside its block's React; keep the value in a field, and write it there")
	}
}

func (p *In[T]) bind() {
	p.source, p.sample.value = &p.sample, kernel.InitialOf[T](p.pin)
	switch w := p.writer.(type) {
	case nil:
		p.outside = kernel.SignalOf[T](p.pin).Read
	case *gateOut:
		value := w.held().(*T)
		p.outside, w.samplers = func() T { return *value }, append(w.samplers, p)
	default:
		p.source = w.(interface{ shown() *cell[T] }).shown()
	}
}

func (p *In[T]) fire()   { p.fired = true }
func (p *In[T]) forget() { p.sample.status = unknown }

func (p *In[T]) take() {
	if p.sample = (cell[T]{present, p.outside()}); p.event && !p.fired {
		p.sample.status = absent
	}
	p.fired = false
}

func (p *Out[T]) bind() {
	p.settled.value = kernel.InitialOf[T](p.pin)
	p.pin.Module().NoteDiscrete(&p.settled.value)
	if p.known = p.settled; p.pin.Exported() {
		p.outside = kernel.SignalOf[T](p.pin)
	}
}

func (p *Out[T]) offer(tap *kernel.Tap) {
	kernel.TapPin(tap, p.pin, &p.settled.value)
	tap.AddQuantity(p.pin.Path()+"_present", func() float64 { return float64(p.settled.status) })
}

func (p *Out[T]) shown() *cell[T] { return &p.known }
func (p *Out[T]) held() any       { return &p.known.value }
func (p *Out[T]) isKnown() bool   { return p.known.status != unknown }
func (p *Out[T]) forget()         { p.known.status, p.written.status = unknown, unknown }

func (p *Out[T]) publish(final bool) bool {
	written := p.written
	p.written.status = unknown
	switch {
	case written.status == unknown && final:
		written.status = absent
	case written.status == present && written.value != written.value: // Only a NaN differs from itself.
		p.block.system.cluster.Failf(p.pin.Path(), "the value is not a number (NaN)")
	}
	if written.status != present {
		written.value = p.known.value
	}
	if p.known.status == unknown {
		p.known = written
		return written.status != unknown
	}
	if written != p.known {
		p.failNotMonotonic(written)
	}
	return false
}

func (p *Out[T]) failNotMonotonic(written cell[T]) {
	p.block.system.cluster.Failf(p.pin.Path(), "its block is not monotonic: React made it %v and then, knowing more inputs, %v; "+
		"write an output only when no unknown input can change it, write it again in each later call, and change state only in Commit", p.known, written)
}

func (p *Out[T]) settle() {
	if p.settled = p.known; p.outside != nil && p.known.status == present {
		p.outside.Write(p.known.value)
	}
}
