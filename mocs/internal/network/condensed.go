package network

import (
	"slices"

	"github.com/fmugen/fmugen/mocs/internal/vector"
)

const (
	mostCondensed = 40 // inputs
	// calmSteps is the number of steps after a jump from which a factorization is likely to serve often enough to be condensed.
	calmSteps = 8
)

// condensed is the linear part of a small system's stage as dense matrices, stored by columns.
// The results are the linear contents, and then the unknowns that are read.
type condensed struct {
	// fromGiven takes the stored rows' right sides and the drives to the tail's right side, and then to their share of the results.
	fromGiven []float64
	// work has room for those two. The columns follow that take the tail's solution to the results,
	// so that the share is the first column of one matrix, with the factor 1.
	work        []float64
	isCondensed bool
}

// condenser solves the stages of a small system. Its products wait for each other far less than the steps of a substitution.
type condenser struct {
	given    [2][]float64 // by stage
	solution [1 + largestDense]float64
	shown    []Unknown // what is read, other than by the devices
	rows     int       // of the results
	b, x     []float64
}

// condenses reports whether dense matrices are the faster form. Probes must not change that.
func (e *equations) condenses() bool {
	tail := 0
	for _, iterated := range e.iterated {
		if iterated {
			tail++
		}
	}
	return e.system.bundles == nil && tail <= largestDense && len(e.stored)+len(e.drives)+tail <= mostCondensed
}

func newCondenser(e *equations) *condenser {
	n, given := len(e.system.unknowns), len(e.stored)+len(e.drives)
	return &condenser{
		given: [2][]float64{make([]float64, given), make([]float64, given)}, solution: [1 + largestDense]float64{1},
		b: make([]float64, n), x: make([]float64, n), rows: len(e.stored),
	}
}

// sizes returns the lengths of fromGiven and work for a tail of the order.
func (d *condenser) sizes(order int) (fromGiven, work int) {
	height := vector.Padded(order) + d.rows
	return height * len(d.given[0]), height + order*d.rows
}

// show adds an unknown to the results.
func (c *cache) show(x Unknown) {
	if d := c.condenser; d != nil && x != Reference && !c.equations.iterated[x] && !slices.Contains(d.shown, x) {
		d.shown = append(d.shown, x)
		d.rows = len(c.equations.stored) + vector.Padded(len(d.shown))
	}
}

// condense gives f its dense matrices, and reports whether the system is small enough for them.
func (c *cache) condense(f *factorization) bool {
	if !f.isCondensed && c.condenser != nil && len(f.TailRows) <= largestDense {
		c.condenser.fill(c.equations, f)
	}
	return f.isCondensed
}

// fill takes one solve for each column.
func (d *condenser) fill(e *equations, f *factorization) {
	stored, top := len(e.stored), vector.Padded(len(f.TailRows))
	fromGiven, work := d.sizes(len(f.TailRows))
	f.fromGiven, f.work, f.isCondensed = resized(f.fromGiven, fromGiven), resized(f.work, work), true
	clear(f.fromGiven)
	clear(f.work)
	complete := func(results []float64) {
		f.Backward(d.b, d.x)
		e.linearContents(results, d.x)
		for i, x := range d.shown {
			results[stored+i] = d.x[x]
		}
		clear(d.b)
		clear(d.x)
	}
	for input := range d.given[0] {
		if input < stored {
			d.b[e.stored[input].row] = 1
		} else {
			d.b[e.drives[input-stored].row] = 1
		}
		d.b[Reference] = 0
		f.Forward(d.b)
		column := f.fromGiven[input*(top+d.rows):]
		for i, row := range f.TailRows {
			column[i] = d.b[row]
		}
		complete(column[top:])
	}
	for i, x := range f.TailColumns {
		d.x[x] = 1
		complete(f.work[top+(1+i)*d.rows:])
	}
}

// tryCondensed is [solver.try] by the dense matrices. Of the unknowns it sets only those that are read.
func (s *solver) tryCondensed(f *factorization, early, late float64) failure {
	d := s.cache.condenser
	first, second := d.given[0][len(s.stored):], d.given[1][len(s.stored):]
	for i, drive := range s.drives {
		first[i], second[i] = drive.factor*s.earlySignals[drive.by], drive.factor*s.signals[drive.by]
	}
	if len(f.TailRows)+len(s.devices) == 0 {
		vector.Transform(s.middle.q[:d.rows], f.fromGiven, d.given[0])
		vector.Extend(d.given[1][:len(s.stored)], f.alpha, s.start.q, s.formula.Reach, s.middle.q)
		vector.Transform(s.end.q[:d.rows], f.fromGiven, d.given[1])
	} else {
		s.predictMiddle()
		if failed := s.condensedStage(f, early, d.given[0], &s.start, &s.middle); failed.kind != sound {
			return failed
		}
		s.predictEnd()
		vector.Extend(d.given[1][:len(s.stored)], f.alpha, s.start.q, s.formula.Reach, s.middle.q)
		if failed := s.condensedStage(f, late, d.given[1], &s.middle, &s.end); failed.kind != sound {
			return failed
		}
	}
	middle, end := s.middle.q[len(s.stored):d.rows], s.end.q[len(s.stored):d.rows]
	for i, x := range d.shown {
		s.middle.x[x], s.end.x[x] = middle[i], end[i]
	}
	return failure{}
}

func (s *solver) condensedStage(f *factorization, t float64, given []float64, from, to *point) failure {
	d, n, order := s.cache.condenser, s.newton, len(f.TailRows)
	top := vector.Padded(order)
	vector.Transform(f.work[:top+d.rows], f.fromGiven, given)
	if n.hasPoles(f) {
		x0, x1, culprit := n.iteratePoles(f, f.work[0], f.work[1], from.x, to.x)
		if d.solution[1], d.solution[2] = x0, x1; culprit >= 0 {
			return failure{kind: diverged, culprit: culprit}
		}
	} else {
		if failed := n.iterate(f, t, f.work, from.x, to.x, quickIterations); failed.kind != sound {
			return failed
		}
		copy(d.solution[1:], n.tail.solution[:order])
	}
	vector.Transform(to.q[:d.rows], f.work[top:], d.solution[:1+order])
	n.addContents(to.q)
	return failure{}
}
