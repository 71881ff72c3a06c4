package sr

import "github.com/fmugen/fmugen/kernel"

// In reads a signal. One that comes from outside the connected blocks is sampled, and so is present in every tick,
// unless it is named in [Setup.On].
type In[T comparable] struct {
	kernel.Port[T]
	sample  cell[T] // of a signal from outside
	fired   bool    // it has caused the tick that is due
	inlet   `fmi:"-"`
	source  *cell[T] `fmi:"-"`
	outside func() T `fmi:"-"`
}

// Kind implements [kernel.AnyPort].
func (*In[T]) Kind() kernel.Kind { return kernel.Kind{MoC: MoC, Direction: kernel.Reads} }

// Known reports whether it is settled yet if the signal is present. Only the React of a non-strict block has to ask.
func (p *In[T]) Known() bool {
	return p.source.status != unknown && (p.need != delayed || !p.block.system.solving)
}

// Present reports whether the signal has a value in this tick. It is an error to ask before that is [In.Known].
func (p *In[T]) Present() bool {
	p.mustBeKnown()
	return p.source.status == present
}

// Read returns the signal's value or, if it is absent, the last that it had. It is an error to ask before it is [In.Known].
func (p *In[T]) Read() T {
	p.mustBeKnown()
	return p.source.value
}

func (p *In[T]) mustBeKnown() {
	if !p.Known() {
		p.failUnknown()
	}
}

// Out writes a signal. It is absent in a tick in which React has seen all inputs and has not written it.
type Out[T comparable] struct {
	kernel.Port[T]
	settled cell[T] // as the last fixed point has left it
	known   cell[T] // as readers see it
	written cell[T] `fmi:"-"` // by the latest call of React
	outlet  `fmi:"-"`
	outside *kernel.Signal[T] `fmi:"-"`
}

// Kind implements [kernel.AnyPort].
func (*Out[T]) Kind() kernel.Kind { return kernel.Kind{MoC: MoC, Direction: kernel.Writes} }

// Write makes the signal present with a value. Call it in React. Of several writes in one call the last stands.
func (p *Out[T]) Write(v T) {
	p.mustBeReacting()
	p.written = cell[T]{present, v}
}

// WriteAbsent makes the signal absent. A non-strict block uses it to say so before it knows all its inputs.
func (p *Out[T]) WriteAbsent() {
	p.mustBeReacting()
	p.written.status = absent
}

// Present reports whether the signal was present: in React in the tick before, and from Commit on in this one.
func (p *Out[T]) Present() bool { return p.settled.status == present }

// Read returns the last value that was present: in React before this tick, and from Commit on in this one too.
func (p *Out[T]) Read() T { return p.settled.value }
