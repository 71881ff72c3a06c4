package sparse

import (
	"math"
	"slices"
)

// threshold is the least share of its column's largest entry that a pivot may have, after the rows are scaled.
const threshold = 0.01

// negligible is a factor that is dropped, since its products would be subnormal numbers, which are slow.
const negligible = 0x1p-400

const none = -1

// An Eliminator factors matrices of one pattern, column by column (Gilbert and Peierls).
//
// It remembers which rows each column reaches, and searches anew only from the first pivot that differs from the last time.
// The pivots depend on the values alone, so a result is the same to the bit whatever was factored before.
type Eliminator struct {
	free, keptOrder []int32 // columns
	kept            []bool
	bundles         []Bundle

	visits  []visit
	reaches []int32
	shape   int

	work, scale []float64
	stepOf      []int32 // by row: the step in which it is the pivot
	lowerStarts []int32 // by step
	local       []int32 // by row: its index in the tail
	seen        []bool
	stack       []frame
}

// visit is the symbolic result for one column.
type visit struct{ begin, end, pivot int32 }

type frame struct{ row, next, end int32 }

// NewEliminator chooses a fill-reducing order for the pattern of m. The rows and columns marked as kept are left to the tail.
// The unknowns of the bundles must follow each other, and none of them may be kept.
func NewEliminator(m *Matrix, kept []bool, bundles ...Bundle) *Eliminator {
	e := &Eliminator{kept: kept, bundles: bundles}
	for _, column := range minimumDegree(m, kept, bundles) {
		if kept[column] {
			e.keptOrder = append(e.keptOrder, column)
		} else {
			e.free = append(e.free, column)
		}
	}
	e.resize(m.order())
	return e
}

// reset prepares for a new pattern of order n whose columns are in a good order already, such as a tail. None is kept.
func (e *Eliminator) reset(n int) {
	e.free, e.keptOrder, e.kept, e.visits = e.free[:0], nil, cleared(e.kept, n), e.visits[:0]
	for column := range int32(n) {
		e.free = append(e.free, column)
	}
	e.resize(n)
}

func (e *Eliminator) resize(n int) {
	e.work, e.scale, e.seen = cleared(e.work, n), cleared(e.scale, n), cleared(e.seen, n)
	e.stepOf, e.local, e.lowerStarts = cleared(e.stepOf, n), cleared(e.local, n), cleared(e.lowerStarts, n+1)
}

func cleared[T any](list []T, n int) []T {
	list = slices.Grow(list[:0], n)[:n]
	clear(list)
	return list
}

// Kept returns the kept columns in their order in the tail.
func (e *Eliminator) Kept() []int32 { return e.keptOrder }

// Factor eliminates all columns that are not kept and have a sound pivot in a row that is not kept.
// With none kept, a tail remains only if the matrix is singular.
func (e *Eliminator) Factor(m *Matrix, f *Factors) {
	e.scaleRows(m)
	for row := range e.stepOf {
		e.stepOf[row] = none
	}
	f.order, f.lower, f.upper, f.pivots = m.order(), f.lower[:0], f.upper[:0], f.pivots[:0]
	f.TailColumns = append(f.TailColumns[:0], e.keptOrder...)
	for k, column := range e.free {
		reach := e.substitute(m, f, k, column)
		row := e.choosePivot(reach, column)
		if v := &e.visits[k]; v.pivot != row {
			v.pivot, e.visits = row, e.visits[:k+1]
			e.shape++
		}
		if row == none {
			f.TailColumns = append(f.TailColumns, column)
		} else {
			e.eliminate(f, reach, row, column)
		}
		for _, i := range reach {
			e.work[i] = 0
		}
	}
	e.formTail(m, f)
	f.lower, f.upper, f.Shape = dropNegligible(f.lower), dropNegligible(f.upper), e.shape
	slices.Reverse(f.upper)
	f.pack(e.bundles)
}

func dropNegligible(links []link) []link {
	n := 0
	for _, l := range links {
		if links[n] = l; !(math.Abs(l.factor) < negligible) {
			n++
		}
	}
	return links[:n]
}

func (e *Eliminator) scaleRows(m *Matrix) {
	clear(e.scale)
	scale, values := e.scale, m.Values[:len(m.Rows)]
	for k, row := range m.Rows { // Sizes compare as their bits do, and that needs no jump.
		scale[row] = math.Float64frombits(max(math.Float64bits(scale[row]), math.Float64bits(values[k])&^(1<<63)))
	}
	for row, largest := range e.scale {
		if largest > 0 {
			e.scale[row] = 1 / largest
		}
	}
}

// substitute applies the steps so far to a column, in work. It returns the rows that may then be other than zero.
func (e *Eliminator) substitute(m *Matrix, f *Factors, k int, column int32) (reach []int32) {
	if k == len(e.visits) {
		e.search(m, f, column)
	}
	reach = e.reaches[e.visits[k].begin:e.visits[k].end]
	for slot := m.Starts[column]; slot < m.Starts[column+1]; slot++ {
		e.work[m.Rows[slot]] = m.Values[slot]
	}
	for _, row := range reach {
		if step := e.stepOf[row]; step != none {
			value := e.work[row]
			for _, l := range f.lower[e.lowerStarts[step]:e.lowerStarts[step+1]] {
				e.work[l.to] -= l.factor * value
			}
		}
	}
	return reach
}

// search adds the visit of a column: depth first through the lower factor, so that each row comes before those that it changes.
func (e *Eliminator) search(m *Matrix, f *Factors, column int32) {
	begin := int32(0)
	if len(e.visits) > 0 {
		begin = e.visits[len(e.visits)-1].end
	}
	e.reaches = e.reaches[:begin]
	for _, row := range m.rowsOf(column) {
		for e.push(row); len(e.stack) > 0; {
			if top := &e.stack[len(e.stack)-1]; top.next < top.end {
				top.next++
				e.push(f.lower[top.next-1].to)
			} else {
				e.reaches, e.stack = append(e.reaches, top.row), e.stack[:len(e.stack)-1]
			}
		}
	}
	slices.Reverse(e.reaches[begin:])
	for _, row := range e.reaches[begin:] {
		e.seen[row] = false
	}
	e.visits = append(e.visits, visit{begin, int32(len(e.reaches)), none})
}

func (e *Eliminator) push(row int32) {
	if e.seen[row] {
		return
	}
	top := frame{row: row}
	if step := e.stepOf[row]; step != none {
		top.next, top.end = e.lowerStarts[step], e.lowerStarts[step+1]
	}
	e.seen[row], e.stack = true, append(e.stack, top)
}

// choosePivot prefers the diagonal, for which the order was made.
func (e *Eliminator) choosePivot(reach []int32, column int32) (row int32) {
	var largest, best, diagonal float64
	for _, i := range reach {
		if e.stepOf[i] != none {
			continue
		}
		size := math.Abs(e.work[i]) * e.scale[i]
		if size > largest {
			largest = size
		}
		if size > best && !e.kept[i] {
			best, row = size, i
		}
		if i == column {
			diagonal = size
		}
	}
	switch {
	case best == 0 || best < threshold*largest:
		return none
	case diagonal >= threshold*largest:
		return column
	}
	return row
}

func (e *Eliminator) eliminate(f *Factors, reach []int32, row, column int32) {
	reciprocal := 1 / e.work[row]
	for _, i := range reach {
		if e.stepOf[i] != none {
			e.addUpper(f, i, column)
		} else if i != row {
			f.lower = append(f.lower, link{i, row, e.work[i] * reciprocal})
		}
	}
	e.stepOf[row], f.pivots = int32(len(f.pivots)), append(f.pivots, pivot{row, column, reciprocal})
	e.lowerStarts[len(f.pivots)] = int32(len(f.lower))
}

func (e *Eliminator) addUpper(f *Factors, row, column int32) {
	p := f.pivots[e.stepOf[row]]
	f.upper = append(f.upper, link{p.column, column, e.work[row] * p.reciprocal})
}

func (e *Eliminator) formTail(m *Matrix, f *Factors) {
	f.TailRows = append(f.TailRows[:0], e.keptOrder...)
	for row, step := range e.stepOf {
		if step == none && !e.kept[row] {
			f.TailRows = append(f.TailRows, int32(row))
		}
	}
	for i, row := range f.TailRows {
		e.local[row] = int32(i)
	}
	t := &f.Tail
	t.Starts, t.Rows, t.Values = append(t.Starts[:0], 0), t.Rows[:0], t.Values[:0]
	for k, column := range f.TailColumns {
		for _, row := range e.substitute(m, f, len(e.free)+k, column) {
			if e.stepOf[row] != none {
				e.addUpper(f, row, column)
			} else {
				t.Rows, t.Values = append(t.Rows, e.local[row]), append(t.Values, e.work[row])
			}
			e.work[row] = 0
		}
		t.Starts = append(t.Starts, int32(len(t.Rows)))
	}
}
