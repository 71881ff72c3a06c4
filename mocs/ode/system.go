package ode

import (
	"math"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/newton"
)

// system is the equations of one cluster: it evaluates them at any time and state, and remembers nothing.
type system struct {
	clockRead bool     `fmi:"-"` // by a module, since this was last cleared
	time      float64  // of the last evaluation
	handling  bool     // a handler is running
	nesting   *nesting // nil without subsystems
	structure `fmi:"-"`
}

// structure is what elaboration has fixed, and room for the results of an evaluation.
type structure struct {
	cluster  *kernel.Cluster
	members  []*member
	derivers []deriver // each after those whose Outs it reads, except where a loop is torn

	states   []slot
	outs     []slot
	unknowns []unknown
	helds    []*kernel.Pin
	inputs   []input // one for each net from outside

	enclosures []*enclosure

	rates, residuals []float64

	reactions []reaction
	guards    []guard
	watches   []watch
	timers    []timer
	starters  []int
	stoppers  []*kernel.Module
	maxStep   float64
	fixedStep kernel.Time // Forever if steps are free

	steps, evaluations *kernel.Counter
}

// member is a module with what its Setup has asked for.
type member struct {
	module  *kernel.Module
	guards  int
	watched []*kernel.Pin
	starts  bool
}

type deriver struct {
	module *kernel.Module
	code   interface{ Derive() }
}

// slot is where a continuous port keeps its value.
type slot struct {
	value   *float64
	initial float64
	pin     *kernel.Pin
}

// unknown is an [Algebraic], or the guess of an [Out] at which a loop is torn.
type unknown struct {
	slot
	written *float64 // the Out's own value; nil for an Algebraic
}

type input struct {
	reader
	pin *kernel.Pin
}

// evaluate runs all modules at time t and state x. It finds the unknowns with search, which is nil if there are none.
func (y *system) evaluate(t float64, x []float64, search *newton.Solver) (outcome newton.Outcome, culprit int) {
	y.time = t
	for i := range y.states {
		*y.states[i].value = x[i]
	}
	if search == nil {
		y.derive()
		return newton.Solved, 0
	}
	return search.Solve(y)
}

func (y *system) derive() {
	y.evaluations.Add(1)
	for i := range y.states { // A call of clear would cost more than a small model's equations.
		y.rates[i] = 0
	}
	for i := range y.outs {
		*y.outs[i].value = y.outs[i].initial
	}
	for _, d := range y.derivers {
		d.module.Enter()
		d.code.Derive()
	}
}

// Residuals implements [newton.System].
func (y *system) Residuals(z, dst []float64) bool {
	for i := range y.unknowns {
		*y.unknowns[i].value, y.residuals[i] = z[i], 0
	}
	y.derive()
	finite := true
	for i := range y.unknowns {
		if u := &y.unknowns[i]; u.written != nil {
			y.residuals[i] = *u.written - z[i]
		}
		if dst[i] = y.residuals[i]; !isFinite(dst[i]) {
			finite = false
		}
	}
	return finite
}

func (y *system) setUnknowns(z []float64) {
	for i := range y.unknowns {
		*y.unknowns[i].value = z[i]
	}
}

// firstNaN returns the index of the first Out that is not a number, or -1.
func (y *system) firstNaN() int {
	for i := range y.outs {
		if math.IsNaN(*y.outs[i].value) {
			return i
		}
	}
	return -1
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func firstNotFinite(values []float64) int {
	for i, value := range values {
		if !isFinite(value) {
			return i
		}
	}
	return -1
}

func is[Port any](pin *kernel.Pin) bool {
	_, ok := pin.Port().(Port)
	return ok
}
