package sparse

import (
	"slices"
	"unsafe"

	"github.com/fmugen/fmugen/mocs/internal/vector"
)

// Factors are the result of an elimination. The zero value is ready to be filled, and can be filled again.
type Factors struct {
	// Tail is the system that remains. Its rows and columns are the original ones in TailRows and TailColumns:
	// first the kept ones, in the order of [Eliminator.Kept], and then those that have found no pivot.
	Tail                  Matrix
	TailRows, TailColumns []int32
	// Shape is the same for two results of one eliminator only if their tails have the same pattern.
	Shape int

	order        int
	lower, upper []link
	pivots       []pivot
	bundled      bool // The matrix has bundles, whether or not they could be packed.
	packed       packed
}

// link is the step v[to] -= factor·v[from] of a substitution.
type link struct {
	to, from int32
	factor   float64
}

type pivot struct {
	row, column int32
	reciprocal  float64
}

// Size returns the number of entries.
func (f *Factors) Size() int {
	return len(f.lower) + len(f.upper) + len(f.pivots) + len(f.Tail.Rows) + 5*vector.LaneCount*len(f.packed.lower)
}

// Reserve makes room for results somewhat larger than other, so that filling f allocates nothing.
func (f *Factors) Reserve(other *Factors) {
	n, tail := other.order, len(other.TailRows)
	if tail > 0 { // Without kept unknowns, only a singular matrix has a tail.
		tail += 4
	}
	f.lower, f.upper, f.pivots = make([]link, 0, 2*cap(other.lower)), make([]link, 0, 2*cap(other.upper)), make([]pivot, 0, n)
	f.TailRows, f.TailColumns, f.Tail.Starts = make([]int32, 0, tail), make([]int32, 0, tail), make([]int32, 0, tail+1)
	if rows := n / vector.LaneCount; other.bundled {
		f.packed.lower, f.packed.upper = make([]vector.Lower, 0, rows), make([]vector.Upper, 0, rows)
	}
	entries := 2*len(other.Tail.Rows) + 4*tail
	f.Tail.Rows, f.Tail.Values = make([]int32, 0, entries), make([]float64, 0, entries)
}

// at is &v[i] with no check of i, which would cost a solve a third of its time.
// All indices in factors are below the order of their matrix, and each solve checks its vectors against that.
func at(v *float64, i int32) *float64 {
	return (*float64)(unsafe.Add(unsafe.Pointer(v), 8*uintptr(uint32(i))))
}

func (f *Factors) first(v []float64) *float64 {
	_ = v[f.order-1]
	return &v[0]
}

// Forward begins to solve Ax = b. It leaves the right side of the tail in b, at TailRows.
func (f *Factors) Forward(b []float64) {
	if f.packed.bundles != nil {
		f.packed.forward(b)
	}
	apply(f.lower, f.first(b))
}

// Backward completes x from what Forward has left in b, and from the tail's solution, which x holds at TailColumns.
func (f *Factors) Backward(b, x []float64) {
	from, to := f.first(b), f.first(x)
	for _, p := range f.pivots {
		*at(to, p.column) = *at(from, p.row) * p.reciprocal
	}
	apply(f.upper, to)
	if f.packed.bundles != nil {
		f.packed.backward(b, x)
	}
}

func apply(links []link, v *float64) {
	i := 0
	for ; i+4 <= len(links); i += 4 {
		l := (*[4]link)(links[i:])
		*at(v, l[0].to) -= l[0].factor * *at(v, l[0].from)
		*at(v, l[1].to) -= l[1].factor * *at(v, l[1].from)
		*at(v, l[2].to) -= l[2].factor * *at(v, l[2].from)
		*at(v, l[3].to) -= l[3].factor * *at(v, l[3].from)
	}
	for _, l := range links[i:] {
		*at(v, l.to) -= l.factor * *at(v, l.from)
	}
}

// Prune drops the work that cannot matter if b is zero outside the rows given, and only the wanted part of x is read.
// The tail's unknowns are not affected. It needs a spare list of the matrix's order.
func (f *Factors) Prune(given, wanted, spare []bool) {
	copy(spare, given)
	f.packed.markCuts(spare)
	f.lower = slices.DeleteFunc(f.lower, func(l link) bool {
		spare[l.to] = spare[l.to] || spare[l.from]
		return !spare[l.from]
	})
	copy(spare, wanted)
	f.packed.markCuts(spare)
	slices.Reverse(f.upper)
	f.upper = slices.DeleteFunc(f.upper, func(l link) bool {
		spare[l.from] = spare[l.from] || spare[l.to]
		return !spare[l.to]
	})
	slices.Reverse(f.upper)
	f.pivots = slices.DeleteFunc(f.pivots, func(p pivot) bool { return !spare[p.column] })
}
