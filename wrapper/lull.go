package wrapper

import (
	"slices"

	"gonum.org/v1/gonum/unit"
)

// hasLulls reports whether C may take the steps in which nothing is due.
// The entries tell C which inputs are unheard with the default parameters, and others may make the model listen.
func (i *Instance) hasLulls() bool {
	surprises := func(v *variable) bool { return v.isUnheard() && i.live(v) != nil && !i.live(v).Unheard() }
	return i.run.sim.HasLulls() && !i.settings.Intermediate && !slices.ContainsFunc(i.catalog.variables, surprises)
}

func (v *variable) isUnheard() bool { return v.source != nil && v.source.Unheard() }

// offerLull follows a step that has reached its target, and has nothing to report.
// While offers go unused they are made seldom, and several in a row, since one may fall just before an event.
func (i *Instance) offerLull() {
	if i.stepsSinceLull++; i.stepsSinceLull%32 <= 2 && i.run.hasLulls {
		i.beginLull()
	}
}

func (i *Instance) beginLull() {
	l := &i.window.Lull
	i.run.sim.BeginLull(l)
	l.Until, i.window.InLull = min(l.Until, i.stop), true
}

// EndLull takes in the steps that C has taken through the [Window], and forbids more until the next [Instance.DoStep].
// Whoever lets C take steps calls this before any other method.
func (i *Instance) EndLull() {
	if i.window.InLull = false; i.window.Lull.Step != 0 {
		i.catchUp()
	}
}

func (i *Instance) catchUp() {
	i.run.sim.EndLull(&i.window.Lull, unit.Time(i.Time()))
	i.window.Lull.Step, i.stepsSinceLull = 0, 0
}
