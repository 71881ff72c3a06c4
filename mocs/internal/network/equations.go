package network

import (
	"math"

	"github.com/fmugen/fmugen/mocs/internal/sparse"
	"github.com/fmugen/fmugen/mocs/internal/vector"
)

// equations is a system in the form that the solver evaluates.
// The fields without a tag change when a parameter is tuned or a signal modulates, so snapshots hold them.
type equations struct {
	layout `fmi:"-"`

	fixedG, fixedC []float64 // by slot of the matrix
	modulated      []entry
	drives         []drive
	waveforms      []Waveform
	shapes         []Shape
	devices        []Device
	twoPoles       []twoPole // those among the devices
	forms          [][]Term  // of the outputs, the comparators and the delays, in this order
	exposedFactors []float64
	levels         [][2]float64
	maxStep        float64
	tolerance      float64
	revision       uint64 // a hash of fixedG, fixedC and modulated

	signals      []float64
	earlySignals []float64 // at the first stage of a step
	modulation   []float64 // the values of the modulators
	// C by stored row: one entry of each, and a list of all others.
	leading []float64
	further []float64
}

// layout is what never changes.
type layout struct {
	system         *System
	matrix         sparse.Matrix
	iterated       []bool  // by unknown
	slots          []int32 // of the entries
	diagonal       []int32 // slots by unknown, of those that are held or iterated
	deviceSlots    []int32 // of the devices' entries
	modulatedSlots []int32
	modulators     []Signal
	// The rows with a content fill whole vectors. The chained ones are last, after at least one that stands for the reference.
	stored      []storedRow
	unchained   int     // of the stored rows
	storedIndex []int32 // by row, counted from 1
	furtherAt   []storedEntry
	scratch     []float64 // by slot
}

// storedRow is a row that has a content.
type storedRow struct{ row, column, slot int32 }

type storedEntry struct{ stored, column, slot int32 }

// spare is a waveform and a device that is never used.
type spare struct {
	Waveform `fmi:"-"`
	Device   `fmi:"-"`
	TwoPole  `fmi:"-"`
}

func newEquations(s *System) *equations {
	e := &equations{layout: layout{system: s, storedIndex: make([]int32, len(s.unknowns))}, signals: make([]float64, len(s.signals))}
	e.layOut()
	e.fixedG, e.fixedC = make([]float64, len(e.scratch)), make([]float64, len(e.scratch))
	e.modulation, e.leading, e.further = make([]float64, len(e.modulators)), make([]float64, len(e.stored)), make([]float64, len(e.furtherAt))
	e.earlySignals = make([]float64, len(s.signals))
	e.signals[One] = 1
	// A snapshot must meet a value in each list of interfaces, if only in the spare room of an empty one.
	e.waveforms, e.devices, e.twoPoles = []Waveform{spare{}}, []Device{spare{}}, []twoPole{{device: spare{}}}
	e.adopt(s)
	return e
}

func (e *equations) layOut() {
	s, n := e.system, len(e.system.unknowns)
	positions := make([]sparse.Position, 0, len(s.entries)+n)
	for _, en := range s.entries {
		positions = append(positions, sparse.Position{Row: int32(en.row), Column: int32(en.column)})
	}
	for _, p := range s.placements {
		p.eachEntry(func(row, column Unknown, _ int, _ float64) {
			positions = append(positions, sparse.Position{Row: int32(row), Column: int32(column)})
		})
	}
	// Only those get a diagonal that may need one. A zero there in the row of a supply would join all that it feeds.
	diagonals := len(positions)
	e.iterated = s.kept()
	for i, u := range s.unknowns {
		if u.held || u.suggested || e.iterated[i] || i <= s.chained {
			positions = append(positions, sparse.Position{Row: int32(i), Column: int32(i)})
		}
	}
	e.matrix, e.slots = sparse.NewMatrix(n, positions)
	e.diagonal, e.scratch = make([]int32, n), make([]float64, len(e.matrix.Values))
	for i, p := range positions[diagonals:] {
		e.diagonal[p.Row] = e.slots[diagonals+i]
	}
	e.slots, e.deviceSlots = e.slots[:len(s.entries)], e.slots[len(s.entries):diagonals]

	modulates := make([]bool, len(s.signals))
	for i, en := range s.entries {
		if en.by != One {
			if e.modulatedSlots = append(e.modulatedSlots, e.slots[i]); !modulates[en.by] {
				modulates[en.by], e.modulators = true, append(e.modulators, en.by)
			}
		}
	}
	e.layOutContents()
}

func (e *equations) layOutContents() {
	s, listed := e.system, make([]bool, len(e.scratch))
	store := func(row, column Unknown, slot int32) {
		switch {
		case listed[slot] || row == Reference:
		case e.storedIndex[row] == 0:
			e.stored = append(e.stored, storedRow{int32(row), int32(column), slot})
			e.storedIndex[row] = int32(len(e.stored))
		default:
			e.furtherAt = append(e.furtherAt, storedEntry{e.storedIndex[row] - 1, int32(column), slot})
		}
		listed[slot] = true
	}
	storeEntries := func(chained bool) {
		for i, en := range s.entries {
			if en.stored && chained == (int(en.row) <= s.chained) {
				store(en.row, en.column, e.slots[i])
			}
		}
	}
	storeEntries(false)
	for _, p := range s.placements {
		for i := 0; i < len(p.outputs) && p.stores; i++ {
			rows := p.outputs[i]
			store(rows.Plus, rows.Plus, e.diagonal[rows.Plus])
			store(rows.Minus, rows.Minus, e.diagonal[rows.Minus])
		}
	}
	e.unchained = vector.Padded(len(e.stored) + min(s.chained, 1))
	for len(e.stored) < e.unchained {
		e.stored = append(e.stored, storedRow{slot: e.diagonal[Reference]})
	}
	for x := Reference + 1; int(x) <= s.chained; x++ {
		store(x, x, e.diagonal[x])
	}
	storeEntries(true)
}

// adopt takes the numbers of a system that has the same layout.
func (e *equations) adopt(s *System) {
	clear(e.fixedG)
	clear(e.fixedC)
	e.fixedG[e.diagonal[Reference]] = 1
	e.modulated, e.revision = e.modulated[:0], 0
	for i, en := range s.entries {
		switch e.revision = mix(e.revision, en.factor); {
		case en.by != One:
			e.modulated = append(e.modulated, en)
		case en.stored:
			e.fixedC[e.slots[i]] += en.factor
		default:
			e.fixedG[e.slots[i]] += en.factor
		}
	}
	e.drives, e.waveforms, e.devices = append(e.drives[:0], s.drives...), append(e.waveforms[:0], s.waveforms...), append(e.devices[:0], s.devices...)
	e.shapes, e.twoPoles = append(e.shapes[:0], s.shapes...), e.twoPoles[:0]
	for _, d := range s.devices {
		if p, is := d.(TwoPole); is {
			e.twoPoles = append(e.twoPoles, twoPole{p, p.Linear()})
		}
	}
	e.forms, e.levels, e.maxStep = e.forms[:0], e.levels[:0], s.maxStep
	for _, out := range s.outputs {
		e.forms = append(e.forms, out.terms)
	}
	for _, c := range s.comparators {
		e.forms, e.levels = append(e.forms, c.terms), append(e.levels, [2]float64{c.low, c.high})
	}
	for _, sig := range s.signals {
		if sig.origin == fromDelay {
			e.forms = append(e.forms, []Term{{sig.delayed, 1}})
		}
	}
	e.exposedFactors = e.exposedFactors[:0]
	for _, exposed := range s.exposures {
		e.exposedFactors = append(e.exposedFactors, exposed.factor)
	}
	e.tolerance = s.relativeTolerance()
	e.gatherContents()
}

func mix(hash uint64, value float64) uint64 {
	hash = (hash ^ math.Float64bits(value)) * 0x9e3779b97f4a7c15
	return hash ^ hash>>29
}

// modulate brings the coefficients up to date with the signals.
func (e *equations) modulate() {
	changed := false
	for i, by := range e.modulators {
		changed = changed || e.modulation[i] != e.signals[by]
		e.modulation[i] = e.signals[by]
	}
	if changed {
		e.gatherContents()
	}
}

func (e *equations) gatherContents() {
	e.combine(e.scratch, 0, 1)
	for i, s := range e.stored {
		e.leading[i] = e.scratch[s.slot]
	}
	for i, s := range e.furtherAt {
		e.further[i] = e.scratch[s.slot]
	}
}

// combine sets dst to the entries of g·G + c·C.
func (e *equations) combine(dst []float64, g, c float64) {
	for slot := range dst {
		dst[slot] = g*e.fixedG[slot] + c*e.fixedC[slot]
	}
	for i, en := range e.modulated {
		weight := g
		if en.stored {
			weight = c
		}
		dst[e.modulatedSlots[i]] += weight * en.factor * e.signals[en.by]
	}
}

// linearContents sets q to C x.
func (e *equations) linearContents(q, x []float64) {
	stored := e.stored[:e.unchained]
	unchained, leading := q[:len(stored)], e.leading[:len(stored)]
	for i, s := range stored {
		unchained[i] = vector.Flushed(leading[i] * x[s.column])
	}
	if len(stored) < len(e.stored) {
		vector.Multiply(q[len(stored):len(e.stored)], e.leading[len(stored):], x[1:])
	}
	further := e.further[:len(e.furtherAt)]
	for i, s := range e.furtherAt {
		q[s.stored] += further[i] * x[s.column]
	}
}

// drive adds the right side for the values of the signals to b.
func (e *equations) drive(b, signals []float64) {
	for _, d := range e.drives {
		b[d.row] += d.factor * signals[d.by]
	}
}

func sum(terms []Term, x []float64) (total float64) {
	for _, term := range terms {
		total += term.Factor * x[term.Of]
	}
	return total
}
