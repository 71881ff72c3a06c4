package tdf

import (
	"fmt"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

// Setup is where a module gives its step. It is valid only during the module's method Setup.
type Setup struct {
	actor    *actor
	timebase *timebase
}

// MoC tells the kernel that a module with this Setup belongs to TDF, even if it has no ports.
func (*Setup) MoC() *kernel.MoC { return MoC }

// subject returns the module's actor, and refuses a Setup that has been kept for later.
func (s *Setup) subject() *actor {
	if s.actor == nil {
		panic(&kernel.Fault{Message: "its tdf.Setup is used after its method Setup has returned; " +
			"to change the timing during the run, keep what s.Pacing() returns, and call its methods"})
	}
	return s.actor
}

// SetStep gives the time between two activations of the module. A port's samples are step/rate apart.
func (s *Setup) SetStep(step unit.Time) {
	exactStep(step)
	s.subject().givenStep = step
}

// exactStep refuses an impossible step.
func exactStep(step unit.Time) kernel.Time {
	exact := kernel.TimeOf(step)
	if !(kernel.Time{}).Before(exact) || exact == kernel.Forever() {
		panic(&kernel.Fault{Message: fmt.Sprintf("the step is %g s; give one that is finite and above zero", float64(step))})
	}
	return exact
}

// Timing returns the module's clock, to be kept in a field. It works from Start on.
func (s *Setup) Timing() *Timing {
	s.subject().timed = true
	return &Timing{s.actor, s.timebase}
}

// Timing tells a module the time of its activations.
type Timing struct {
	actor    *actor    `fmi:"-"`
	timebase *timebase `fmi:"-"`
}

// Step returns the time between two activations, unless a [Pacing] asks for another.
func (t *Timing) Step() kernel.Time { return t.timebase.span(t.step()) }

// Elapsed returns the time from the module's previous activation to [Timing.Now]; at the first, the step.
// It differs from the step only if that [Timing.Varies], and can be zero if the module is [Timing.Woken].
func (t *Timing) Elapsed() kernel.Time {
	if t.actor.varies && t.actor.fired == 0 {
		return t.timebase.start.Sub(t.actor.previous)
	}
	return t.Step()
}

// Varies reports whether the time between the module's activations can change during the run.
func (t *Timing) Varies() bool { return t.actor.varies }

// Woken reports whether [Timing.Now] is the instant of an input's change that a module of the cluster has waited for.
func (t *Timing) Woken() bool { return t.timebase.woken && t.actor.fired == 0 }

// Now returns the time of the current activation, which is that of its first samples.
// In ProcessBlock it is the time of the block's first activation.
func (t *Timing) Now() kernel.Time { return t.timebase.at(t.tick()) }

// Block returns the time of each activation that the current call stands for. Do not keep the slice.
func (t *Timing) Block() []unit.Time {
	return t.timebase.series(t.tick(), t.actor.step, t.actor.block)
}

func (t *Timing) tick() int64 { return t.actor.fired * t.step() }

func (t *Timing) step() int64 {
	if t.actor.step == 0 {
		panic(&kernel.Fault{Message: "the step is not known yet in Setup; ask for it in a method Start()"})
	}
	return t.actor.step
}
