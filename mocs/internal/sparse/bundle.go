package sparse

import (
	"slices"

	"github.com/fmugen/fmugen/mocs/internal/vector"
)

// A Bundle is a chain of unknowns, cut into lanes of equal length that a solve works through side by side.
// Unknown k of a lane is First + k·[vector.LaneCount] + lane. Its row and its column have entries only on the diagonal
// and at its two neighbours, which at the ends of the lane are Cuts[lane] and Cuts[lane+1].
type Bundle struct {
	First, Length int32
	Cuts          [vector.LaneCount + 1]int32
}

func (b *Bundle) size() int32 { return b.Length * vector.LaneCount }

// packed holds the factors of the bundles, if their pivots are all on the diagonal.
type packed struct {
	bundles []Bundle
	lower   []vector.Lower
	upper   []vector.Upper
}

// pack moves the factors of the bundles, whose unknowns follow each other and were eliminated first, out of the lists.
func (f *Factors) pack(bundles []Bundle) {
	p := &f.packed
	if f.bundled, p.bundles, p.lower = len(bundles) > 0, nil, p.lower[:0]; !f.bundled {
		return
	}
	last := &bundles[len(bundles)-1]
	first, end := bundles[0].First, last.First+last.size()
	if len(f.pivots) < int(end-first) {
		return
	}
	for i, pivot := range f.pivots[:end-first] {
		if pivot.row != first+int32(i) || pivot.column != pivot.row {
			return
		}
	}
	rows := int(end-first) / vector.LaneCount
	p.bundles, p.lower, p.upper = bundles, cleared(p.lower, rows), cleared(p.upper, rows)
	for i, pivot := range f.pivots[:end-first] {
		p.upper[i/vector.LaneCount].Reciprocal[i%vector.LaneCount] = pivot.reciprocal
	}
	f.pivots = slices.Delete(f.pivots, 0, int(end-first))

	b := 0
	place := func(x, other int32) (row, lane int32, beside bool) {
		if x < bundles[b].First || x >= bundles[b].First+bundles[b].size() {
			b, _ = slices.BinarySearchFunc(bundles, x, func(b Bundle, x int32) int { return int(b.First + b.size() - 1 - x) })
		}
		row, lane = (x-first)/vector.LaneCount, (x-first)%vector.LaneCount
		return row, lane, other == bundles[b].Cuts[lane]
	}
	f.lower = slices.DeleteFunc(f.lower, func(l link) bool {
		if l.from < first || l.from >= end {
			return false
		}
		if row, lane, beside := place(l.from, l.to); beside {
			p.lower[row].Side[lane] = l.factor
		} else {
			p.lower[row].Next[lane] = l.factor
		}
		return true
	})
	f.upper = slices.DeleteFunc(f.upper, func(l link) bool {
		if l.to < first || l.to >= end {
			return false
		}
		if row, lane, beside := place(l.to, l.from); beside {
			p.upper[row].Side[lane] = l.factor
		} else {
			p.upper[row].Next[lane] = l.factor
		}
		return true
	})
}

func (p *packed) forward(b []float64) {
	var taken vector.Ends
	rows := p.lower
	for i := range p.bundles {
		bundle := &p.bundles[i]
		vector.Forward(rows[:bundle.Length], b[bundle.First:], &taken)
		rows = rows[bundle.Length:]
		after := 0.0
		for lane, cut := range bundle.Cuts[:vector.LaneCount] {
			b[cut] -= after + taken.Before[lane]
			after = taken.After[lane]
		}
		b[bundle.Cuts[vector.LaneCount]] -= after
	}
}

func (p *packed) backward(b, x []float64) {
	var cuts vector.Cuts
	rows := p.upper
	for i := range p.bundles {
		bundle := &p.bundles[i]
		for k, cut := range &bundle.Cuts {
			cuts[k] = x[cut]
		}
		vector.Backward(rows[:bundle.Length], b[bundle.First:], x[bundle.First:], &cuts)
		rows = rows[bundle.Length:]
	}
}

// markCuts marks what the bundles write in b, and read in x.
func (p *packed) markCuts(marks []bool) {
	for i := range p.bundles {
		for _, cut := range &p.bundles[i].Cuts {
			marks[cut] = true
		}
	}
}
