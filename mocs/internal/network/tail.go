package network

import (
	"math"
	"slices"

	"github.com/fmugen/fmugen/mocs/internal/sparse"
)

// largestDense is the order up to which a tail is stored row by row with all its zeros.
const largestDense = 16

// tailSolver solves the linear systems of Newton's iteration.
type tailSolver struct {
	given, values, right, solution []float64

	repeater sparse.Repeater
	shape    int // of the tail that the repeater knows, plus 1
}

// layOutTail stores the tail in the form that suits its order, and finds the devices' places in it.
func (n *newton) layOutTail(f *factorization) {
	t, order := &f.Tail, int32(len(f.TailRows))
	slot := func(row, column int32) int32 {
		if order <= largestDense {
			return row*order + column
		}
		return t.Starts[column] + int32(slices.Index(t.Rows[t.Starts[column]:t.Starts[column+1]], row))
	}
	if order <= largestDense {
		f.tail = resized(f.tail, int(order*order))
		clear(f.tail)
		for column := range order {
			for k := t.Starts[column]; k < t.Starts[column+1]; k++ {
				f.tail[slot(t.Rows[k], column)] = t.Values[k]
			}
		}
	} else {
		f.tail = append(f.tail[:0], t.Values...)
	}
	switch order {
	case 1:
		f.corner = [4]float64{f.tail[0], 0, 0, 1}
	case 2:
		f.corner = [4]float64(f.tail)
	}
	if len(n.tail.values) <= len(f.tail) {
		n.tail.values = make([]float64, 2*len(f.tail)+16)
	}
	f.stamps, f.diagonal = f.stamps[:0], f.diagonal[:0]
	for _, s := range n.stamps {
		f.stamps = append(f.stamps, slot(s.row, s.column))
	}
	for i := range int32(len(n.kept)) {
		f.diagonal = append(f.diagonal, slot(i, i))
	}
}

func resized(list []float64, n int) []float64 { return slices.Grow(list[:0], n)[:n] }

// solve turns values and right into the solution. If the tail is singular, it returns a column that has no pivot.
func (t *tailSolver) solve(f *factorization) (column int, ok bool) {
	order := len(f.TailRows)
	if order <= largestDense {
		return solveDense(t.values, t.right[:order], t.solution[:order])
	}
	if t.shape != f.Shape+1 {
		t.shape = f.Shape + 1
		t.repeater.Reset(order)
	}
	if column, ok := t.repeater.Factor(&sparse.Matrix{Starts: f.Tail.Starts, Rows: f.Tail.Rows, Values: t.values[:len(f.tail)]}); !ok {
		return column, false
	}
	t.repeater.Forward(t.right)
	t.repeater.Backward(t.right, t.solution)
	return 0, true
}

// solveDense eliminates a and b together, since each matrix of the iteration serves only one right side.
func solveDense(a, b, x []float64) (column int, ok bool) {
	n := len(b)
	if n == 1 && a[0] != 0 {
		x[0] = b[0] / a[0]
		return 0, true
	}
	if n == 2 { // Cramer's rule is as accurate for this order, and has a single division.
		if determinant := a[0]*a[3] - a[1]*a[2]; determinant != 0 {
			reciprocal := 1 / determinant
			x[0], x[1] = (b[0]*a[3]-a[1]*b[1])*reciprocal, (a[0]*b[1]-b[0]*a[2])*reciprocal
			return 0, true
		}
	}
	for k := range n {
		pivot, largest := k, math.Abs(a[k*n+k])
		for i := k + 1; i < n; i++ {
			if size := math.Abs(a[i*n+k]); size > largest {
				pivot, largest = i, size
			}
		}
		if largest == 0 {
			return k, false
		}
		top := a[k*n:][:n]
		if pivot != k {
			b[k], b[pivot] = b[pivot], b[k]
			for j, entry := range a[pivot*n:][:n] {
				top[j], a[pivot*n+j] = entry, top[j]
			}
		}
		top[k] = 1 / top[k]
		for i := k + 1; i < n; i++ {
			if row := a[i*n:][:n]; row[k] != 0 {
				factor := row[k] * top[k]
				for j := k + 1; j < n; j++ {
					row[j] -= factor * top[j]
				}
				b[i] -= factor * b[k]
			}
		}
	}
	for i := n - 1; i >= 0; i-- {
		row, rest := a[i*n:][:n], b[i]
		for j := i + 1; j < n; j++ {
			rest -= row[j] * x[j]
		}
		x[i] = rest * row[i]
	}
	return 0, true
}
