package bg

import (
	"slices"
	"strings"
)

// A rule says which causalities an element allows.
type rule uint8

const (
	givesEffort   rule = iota // Se
	givesFlow                 // Sf
	prefersEffort             // C, which then integrates
	prefersFlow               // I, likewise
	indifferent               // R
	transforms                // It sets the effort of exactly one side.
	gyrates                   // It sets both efforts or neither.
	commonEffort              // Exactly one bond brings the effort.
	commonFlow                // Exactly one bond brings the flow.
	observes                  // It has no bonds.
)

// assignCausality is the sequential procedure: sources, then stores, then what is left, each spread as far as it is forced.
// It reports whether the sources agree.
func assignCausality(vertices []*vertex) bool {
	var a assignment
	for _, v := range vertices {
		if v.rule == givesEffort || v.rule == givesFlow {
			a.set(v.ends[0], v.rule == givesEffort, v)
		}
	}
	if v := a.spread(); v != nil {
		v.reportConflict()
		return false
	}
	for _, v := range vertices {
		if v.rule == prefersEffort || v.rule == prefersFlow {
			a.choose(v.ends[0], v.rule == prefersEffort, v)
		}
	}
	for _, b := range inOrder(vertices) {
		a.choose(end{b, true}, true, b.head)
	}
	return true
}

// An assignment lists the bonds that the latest choice has fixed.
type assignment struct{ fixed []*bond }

func (a *assignment) set(e end, setsEffort bool, origin *vertex) {
	if !e.assigned {
		e.headSetsEffort, e.origin = setsEffort == e.isHead, origin
		e.count(1)
		a.fixed = append(a.fixed, e.bond)
	}
}

// count enters the bond's causality in the tallies of both its elements, or with -1 takes it back.
func (b *bond) count(change int) {
	b.assigned = change > 0
	for i, v := range [2]*vertex{b.tail, b.head} {
		if v.open -= change; v.isStrong(end{b, i == 1}) {
			v.strong += change
		}
	}
}

// choose takes the preferred causality unless it leads to a conflict. In a loop of junctions the other may do so too,
// though the equations have a solution; the solver, which needs no causality, then has the last word.
func (a *assignment) choose(e end, setsEffort bool, origin *vertex) {
	a.fixed = a.fixed[:0]
	if a.set(e, setsEffort, origin); a.spread() == nil {
		return
	}
	for _, b := range a.fixed {
		b.count(-1)
	}
	a.fixed = a.fixed[:0]
	a.set(e, !setsEffort, origin)
	a.spread()
}

// spread fixes all that follows from the fixed bonds, and returns an element whose rule they break, or nil.
func (a *assignment) spread() *vertex {
	for i := 0; i < len(a.fixed); i++ {
		b := a.fixed[i]
		for _, v := range []*vertex{b.tail, b.head} {
			if !a.apply(v, b.origin) {
				return v
			}
		}
	}
	return nil
}

// apply fixes the bonds that v's rule leaves no choice, and reports whether the rule holds.
func (a *assignment) apply(v, origin *vertex) bool {
	switch v.rule {
	case givesEffort, givesFlow:
		return v.ends[0].setsEffort() == (v.rule == givesEffort)
	case transforms, gyrates:
		known, other := v.ends[0], v.ends[1]
		if !known.assigned {
			known, other = other, known
		}
		want := known.setsEffort() == (v.rule == gyrates)
		a.set(other, want, origin)
		return other.setsEffort() == want
	case commonEffort, commonFlow:
		return a.applyJunction(v, origin)
	}
	return true
}

func (a *assignment) applyJunction(v, origin *vertex) bool {
	if needsStrong := v.strong == 0 && v.open == 1; needsStrong || v.strong == 1 && v.open > 0 {
		for _, e := range v.ends {
			a.set(e, needsStrong == (v.rule == commonFlow), origin)
		}
	}
	return v.strong == 1 || v.strong == 0 && v.open > 0
}

// isStrong says whether the bond brings a junction its common variable.
func (v *vertex) isStrong(e end) bool { return e.setsEffort() == (v.rule == commonFlow) }

func (v *vertex) reportConflict() {
	var sources []string
	if len(v.ends) == 1 && v.ends[0].origin != v {
		sources = append(sources, v.Path)
	}
	isJunction := v.rule == commonEffort || v.rule == commonFlow
	overdetermined := isJunction && slices.ContainsFunc(v.ends, func(e end) bool { return e.assigned && v.isStrong(e) })
	for _, e := range v.ends {
		if e.assigned && (!overdetermined || v.isStrong(e)) && !slices.Contains(sources, e.origin.Path) {
			sources = append(sources, e.origin.Path)
		}
	}
	v.Faultf(v.Path, "causal conflict: the same effort or flow is set twice here, from %s; "+
		"remove a source, or add an R that takes up the difference", strings.Join(sources, " and "))
}
