package de

import "github.com/fmugen/fmugen/kernel"

// A Trigger wakes methods. It is a pointer to a port, which triggers when its value changes,
// a pointer to an [Event], or an edge from [Rising] or [Falling].
type Trigger = kernel.Trigger

// An Event is a trigger that methods notify themselves: at once, in the next delta cycle, or after a delay.
// Declare it as a field of a module.
type Event = kernel.Event

// In reads a signal.
type In[T comparable] struct {
	kernel.Port[T]
	signal *kernel.Signal[T] `fmi:"-"`
}

// Kind implements [kernel.AnyPort].
func (*In[T]) Kind() kernel.Kind { return kernel.Kind{MoC: MoC, Direction: kernel.Reads} }

func (p *In[T]) bind(_ *kernel.Cluster, pin *kernel.Pin) { p.signal = kernel.SignalOf[T](pin) }

// Read returns the signal's current value.
func (p *In[T]) Read() T { return p.signal.Read() }

// Out writes a signal.
type Out[T comparable] struct {
	kernel.Port[T]
	signal *kernel.Signal[T] `fmi:"-"`
}

// Kind implements [kernel.AnyPort].
func (*Out[T]) Kind() kernel.Kind { return kernel.Kind{MoC: MoC, Direction: kernel.Writes} }

func (p *Out[T]) bind(_ *kernel.Cluster, pin *kernel.Pin) { p.signal = kernel.SignalOf[T](pin) }

// Write gives the signal a value from the next delta cycle on. Of several writes in one cycle the last stands.
func (p *Out[T]) Write(v T) { p.signal.Write(v) }

// Read returns the signal's current value, which a Write in this delta cycle has not changed yet.
func (p *Out[T]) Read() T { return p.signal.Read() }

// Tick makes a clock output tick.
func Tick(clock *Out[kernel.Ticks]) { clock.Write(clock.Read() + 1) }

// Rising returns the trigger of a Boolean port turning true.
func Rising(port kernel.PortOf[bool]) Trigger { return kernel.Edge(port, true) }

// Falling returns the trigger of a Boolean port turning false.
func Falling(port kernel.PortOf[bool]) Trigger { return kernel.Edge(port, false) }
