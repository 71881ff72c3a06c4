package kernel

import (
	"math"
	"structs"

	"gonum.org/v1/gonum/unit"
)

// A Lull is a time in which nothing happens in the model, so that a host can step through it without calling the Sim.
// It may step from t to a later t' if t' + 0.011 × (t' - t) < Until. It must then set Step to t' - t, and add
// 1.2e-16 × max(|t'|, Start) + 1/7056e15 to Drift. Before any other use of the Sim it calls [Sim.EndLull].
// It may put off setting inputs that are [Variable.Unheard] until then.
type Lull struct {
	_                         structs.HostLayout
	Until, Start, Step, Drift float64
}

// HasLulls reports whether all that happens in the model is an event of the root scheduler.
func (s *Sim) HasLulls() bool {
	return len(s.followers)+len(s.continuous) == 0 && s.monitoring == nil && s.pacers == nil
}

// BeginLull may follow an [Sim.AdvanceTo] that has reached its target, if the Sim has lulls.
func (s *Sim) BeginLull(l *Lull) {
	p, sc := &s.progress, &s.scheduler
	start := math.Abs(float64(s.options.Start))
	until := float64(p.target) + sc.timed.earliest().secondsAfter(sc.now)
	// The margin covers the rounding of this sum, and the part of the slack that does not depend on the step.
	l.Until = until - float64(5e-14*(math.Abs(until)+start)) - 1e-18
	l.Start, l.Step, l.Drift = start, 0, p.drift
}

// EndLull leaves the Sim as if it had taken the host's steps, the last of which has ended at t.
func (s *Sim) EndLull(l *Lull, t unit.Time) {
	s.progress.target, s.progress.step, s.progress.drift = t, l.Step, l.Drift
	if reached := TimeOf(t); s.scheduler.now.Before(reached) {
		s.scheduler.now = reached
	}
}

// Unheard reports whether v is an input whose changes wake no process and show in no other variable.
func (v *Variable) Unheard() bool {
	for i := range v.cells {
		if !v.isUnheard(i) {
			return false
		}
	}
	return v.Role == Input && v.cells != nil
}
