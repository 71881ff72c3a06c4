package ode

import "github.com/fmugen/fmugen/kernel"

// In reads a value. One that comes from outside the system is constant between its changes.
type In[T comparable] struct {
	kernel.Port[T]
	latched T                     // the value from outside that the solver is working with
	seen    T                     // the value that OnChange has last reacted to
	source  *T                    `fmi:"-"`
	outside interface{ Read() T } `fmi:"-"`
}

// Kind implements [kernel.AnyPort].
func (*In[T]) Kind() kernel.Kind { return kernel.Kind{MoC: MoC, Direction: kernel.Reads} }

// Read returns the input's value.
func (p *In[T]) Read() T { return *p.source }

// Out is a continuous output, which Derive computes. Where Derive does not write it, it has its initial value.
type Out[T ~float64] struct {
	continuous[T]
	guess T // what modules read that must run before the writer
}

// Kind implements [kernel.AnyPort].
func (*Out[T]) Kind() kernel.Kind { return kernel.Kind{MoC: MoC, Direction: kernel.Writes} }

// Write gives the output's value. Call it in Derive.
func (p *Out[T]) Write(v T) { p.value = v }

// Read returns what Derive has written.
func (p *Out[T]) Read() T { return p.value }

// State is a variable that the solver integrates, from the value given with Init. Other modules can read it.
type State[T ~float64] struct {
	continuous[T]
	rate *float64 `fmi:"-"`
}

// Kind implements [kernel.AnyPort].
func (*State[T]) Kind() kernel.Kind {
	return kernel.Kind{MoC: MoC, Direction: kernel.Writes, Internal: true}
}

// Read returns the state's value.
func (p *State[T]) Read() T { return p.value }

// SetRate gives the change of the state per second. Call it in Derive; without it, the rate is zero.
func (p *State[T]) SetRate(rate float64) { *p.rate = rate }

// Set makes the state jump. Call it in a handler.
func (p *State[T]) Set(v T) {
	p.system.checkJump(p, isFinite(float64(v)))
	p.value = v
}

// Algebraic is a variable that the solver chooses so that all residuals of the system are zero.
// The value given with Init is the first guess. Other modules can read it.
type Algebraic[T ~float64] struct {
	continuous[T]
	residual *float64 `fmi:"-"`
}

// Kind implements [kernel.AnyPort].
func (*Algebraic[T]) Kind() kernel.Kind {
	return kernel.Kind{MoC: MoC, Direction: kernel.Writes, Internal: true}
}

// Read returns the variable's value.
func (p *Algebraic[T]) Read() T { return p.value }

// SetResidual adds the equation 0 = residual, which need not contain this variable. Call it in Derive.
func (p *Algebraic[T]) SetResidual(residual float64) { *p.residual = residual }

// Held is a discrete output, which keeps its value between events. DE modules can be sensitive to it.
type Held[T comparable] struct{ output[T] }

// Kind implements [kernel.AnyPort].
func (*Held[T]) Kind() kernel.Kind { return kernel.Kind{MoC: MoC, Direction: kernel.Writes} }

// Write gives the output a new value. Call it in a handler.
func (p *Held[T]) Write(v T) {
	p.system.checkJump(p, v == v) // Only a NaN differs from itself.
	p.value = v
}

// Read returns the value last written.
func (p *Held[T]) Read() T { return p.value }
