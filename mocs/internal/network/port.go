package network

import (
	"reflect"
	"unsafe"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// Scalar is what an [In] can carry. A bool counts as 0 or 1.
type Scalar interface{ ~float64 | ~bool }

// In is the body of a view's input port, which embeds it and adds the method Kind.
type In[T Scalar] struct{ kernel.Port[T] }

// Out is the body of a view's continuous output port.
type Out[T ~float64] struct {
	kernel.Port[T]
	current func() float64 `fmi:"-"`
	emitted T              // the sample last written under TDF
}

// Read returns the output's value: under DE the present one, under TDF that of the last sample.
func (p *Out[T]) Read() T { return T(p.current()) }

// Held is the body of a view's discrete output port.
type Held[T comparable] struct {
	kernel.Port[T]
	value T
}

// Write gives the output a new value. Call it in a handler.
func (p *Held[T]) Write(v T) { p.value = v }

// Read returns the value last written.
func (p *Held[T]) Read() T { return p.value }

// A Reader is a port that embeds an [In].
type Reader interface {
	kernel.AnyPort
	reader
}

type reader interface {
	listen(pin *kernel.Pin) (func() float64, kernel.Trigger)
	sample(pin *kernel.Pin) (func() float64, kernel.AnyPort)
	follow(writer kernel.AnyPort) func() float64
}

// A Writer is a port that embeds an [Out].
type Writer interface {
	kernel.AnyPort
	writer
}

type writer interface {
	show(pin *kernel.Pin, current func() float64)
	foretell(pin *kernel.Pin, d *deDriver, form int)
	offer(tap *kernel.Tap, pin *kernel.Pin)
	emit(current func() float64) (func(), kernel.AnyPort)
}

type holder interface {
	reset(pin *kernel.Pin)
	offer(tap *kernel.Tap, pin *kernel.Pin)
	announce(pin *kernel.Pin) func()
	emit() (func(), kernel.AnyPort)
}

var (
	_ reader = (*In[float64])(nil)
	_ writer = (*Out[float64])(nil)
	_ holder = (*Held[bool])(nil)
)

type output struct {
	port  Writer
	terms []Term
}

// Input returns the signal of an input port. Under DE it is constant between its changes. Under TDF it is
// a straight line between samples, unless it is a bool, is mapped or modulates: then it jumps at each sample.
// If an [Out] of the same cluster writes it, [System.Drive] uses that output's terms, with no delay.
func (s *System) Input(port Reader) Signal {
	net := kernel.PinOf(port).Joined()[0]
	if _, known := s.inputs[net]; !known {
		s.inputs[net] = s.addSignal(signal{origin: fromInput, input: port})
	}
	return s.inputs[net]
}

// Output makes a port show the sum of the terms. Each [Out] of the cluster needs one call.
func (s *System) Output(port Writer, terms ...Term) {
	s.outputs = append(s.outputs, output{port, terms})
}

func asNumber[T Scalar](source interface{ Read() T }) func() float64 {
	if reflect.TypeFor[T]().Kind() == reflect.Bool {
		return func() float64 {
			var off T
			if source.Read() == off {
				return 0
			}
			return 1
		}
	}
	return func() float64 {
		v := source.Read()
		return *(*float64)(unsafe.Pointer(&v)) // Go has no conversion for a type parameter that may be a bool.
	}
}

func (*In[T]) listen(pin *kernel.Pin) (func() float64, kernel.Trigger) {
	signal := kernel.SignalOf[T](pin)
	return asNumber[T](signal), signal
}

func (*In[T]) sample(pin *kernel.Pin) (func() float64, kernel.AnyPort) {
	proxy := new(tdf.In[T])
	proxy.Init(kernel.InitialOf[T](pin))
	return asNumber[T](proxy), proxy
}

func (*In[T]) follow(writer kernel.AnyPort) func() float64 {
	return asNumber(writer.(interface{ Read() T }))
}

func (p *Out[T]) show(pin *kernel.Pin, current func() float64) {
	signal := kernel.SignalOf[T](pin)
	p.current = current
	signal.MakeContinuous(func() { signal.Set(T(current())) })
}

func (*Out[T]) foretell(pin *kernel.Pin, d *deDriver, form int) {
	kernel.SignalOf[T](pin).SetForecast(kernel.Forecast[T]{
		Horizon: d.horizon, At: func(t kernel.Time) T { return T(d.valueAt(d.forms[form], t)) }, Replanned: d.replanned.Trigger,
	})
}

func (p *Out[T]) emit(current func() float64) (func(), kernel.AnyPort) {
	proxy := new(tdf.Out[T])
	p.current = current
	return func() {
		p.emitted = T(current())
		proxy.Write(p.emitted)
	}, proxy
}

func (p *Held[T]) reset(pin *kernel.Pin) { p.value = kernel.InitialOf[T](pin) }

func (p *Held[T]) announce(pin *kernel.Pin) func() {
	signal := kernel.SignalOf[T](pin)
	return func() { signal.Write(p.value) }
}

func (p *Held[T]) emit() (func(), kernel.AnyPort) {
	proxy := new(tdf.Out[T])
	proxy.Init(p.value)
	return func() { proxy.Write(p.value) }, proxy
}
