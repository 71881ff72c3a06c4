package master

import (
	"math"
	"slices"
	"strings"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/mocs/internal/dense"
)

const (
	// A loop is solved when no input differs from what its link brings by more than this part of its size.
	loopTolerance = 1e-10
	// An FMU with a solver of its own inside is noisy. If no step helps any more, this much is accepted.
	stalledTolerance = 1e-6
	maxIterations    = 50
	maxHalvings      = 10
)

// loop is inputs and outputs that depend on each other. With x for its float inputs and g(x) for what
// their links bring, it is solved where g(x) = x.
type loop struct {
	sets, gets []*transfer
	unknowns   []unknownInput
	// The rest is scratch space for Newton's method, for the unknowns that can be set now.
	free              []*unknownInput
	jacobian          dense.LU[float64]
	x, residual, step []float64
}

type unknownInput struct {
	*link
	nominal float64
	single  bool // It passes through a float32.
}

func (m *Master) newLoop(set, got []*slot, atStart bool) *loop {
	l := &loop{sets: m.transfers(set, atStart), gets: m.transfers(got, atStart)}
	for _, s := range set {
		for i := 0; isFloat(s.Type) && i < len(s.links); i++ {
			l.unknowns = append(l.unknowns, unknownInput{&s.links[i], s.nominal, s.Type == fmi.Float32 || m.slotOf[s.links[i].from].Type == fmi.Float32})
		}
	}
	return l
}

// solve reports whether it has changed more than the noise of the last solution. Most loops exist only in the description, or are weak, so
// passing values around comes first. Newton's method takes over when that gains less than a digit in a round.
func (m *Master) solve(l *loop) (changed bool) {
	l.free = l.free[:0]
	for i := range l.unknowns {
		if s := m.slotOf[l.unknowns[i].to]; m.usable(s) && !s.part.progress().ended {
			l.free = append(l.free, &l.unknowns[i])
		}
	}
	m.getAll(l)
	changed = m.setDiscrete(l)
	// To solve it again would move the last digits, in answer to an input that has nothing to do with it.
	if !changed && !slices.ContainsFunc(l.free, func(u *unknownInput) bool { return m.follow(u.link) != m.State.solved[u.to] }) {
		return false
	}
	changed = changed || m.mismatch(l) > stalledTolerance
	last, useNewton := math.Inf(1), false
	for range maxIterations + len(l.sets) {
		if useNewton {
			m.newton(l)
		} else {
			for _, t := range l.sets {
				m.set(t)
				m.getAll(l)
			}
		}
		discreteChanged := m.setDiscrete(l)
		changed = changed || discreteChanged
		mismatch := m.mismatch(l)
		switch {
		case discreteChanged:
			mismatch = math.Inf(1)
		case mismatch <= loopTolerance, useNewton && mismatch <= stalledTolerance && mismatch > last/2:
			for _, u := range l.free {
				m.State.solved[u.to] = m.follow(u.link)
			}
			return changed
		}
		useNewton, last = useNewton || mismatch > last/10, mismatch
	}
	failf("the algebraic loop through %s has no solution that %d iterations could find; put a state or a delay into it, or give its inputs better start values",
		l.names(), maxIterations)
	return false
}

func (m *Master) getAll(l *loop) {
	for _, t := range l.gets {
		m.get(t)
	}
}

// setDiscrete passes on all but the floats.
func (m *Master) setDiscrete(l *loop) (changed bool) {
	for _, t := range l.sets {
		for _, s := range t.slots {
			if !isFloat(s.Type) {
				m.pull(s)
			}
		}
		changed = m.send(t) || changed
	}
	m.getAll(l)
	return changed
}

// mismatch is the largest relative residual.
func (m *Master) mismatch(l *loop) (worst float64) {
	for _, u := range l.free {
		if x, g := m.Get(u.to).Float(), m.follow(u.link).Float(); x != g {
			size := max(math.Abs(x), math.Abs(g)) + 1e-3*u.nominal
			if u.single {
				size *= 100
			}
			if worst = max(worst, math.Abs(g-x)/size); math.IsNaN(worst) {
				failf("the algebraic loop through %s has run to infinity; put a state or a delay into it", l.names())
			}
		}
	}
	return worst
}

// newton takes one step, which it halves until the residual shrinks. The Jacobian is of forward differences.
func (m *Master) newton(l *loop) {
	n := len(l.free)
	if n > dense.MaxOrder {
		failf("the algebraic loop through %s has more than %d unknowns, which is the limit", l.names(), dense.MaxOrder)
	}
	if len(l.x) != n {
		l.jacobian, l.x, l.residual, l.step = dense.NewLU[float64](n), make([]float64, n), make([]float64, n), make([]float64, n)
	}
	for i, u := range l.free {
		l.x[i], l.residual[i] = m.Get(u.to).Float(), m.residual(u)
	}
	before := m.norm(l)
	for j, u := range l.free {
		h := 1e-7 * (math.Abs(l.x[j]) + u.nominal)
		if u.single {
			h *= 1e4
		}
		clear(l.step)
		l.step[j] = h
		m.try(l, 1)
		for i, other := range l.free {
			l.jacobian.Entries[i*n+j] = (l.residual[i] - m.residual(other)) / h
		}
	}
	copy(l.step, l.residual)
	if _, ok := l.jacobian.Factor(); ok { // Otherwise the step is that of a plain round.
		l.jacobian.Solve(l.step)
	}
	for k := range maxHalvings {
		if m.try(l, math.Ldexp(1, -k)); m.norm(l) < before {
			return
		}
	}
}

func (m *Master) residual(u *unknownInput) float64 {
	return m.follow(u.link).Float() - m.Get(u.to).Float()
}

func (m *Master) norm(l *loop) (sum float64) {
	for i, u := range l.free {
		r := m.residual(u) / (math.Abs(l.x[i]) + u.nominal)
		sum += float64(r * r)
	}
	return sum
}

// try evaluates the loop at x + length × step.
func (m *Master) try(l *loop, length float64) {
	for i, u := range l.free {
		m.Set(u.to, Float(l.x[i]+float64(length*l.step[i])))
	}
	for _, t := range l.sets {
		m.send(t)
	}
	m.getAll(l)
}

func (l *loop) names() string {
	const shown = 8
	var names []string
	for _, t := range slices.Concat(l.sets, l.gets) {
		for _, s := range t.slots {
			names = append(names, s.String())
		}
	}
	if len(names) > shown {
		names = append(names[:shown], "...")
	}
	return strings.Join(names, ", ")
}
