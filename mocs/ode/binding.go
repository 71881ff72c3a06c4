package ode

import (
	"reflect"
	"unsafe"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// reader is an [In] of any type.
type reader interface {
	// follow makes the port read a writer of the system or, if that runs later, the guess of its value.
	follow(w writer, early bool)
	// lead makes the port the one that latches a net from outside; join makes it read that port's value.
	lead(pin *kernel.Pin)
	join(leader reader)
	listen(pin *kernel.Pin) kernel.Trigger
	sample(pin *kernel.Pin, delay int) kernel.AnyPort

	differs() bool
	latch()
	latchedValue() reflect.Value
	// notice reports whether the value has changed since the last call.
	notice() bool
}

// writer is a writing port of any type.
type writer interface {
	bind(y *system, pin *kernel.Pin)
	emit() kernel.AnyPort
	publish()
	offer(tap *kernel.Tap, pin *kernel.Pin)
}

// variable is a continuous port of any type.
type variable interface {
	writer
	address() *float64
	show(pin *kernel.Pin, current func() float64)
	foretell(pin *kernel.Pin, d *deDriver, at func(kernel.Time) float64)
}

type (
	statePort     interface{ rateAt(*float64) }
	algebraicPort interface{ residualAt(*float64) }
	outPort       interface{ guessAddress() *float64 }
	heldPort      interface{ announce(*kernel.Pin) }
)

func (p *In[T]) follow(w writer, early bool) {
	if early {
		p.source = w.(interface{ guessed() *T }).guessed()
	} else {
		p.source = w.(interface{ storage() *T }).storage()
	}
}

func (p *In[T]) lead(pin *kernel.Pin) { p.source, p.latched = &p.latched, kernel.InitialOf[T](pin) }
func (p *In[T]) join(leader reader)   { p.source = leader.(interface{ shared() *T }).shared() }
func (p *In[T]) shared() *T           { return p.source }

func (p *In[T]) listen(pin *kernel.Pin) kernel.Trigger {
	signal := kernel.SignalOf[T](pin)
	p.outside = signal
	return signal
}

func (p *In[T]) sample(pin *kernel.Pin, delay int) kernel.AnyPort {
	proxy := new(tdf.In[T])
	proxy.Init(kernel.InitialOf[T](pin))
	proxy.SetDelay(delay)
	p.outside = proxy
	return proxy
}

func (p *In[T]) differs() bool               { return p.latched != p.outside.Read() }
func (p *In[T]) latch()                      { p.latched = p.outside.Read() }
func (p *In[T]) latchedValue() reflect.Value { return reflect.ValueOf(&p.latched).Elem() }

func (p *In[T]) notice() bool {
	changed := p.seen != *p.source
	p.seen = *p.source
	return changed
}

// output is what all writing ports share.
type output[T comparable] struct {
	kernel.Port[T]
	value   T
	system  *system               `fmi:"-"`
	outside interface{ Write(T) } `fmi:"-"`
}

func (p *output[T]) bind(y *system, pin *kernel.Pin) { p.system, p.value = y, kernel.InitialOf[T](pin) }
func (p *output[T]) storage() *T                     { return &p.value }
func (p *output[T]) publish()                        { p.outside.Write(p.value) }

func (p *output[T]) emit() kernel.AnyPort {
	proxy := new(tdf.Out[T])
	proxy.Init(p.value)
	p.outside = proxy
	return proxy
}

func (p *Held[T]) announce(pin *kernel.Pin) { p.outside = kernel.SignalOf[T](pin) }

// continuous is what the ports share whose values vary between events.
type continuous[T ~float64] struct{ output[T] }

func (p *continuous[T]) address() *float64 { return asFloat(&p.value) }

func (p *continuous[T]) show(pin *kernel.Pin, current func() float64) {
	signal := kernel.SignalOf[T](pin)
	signal.MakeContinuous(func() { signal.Set(T(current())) })
}

func (p *State[T]) rateAt(rate *float64)             { p.rate = rate }
func (p *Algebraic[T]) residualAt(residual *float64) { p.residual = residual }
func (p *Out[T]) guessed() *T                        { return &p.guess }
func (p *Out[T]) guessAddress() *float64             { return asFloat(&p.guess) }

// asFloat is a conversion that Go allows for each such type, but not for a type parameter.
func asFloat[T ~float64](p *T) *float64 { return (*float64)(unsafe.Pointer(p)) }
