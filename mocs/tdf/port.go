package tdf

import (
	"fmt"

	"github.com/fmugen/fmugen/kernel"
)

const impossibleRate = "the rate is %d; give one from 1 to %d"

// endpoint is the part of a port that does not depend on the type of its samples.
type endpoint struct {
	actor  *actor
	rate   int64
	offset int64 // the number, on the net, of the first activation's first sample
	delay  int64
	rated  bool
	pin    *kernel.Pin
	links  []*link // of an output

	variable *variableRate // nil if the rate is fixed
}

// SetRate says how many samples the port passes in one activation; without it, one.
// Call it in New, Calculate or Setup. After [Setup.VaryRate], a call during the run gives the rate of the next period.
func (e *endpoint) SetRate(n int) {
	if e.actor == nil || e.variable == nil {
		e.mustKeep(e.rate, n, "rate", ", or pass the port to VaryRate in Setup")
		e.rate, e.rated = int64(n), true
		return
	}
	if n < 1 || n > maxSamples {
		panic(&kernel.Fault{Path: e.pin.Path(), Message: fmt.Sprintf(impossibleRate, n, maxSamples)})
	}
	e.variable.wanted = int64(n)
}

// Rate returns how many samples the port passes in the current activation. It works from Start on.
func (e *endpoint) Rate() int {
	if e.variable != nil {
		return int(e.variable.current)
	}
	return int(e.rate)
}

// SetDelay puts n samples of the initial value before those that pass through the port.
// Call it in New, Calculate or Setup.
func (e *endpoint) SetDelay(n int) {
	e.mustKeep(e.delay, n, "delay", "")
	e.delay = int64(n)
}

// mustKeep lets Calculate repeat a setting when parameters are tuned, but not change it.
func (e *endpoint) mustKeep(old int64, n int, what, otherCure string) {
	if e.actor != nil && old != int64(n) {
		panic(&kernel.Fault{Path: e.pin.Path(), Message: "the " + what +
			" cannot change once the model is elaborated; derive it from fixed parameters only" + otherCure})
	}
}

func (e *endpoint) end() *endpoint { return e }

// position is the number of the first sample of the current activation, or between activations of the next.
func (e *endpoint) position() int64 { return e.actor.fired*e.rate + e.offset }

// In reads samples. If the net is written outside the cluster, it samples that signal;
// a sample taken at the instant of a change has the old value.
type In[T comparable] struct {
	kernel.Port[T]
	endpoint `fmi:"-"`
	buffer   *buffer[T] `fmi:"-"`
	initial  *T         `fmi:"-"`
}

// Kind implements [kernel.AnyPort].
func (*In[T]) Kind() kernel.Kind { return kernel.Kind{MoC: MoC, Direction: kernel.Reads} }

// Init gives the value of the port's own delay samples, and that of the net at the start if its writer gives none.
// Call it in New or Calculate.
func (p *In[T]) Init(v T) {
	p.Port.Init(v)
	if p.actor == nil {
		p.initial = new(v)
	}
}

// Read returns the first sample of the activation.
func (p *In[T]) Read() T { return p.buffer.samples[p.actor.fired*p.rate+p.offset-p.buffer.first] }

// At returns sample i of the activation, for i below the rate.
func (p *In[T]) At(i int) T {
	return p.buffer.samples[p.actor.fired*p.rate+p.offset-p.buffer.first:][:p.rate][i]
}

// Block returns the samples of all activations that the current call stands for; in Process, that is one.
// The slice is shared with other readers: do not change it, and do not keep it.
func (p *In[T]) Block() []T {
	n := p.actor.block * p.rate
	return p.buffer.samples[p.actor.fired*p.rate+p.offset-p.buffer.first:][:n:n]
}

// Out writes samples. A sample that is not written has the zero value.
// Readers outside the cluster see each sample at its own time, one delta cycle late.
type Out[T comparable] struct {
	kernel.Port[T]
	endpoint `fmi:"-"`
	buffer   *buffer[T] `fmi:"-"`
	probed   T          // the last sample, if a monitor sees it; in a subsystem that reads it again after a rollback
}

// Kind implements [kernel.AnyPort].
func (*Out[T]) Kind() kernel.Kind { return kernel.Kind{MoC: MoC, Direction: kernel.Writes} }

// Write sets the first sample of the activation.
func (p *Out[T]) Write(v T) { p.buffer.samples[p.actor.fired*p.rate+p.offset-p.buffer.first] = v }

// Set sets sample i of the activation, for i below the rate.
func (p *Out[T]) Set(i int, v T) {
	p.buffer.samples[p.actor.fired*p.rate+p.offset-p.buffer.first:][:p.rate][i] = v
}

// Block returns the samples to fill for all activations that the current call stands for; in Process, that is one.
// They start as zero. Do not keep the slice.
func (p *Out[T]) Block() []T {
	n := p.actor.block * p.rate
	return p.buffer.samples[p.actor.fired*p.rate+p.offset-p.buffer.first:][:n:n]
}
