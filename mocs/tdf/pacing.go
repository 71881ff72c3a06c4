package tdf

import (
	"fmt"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

// Pacing lets a module choose when it runs next. Its methods may be called only in Process and ProcessBlock.
//
// Requests take effect when the cluster's period is over, and the earliest of all modules starts the next.
// If all rates are one, a period is one activation of each module.
type Pacing struct {
	request request
	timing  Timing           `fmi:"-"`
	inputs  []kernel.AnyPort `fmi:"-"`
	wakers  []holder         `fmi:"-"`
}

type request struct {
	at              kernel.Time
	timed, onChange bool        // They hold for one period.
	step            kernel.Time // It stands; zero until one is set.
}

// Pacing makes the cluster's timing dynamic, and returns the module's say in it, to be kept in a field.
// The inputs are those for [Pacing.NextOnChange]; the cluster's outputs depend directly on them.
func (s *Setup) Pacing(inputs ...kernel.AnyPort) *Pacing {
	a := s.subject()
	if a.pacing == nil {
		a.pacing, a.accepts = &Pacing{timing: *s.Timing()}, true
	}
	a.pacing.inputs = append(a.pacing.inputs, inputs...)
	return a.pacing
}

// NextAt asks for the next activation at the time t, or with [kernel.Forever] for none. Of several calls the last stands.
func (p *Pacing) NextAt(t kernel.Time) {
	if now := p.now(); !now.Before(t) {
		panic(&kernel.Fault{Message: fmt.Sprintf("its activation at %v asks for the next at %v; ask for a later time", now, t)})
	}
	p.request.at, p.request.timed = t, true
}

// NextAfter is [Pacing.NextAt] for a delay after this activation, or after the last of a block.
func (p *Pacing) NextAfter(delay unit.Time) {
	if !(delay > 0) {
		panic(&kernel.Fault{Message: fmt.Sprintf("it asks for its next activation after %g s; give a delay above zero", float64(delay))})
	}
	p.NextAt(p.now().Add(kernel.TimeOf(delay)))
}

// NextOnChange asks for the next activation when one of the inputs given to [Setup.Pacing] differs from its last sample.
// That activation sees the new value. A time that the module asks for as well is a timeout.
func (p *Pacing) NextOnChange() {
	p.mustBeActive()
	if len(p.wakers) == 0 {
		panic(&kernel.Fault{Message: "NextOnChange has no input to wait for; name it in Setup, as in s.Pacing(&m.In)"})
	}
	p.request.onChange = true
}

// SetStep gives the module's step from now on, in place of all steps given in a Setup. If several modules have set one,
// the shortest period counts. The step is also the module's request whenever it makes no other.
func (p *Pacing) SetStep(step unit.Time) {
	p.mustBeActive()
	p.request.step = exactStep(step)
}

func (p *Pacing) mustBeActive() {
	if !p.timing.timebase.running {
		panic(&kernel.Fault{Message: "its Pacing is used outside an activation; make the request in Process"})
	}
}

// now returns the time of the last activation that the current call stands for.
func (p *Pacing) now() kernel.Time {
	p.mustBeActive()
	a := p.timing.actor
	return p.timing.timebase.at((a.fired + a.block - 1) * a.step)
}

// wanted returns when the module wants the next period to start, if it has a wish.
func (p *Pacing) wanted() (t kernel.Time, wishes bool) {
	switch r := &p.request; {
	case r.timed:
		return r.at, true
	case r.onChange:
		return kernel.Forever(), true
	default:
		return p.timing.actor.previous.Add(r.step), r.step != kernel.Time{}
	}
}

// alerted reports whether an input that the module waits for has changed.
func (p *Pacing) alerted() bool {
	for i := 0; p.request.onChange && i < len(p.wakers); i++ {
		if p.wakers[i].changed() {
			return true
		}
	}
	return false
}
