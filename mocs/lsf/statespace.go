package lsf

import (
	"fmt"
	"slices"

	"github.com/fmugen/fmugen/mocs/internal/network"
	"github.com/fmugen/fmugen/mocs/internal/network/view"
)

// StateSpace is the system x' = Ax + Bu, y = Cx + Du.
type StateSpace[T ~float64] struct {
	In         []In[T]     // Make it as long as u.
	Out        []Out[T]    // Make it as long as y.
	A, B, C, D [][]float64 // By rows. Any of B, C and D that is left out is zero.
	Initial    []float64   // The first x; none means zero.
}

func (b *StateSpace[T]) stamp(e equations) {
	n := len(b.A)
	x, u, y := make([]network.Unknown, n), make([]network.Unknown, len(b.In)), make([]network.Unknown, len(b.Out))
	for i := range x {
		x[i] = e.Unknown(fmt.Sprintf("state %d of %s", i+1, e.Path), view.DefaultFloor)
		e.AddRate(x[i], x[i], 1)
		e.Expose(fmt.Sprintf("%s.x[%d]", e.Path, i), network.Pair{Plus: x[i]}, 1)
	}
	for i := range u {
		u[i] = e.Read(&b.In[i])
	}
	for i := range y {
		y[i] = e.define(&b.Out[i])
	}
	e.subtractProduct(x, "A", b.A, x)
	e.subtractProduct(x, "B", b.B, u)
	e.subtractProduct(y, "C", b.C, x)
	e.subtractProduct(y, "D", b.D, u)
	e.Finite("Initial", b.Initial...)
	if e.Require(len(b.Initial) == 0 || len(b.Initial) == n, "Initial has %d values; give one for each of the %d states, or none", len(b.Initial), n) {
		for i, value := range b.Initial {
			e.AddContent(x[i], value)
		}
	}
}

// subtractProduct takes matrix·columns from the left sides of the rows.
func (e equations) subtractProduct(rows []network.Unknown, name string, matrix [][]float64, columns []network.Unknown) {
	misfits := func(row []float64) bool { return len(row) != len(columns) }
	if !e.Require(len(matrix) == 0 || len(matrix) == len(rows) && !slices.ContainsFunc(matrix, misfits),
		"%s has the wrong shape; give it %d rows of %d values", name, len(rows), len(columns)) {
		return
	}
	for i, row := range matrix {
		e.Finite(name, row...)
		for j, value := range row {
			e.Add(rows[i], columns[j], -value)
		}
	}
}
