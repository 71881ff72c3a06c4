// Package dense solves small linear systems, real and complex, without allocating.
package dense

import "math"

// MaxOrder is the largest order for which a dense matrix is worth its memory and time.
const MaxOrder = 2000

// Scalar is the type of a matrix's entries.
type Scalar interface{ float64 | complex128 }

// LU holds a square matrix and, after [LU.Factor], its factors PA = LU in the same place.
type LU[T Scalar] struct {
	Entries []T // row by row; the diagonal of U is stored as its reciprocal
	pivots  []int32
}

// NewLU returns a zero matrix of order n.
func NewLU[T Scalar](n int) LU[T] { return LU[T]{make([]T, n*n), make([]int32, n)} }

// CopyFrom makes m equal to a matrix of the same order.
func (m *LU[T]) CopyFrom(other *LU[T]) {
	copy(m.Entries, other.Entries)
	copy(m.pivots, other.pivots)
}

// Factor eliminates with partial pivoting. If the matrix is singular or not finite,
// it returns the first column that has no pivot and false.
func (m *LU[T]) Factor() (column int, ok bool) {
	n, a := len(m.pivots), m.Entries
	for k := range n {
		pivot, largest := k, 0.0
		for i := k; i < n; i++ {
			if size := norm1(a[i*n+k]); size > largest {
				pivot, largest = i, size
			}
		}
		if largest == 0 || largest > math.MaxFloat64 {
			return k, false
		}
		m.pivots[k] = int32(pivot)
		top := a[k*n:][:n]
		if pivot != k {
			for j, entry := range a[pivot*n:][:n] {
				top[j], a[pivot*n+j] = entry, top[j]
			}
		}
		top[k] = 1 / top[k]
		for i := k + 1; i < n; i++ {
			row := a[i*n:][:n]
			if row[k] == 0 {
				continue // This makes a banded matrix cost n², not n³.
			}
			factor := row[k] * top[k]
			row[k] = factor
			for j := k + 1; j < n; j++ {
				row[j] -= factor * top[j]
			}
		}
	}
	return 0, true
}

// Solve replaces b by the solution of Ax = b.
func (m *LU[T]) Solve(b []T) {
	n, a := len(m.pivots), m.Entries
	for i, pivot := range m.pivots {
		b[i], b[pivot] = b[pivot], b[i]
		sum := b[i]
		for j, entry := range a[i*n:][:i] {
			sum -= entry * b[j]
		}
		b[i] = sum
	}
	for i := n - 1; i >= 0; i-- {
		row, sum := a[i*n:][:n], b[i]
		for j := i + 1; j < n; j++ {
			sum -= row[j] * b[j]
		}
		b[i] = sum * row[i]
	}
}

func norm1[T Scalar](x T) float64 {
	if z, isComplex := any(x).(complex128); isComplex {
		return math.Abs(real(z)) + math.Abs(imag(z))
	}
	return math.Abs(any(x).(float64))
}
