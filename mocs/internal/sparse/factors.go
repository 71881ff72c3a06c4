package sparse

// Factors are the result of an elimination. The zero value is ready to be filled, and can be filled again.
type Factors struct {
	// Tail is the system that remains. Its rows and columns are the original ones in TailRows and TailColumns:
	// first the kept ones, in the order of [Eliminator.Kept], and then those that have found no pivot.
	Tail                  Matrix
	TailRows, TailColumns []int32
	// Shape is the same for two results of one eliminator only if their tails have the same pattern.
	Shape int

	lower, upper []link
	pivots       []pivot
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
func (f *Factors) Size() int { return len(f.lower) + len(f.upper) + len(f.pivots) + len(f.Tail.Rows) }

// Reserve makes room for results somewhat larger than other, so that filling f allocates nothing.
func (f *Factors) Reserve(other *Factors) {
	n, tail := len(other.pivots)+len(other.TailRows), len(other.TailRows)+4
	f.lower, f.upper, f.pivots = make([]link, 0, 2*cap(other.lower)), make([]link, 0, 2*cap(other.upper)), make([]pivot, 0, n)
	f.TailRows, f.TailColumns, f.Tail.Starts = make([]int32, 0, tail), make([]int32, 0, tail), make([]int32, 0, tail+1)
	entries := 2*len(other.Tail.Rows) + 4*tail
	f.Tail.Rows, f.Tail.Values = make([]int32, 0, entries), make([]float64, 0, entries)
}

// Forward begins to solve Ax = b. It leaves the right side of the tail in b, at TailRows.
func (f *Factors) Forward(b []float64) {
	for _, l := range f.lower {
		b[l.to] -= l.factor * b[l.from]
	}
}

// Backward completes x from what Forward has left in b, and from the tail's solution, which x holds at TailColumns.
func (f *Factors) Backward(b, x []float64) {
	for _, p := range f.pivots {
		x[p.column] = b[p.row] * p.reciprocal
	}
	for _, u := range f.upper {
		x[u.to] -= u.factor * x[u.from]
	}
}
