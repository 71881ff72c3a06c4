package ode

import (
	"cmp"
	"math"

	"github.com/fmugen/fmugen/mocs/internal/integrate"
	"github.com/fmugen/fmugen/mocs/internal/newton"
)

// unknownSearch chooses where Newton's method starts, so that it stays on one branch of the algebraic equations.
type unknownSearch struct {
	search   *newton.Solver // nil if there are no unknowns
	anchored []float64      // the solution at the solver's origin
	lastTime float64
	spare    *newton.Solver `fmi:"-"`
}

func newUnknownSearch(unknowns []unknown) unknownSearch {
	n := len(unknowns)
	if n == 0 {
		return unknownSearch{}
	}
	u := unknownSearch{search: newton.New(n), spare: newton.New(n), anchored: make([]float64, n)}
	for i, z := range unknowns {
		u.search.Z[i], u.search.Magnitude[i] = z.initial, cmp.Or(z.pin.Nominal(), integrate.MinMagnitude)
	}
	u.anchor(unknowns)
	return u
}

// anchor notes that the last solution is that at the origin.
func (u *unknownSearch) anchor(unknowns []unknown) {
	for i := range u.anchored {
		u.anchored[i] = u.search.Z[i]
		if unknowns[i].pin.Nominal() == 0 {
			u.search.Magnitude[i] = max(u.search.Magnitude[i], math.Abs(u.anchored[i]))
		}
	}
}

// towards returns the search for a trial at time t. Going back in time drops what a rejected step has found.
func (u *unknownSearch) towards(t float64) *newton.Solver {
	if u.search != nil {
		if t < u.lastTime {
			copy(u.search.Z, u.anchored)
		}
		u.lastTime = t
	}
	return u.search
}

// aside returns a search that leaves no trace in the solver's own.
func (u *unknownSearch) aside() *newton.Solver {
	if u.search != nil {
		u.spare.CopyFrom(u.search)
		copy(u.spare.Z, u.anchored)
	}
	return u.spare
}

// forget is for when the equations may have changed.
func (u *unknownSearch) forget() {
	if u.search != nil {
		u.search.Forget()
	}
}
