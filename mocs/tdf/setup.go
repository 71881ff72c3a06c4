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

// SetStep gives the time between two activations of the module. A port's samples are step/rate apart.
func (s *Setup) SetStep(step unit.Time) {
	if exact := kernel.TimeOf(step); !(kernel.Time{}).Before(exact) || exact == kernel.Forever() {
		panic(&kernel.Fault{Message: fmt.Sprintf("the step is %g s; give one that is finite and above zero", float64(step))})
	}
	s.actor.givenStep = step
}

// Timing returns the module's clock, to be kept in a field. It works from Start on.
func (s *Setup) Timing() *Timing { return &Timing{s.actor, s.timebase} }

// Timing tells a module the time of its activations.
type Timing struct {
	actor    *actor    `fmi:"-"`
	timebase *timebase `fmi:"-"`
}

// Step returns the time between two activations.
func (t *Timing) Step() kernel.Time { return t.timebase.span(t.step()) }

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
