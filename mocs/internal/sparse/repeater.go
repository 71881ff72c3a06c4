package sparse

import (
	"math"
	"slices"
)

// A Repeater factors matrices of one pattern whose pivots seldom change, such as the tails of an iteration.
// It replays an [Eliminator]'s work from flat lists, and checks that this would choose the same pivots.
// So here too a result does not depend on what was factored before.
type Repeater struct {
	Factors
	eliminator Eliminator
	recorded   bool
	shape      int // the eliminator's, when its work was recorded
	search     Factors

	// The columns lie side by side in entries, as in the eliminator's reaches. The indices in the lists below are places in there.
	entries    []float64
	places     []int32 // by slot of the matrix
	updates    []update
	candidates []candidate // by link of the lower factor
	heads      []head      // by pivot
	uppers     []upperEntry
	levels     []level

	levelOf, sorted, placeOf []int32
}

// update is entries[to] -= entries[lower]·entries[upper].
type update struct{ to, lower, upper int32 }

// A candidate is an entry that must stay below the pivot of its column, once it is scaled and multiplied by the handicap.
type candidate struct {
	place, row, head int32
	handicap         float64
}

type head struct {
	place int32
	size  float64
}

type upperEntry struct{ place, head int32 }

// A level is where the lists end for some columns that need only those of the levels before.
type level struct{ updates, heads, candidates int }

// Reset prepares for a new pattern of order n whose columns are in a good order already.
func (r *Repeater) Reset(n int) {
	r.eliminator.reset(n)
	r.recorded = false
}

// Factor fills the factors. If the matrix is singular, it returns a column that has no pivot.
func (r *Repeater) Factor(m *Matrix) (column int, ok bool) {
	if r.recorded && r.replay(m) {
		return 0, true
	}
	if r.eliminator.Factor(m, &r.search); len(r.search.TailColumns) > 0 {
		return int(r.search.TailColumns[0]), false
	}
	if !r.recorded || r.shape != r.eliminator.shape {
		r.record(m)
	}
	r.replay(m)
	return 0, true
}

// replay reports whether the pivots are certain to be the eliminator's.
func (r *Repeater) replay(m *Matrix) (certain bool) {
	r.eliminator.scaleRows(m)
	clear(r.entries)
	entries, scale, values := &r.entries[0], &r.eliminator.scale[0], m.Values[:len(r.places)]
	for slot, place := range r.places {
		*at(entries, place) = values[slot]
	}
	heads, pivots, from, certain := r.heads, r.pivots, level{}, true
	for _, to := range r.levels {
		for _, u := range r.updates[from.updates:to.updates] {
			*at(entries, u.to) -= *at(entries, u.lower) * *at(entries, u.upper)
		}
		for i := from.heads; i < to.heads; i++ {
			value := *at(entries, heads[i].place)
			heads[i].size, pivots[i].reciprocal = math.Abs(value)**at(scale, pivots[i].row), 1/value
			certain = certain && heads[i].size > 0
		}
		candidates := r.candidates[from.candidates:to.candidates]
		lower := r.lower[from.candidates:][:len(candidates)]
		for i := range candidates {
			c := &candidates[i]
			value := at(entries, c.place)
			if !(c.handicap*(math.Abs(*value)**at(scale, c.row)) <= heads[c.head].size) {
				certain = false
			}
			*value *= pivots[c.head].reciprocal
			lower[i].factor = unlessNegligible(*value)
		}
		from = to
	}
	upper := r.upper[:len(r.uppers)]
	for i, u := range r.uppers {
		upper[i].factor = unlessNegligible(*at(entries, u.place) * pivots[u.head].reciprocal)
	}
	return certain
}

func unlessNegligible(factor float64) float64 {
	if factor*factor < negligible*negligible {
		return 0
	}
	return factor
}

// sortByLevel orders the columns so that each comes after those that it needs, and neighbours seldom wait for each other.
func (r *Repeater) sortByLevel() {
	e := &r.eliminator
	r.levelOf, r.sorted = cleared(r.levelOf, len(e.free)), append(r.sorted[:0], e.free...)
	for column, v := range e.visits {
		for _, row := range e.reaches[v.begin:v.end] {
			if step := e.stepOf[row]; int(step) < column {
				r.levelOf[column] = max(r.levelOf[column], r.levelOf[step]+1)
			}
		}
		for _, row := range e.reaches[v.begin:v.end] { // The forward substitution needs this order too.
			if step := e.stepOf[row]; int(step) > column {
				r.levelOf[step] = max(r.levelOf[step], r.levelOf[column]+1)
			}
		}
	}
	slices.SortStableFunc(r.sorted, func(a, b int32) int { return int(r.levelOf[a] - r.levelOf[b]) })
}

// record lists the work of the eliminator's last run, in which each column was the step of its own number.
func (r *Repeater) record(m *Matrix) {
	e, n := &r.eliminator, m.order()
	r.sortByLevel()
	r.recorded, r.shape, r.order = true, e.shape, n
	r.entries, r.places, r.placeOf = cleared(r.entries, len(e.reaches)), cleared(r.places, len(m.Rows)), cleared(r.placeOf, n)
	r.updates, r.candidates, r.heads, r.uppers, r.levels = r.updates[:0], r.candidates[:0], r.heads[:0], r.uppers[:0], r.levels[:0]
	r.lower, r.upper, r.pivots = r.lower[:0], r.upper[:0], r.pivots[:0]
	for i, column := range r.sorted {
		r.recordColumn(m, column)
		if i == n-1 || r.levelOf[r.sorted[i+1]] != r.levelOf[column] {
			r.levels = append(r.levels, level{len(r.updates), len(r.heads), len(r.candidates)})
		}
	}
	slices.Reverse(r.upper)
	slices.Reverse(r.uppers)
}

func (r *Repeater) recordColumn(m *Matrix, column int32) {
	e := &r.eliminator
	v, own := e.visits[column], int32(len(r.heads))
	for place := v.begin; place < v.end; place++ {
		r.placeOf[e.reaches[place]] = place
	}
	for slot := m.Starts[column]; slot < m.Starts[column+1]; slot++ {
		r.places[slot] = r.placeOf[m.Rows[slot]]
	}
	headOf := e.local // by step
	headOf[column], r.heads, r.pivots = own, append(r.heads, head{place: r.placeOf[v.pivot]}), append(r.pivots, pivot{row: v.pivot, column: column})
	for place := v.begin; place < v.end; place++ {
		switch row := e.reaches[place]; {
		case e.stepOf[row] < column:
			step := e.stepOf[row]
			r.uppers, r.upper = append(r.uppers, upperEntry{place, headOf[step]}), append(r.upper, link{to: step, from: column})
			for lower := e.visits[step].begin; lower < e.visits[step].end; lower++ {
				if to := e.reaches[lower]; e.stepOf[to] > step {
					r.updates = append(r.updates, update{r.placeOf[to], lower, place})
				}
			}
		case row != v.pivot:
			r.candidates = append(r.candidates, candidate{place, row, own, handicap(row, v.pivot, column, place < r.placeOf[v.pivot])})
			r.lower = append(r.lower, link{to: row, from: v.pivot})
		}
	}
}

// handicap mirrors [Eliminator.choosePivot], where the earlier of two equal entries wins.
func handicap(row, pivot, column int32, earlier bool) float64 {
	const aboveOne = 1 + 0x1p-48
	switch {
	case pivot == column:
		return threshold
	case row == column:
		return aboveOne / threshold
	case earlier:
		return aboveOne
	}
	return 1
}
