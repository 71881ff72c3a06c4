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

// condensed is the linear part of a small system's stage as two dense matrices, stored by columns.
// Their inputs are the stored rows' right sides, the drives and the tail's solution, in this order.
type condensed struct {
	toTail   []float64 // gives the tail's right side, from all inputs but the last kind
	toResult []float64 // gives the linear contents, and then the unknowns that are read
}

// condenser solves the stages of a small system. Its products wait for each other far less than the steps of a substitution.
type condenser struct {
	inputs, tailRight []float64
	shown             []Unknown // what is read, other than by the devices
	rows              int       // of toResult
	b, x              []float64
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
	n := len(e.system.unknowns)
	return &condenser{
		inputs: make([]float64, len(e.stored)+len(e.drives)+largestDense), tailRight: make([]float64, largestDense),
		b: make([]float64, n), x: make([]float64, n), rows: len(e.stored),
	}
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

// fill takes one solve for each input.
func (d *condenser) fill(e *equations, f *factorization) {
	stored, given, tail := len(e.stored), len(e.stored)+len(e.drives), vector.Padded(len(f.TailRows))
	f.toTail, f.toResult = resized(f.toTail, tail*given), resized(f.toResult, d.rows*(given+len(f.TailColumns)))
	clear(f.toTail)
	clear(f.toResult)
	for input := range given + len(f.TailColumns) {
		clear(d.b)
		clear(d.x)
		switch {
		case input < stored:
			d.b[e.stored[input].row] = 1
		case input < given:
			d.b[e.drives[input-stored].row] = 1
		default:
			d.x[f.TailColumns[input-given]] = 1
		}
		d.b[Reference] = 0
		f.Forward(d.b)
		for i := 0; i < len(f.TailRows) && input < given; i++ {
			f.toTail[input*tail+i] = d.b[f.TailRows[i]]
		}
		f.Backward(d.b, d.x)
		column := f.toResult[input*d.rows:]
		e.linearContents(column, d.x)
		for i, x := range d.shown {
			column[stored+i] = d.x[x]
		}
	}
	f.isCondensed = true
}

// tryCondensed is [solver.try] by the dense matrices. Of the unknowns it sets only those that are read.
func (s *solver) tryCondensed(f *factorization) failure {
	d, n, stored, tail := s.cache.condenser, s.newton, len(s.stored), len(f.TailRows)
	given := stored + len(s.drives)
	inputs := d.inputs[:given+tail]
	from, to, offset := &s.start, &s.middle, s.share*s.length
	for {
		t := s.sampleSources(offset)
		signals, driven := s.signals, inputs[stored:given]
		for i, drive := range s.drives[:len(driven)] {
			driven[i] = drive.factor * signals[drive.by]
		}
		if len(n.parts) > 0 || tail > 0 {
			if to == &s.middle {
				s.predictMiddle()
			} else {
				s.predictEnd()
			}
			vector.Transform(d.tailRight[:vector.Padded(tail)], f.toTail, inputs[:given])
			if failed := n.converge(f, t, d.tailRight, from.x, to.x); failed.kind != sound {
				return failed
			}
			for i, x := range f.TailColumns {
				inputs[given+i] = to.x[x]
			}
		}
		results, x := to.q[:d.rows], to.x
		vector.Transform(results, f.toResult, inputs)
		for i, shown := range d.shown {
			x[shown] = results[stored+i]
		}
		if len(n.storing) > 0 {
			n.addContents(results)
		}
		if to == &s.end {
			return failure{}
		}
		vector.Extend(inputs[:stored], f.alpha, s.start.q, s.formula.Reach, results)
		from, to, offset = to, &s.end, s.length
	}
}
