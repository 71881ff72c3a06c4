package ode

import (
	"reflect"
	"unsafe"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// reader is an [In] of any type, or an input of a subsystem.
type reader interface {
	// follow gives the port a pointer to the value that it reads.
	follow(source any)
	// lead makes the port the one that latches a net from outside, and returns what the net's other readers follow.
	lead(pin *kernel.Pin) (latched any)
	listen(pin *kernel.Pin) kernel.Trigger
	differs() bool
	latch()
}

// inPort is an [In] of any type.
type inPort interface {
	sample(pin *kernel.Pin, delay int) kernel.AnyPort
	latchedValue() reflect.Value
	// notice reports whether the value has changed since the last call.
	notice() bool
}

// writer is a writing port of any type.
type writer interface {
	bind(y *system, pin *kernel.Pin)
	storage() (pointer any)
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
	outPort       interface{ guessed() (pointer any) }
	heldPort      interface{ announce(*kernel.Pin) }
	emitter       interface{ emit() kernel.AnyPort }
)

func (p *In[T]) follow(source any) { p.source = source.(*T) }

func (p *In[T]) lead(pin *kernel.Pin) any {
	p.source, p.latched = &p.latched, kernel.InitialOf[T](pin)
	return p.source
}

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
func (p *output[T]) storage() any                    { return &p.value }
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
func (p *Out[T]) guessed() any                       { return &p.guess }

// asFloat is a conversion that Go allows for each such type, but not for a type parameter.
func asFloat[T ~float64](p *T) *float64 { return (*float64)(unsafe.Pointer(p)) }
