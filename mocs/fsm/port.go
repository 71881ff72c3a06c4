package fsm

import "github.com/fmugen/fmugen/kernel"

// In reads a signal, which may be continuous.
type In[T comparable] struct {
	kernel.Port[T]
	stirred  bool // it has changed or jumped since outputs last followed it
	terminal `fmi:"-"`
	signal   *kernel.Signal[T] `fmi:"-"`
	moves    bool              `fmi:"-"` // it is continuous
}

// Kind implements [kernel.AnyPort].
func (*In[T]) Kind() kernel.Kind { return kernel.Kind{MoC: MoC, Direction: kernel.Reads} }

// Read returns the signal's value: now or, while a crossing is being located, at the trial time.
func (p *In[T]) Read() T {
	if p.moves {
		m := p.machine
		if m.mustNotSample(p.pin); m.measuring {
			p.mustHaveForecast()
		}
		if m.trying {
			return p.at(m.trial)
		}
	}
	return p.signal.Read()
}

// Out is a discrete output, which keeps its value until an action writes it or [Forward] changes it.
type Out[T comparable] struct{ output[T] }

// Kind implements [kernel.AnyPort].
func (*Out[T]) Kind() kernel.Kind { return kernel.Kind{MoC: MoC, Direction: kernel.Writes} }

// Write gives the output a value, which others see in the next delta cycle. Call it in an action.
func (p *Out[T]) Write(v T) {
	p.mustBeActing()
	p.set(v)
}

// Read returns the value last written.
func (p *Out[T]) Read() T { return p.value }

// Flow is a continuous output. It follows the input that an active state gives it with [Forward], and otherwise holds its value.
type Flow[T ~float64] struct {
	output[T]
	replanned kernel.LazyEvent `fmi:"-"`
	busy      bool             `fmi:"-"` // it is asking its source
}

// Kind implements [kernel.AnyPort].
func (*Flow[T]) Kind() kernel.Kind { return kernel.Kind{MoC: MoC, Direction: kernel.Writes} }

// Write gives the value that the output holds while it follows no input. Call it in an action.
func (p *Flow[T]) Write(v T) {
	p.mustBeActing()
	p.value = v
	p.replanned.NotifyDelta()
}

// Read returns the output's value. In an action that is the one from just before the transition.
func (p *Flow[T]) Read() T {
	if in := p.source(); in != nil {
		return in.Read()
	}
	return p.value
}

// Mode is an output that shows the innermost active state. As a string it is the state's path, such as "on.heating".
// As a number it counts the innermost states from 1, from top to bottom as in an outline; an enumeration can name them.
type Mode[T ~string | ~int | ~int32 | ~int64] struct {
	output[T]
	values []T `fmi:"-"` // by state
}

// Kind implements [kernel.AnyPort].
func (*Mode[T]) Kind() kernel.Kind { return kernel.Kind{MoC: MoC, Direction: kernel.Writes} }

// Read returns the mode. In an action that is the one from before the transition.
func (p *Mode[T]) Read() T { return p.value }

// Forward makes an output follow an input while the state is active: this is how the refinements of several states share an output.
// The output is an [Out] or, for a continuous input, a [Flow]. An inner state's choice prevails. Call it in Setup.
func Forward[T comparable](state *State, from *In[T], to kernel.PortOf[T]) {
	m := state.machine
	m.mustBeOpen()
	out, ok := to.(interface{ follower() *output[T] })
	if !ok || from.machine != m || out.follower().machine != m {
		m.failf("Forward takes an fsm.In, and an fsm.Out or fsm.Flow, of the machine itself; give the addresses of such fields")
	}
	out.follower().addSource(state, from)
}
