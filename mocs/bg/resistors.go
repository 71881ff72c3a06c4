package bg

import "github.com/fmugen/fmugen/mocs/internal/network/view"

// R dissipates: e = R f.
type R[E, F ~float64] struct {
	heads[E, F]
	R float64
}

func (r *R[E, F]) shape() shape {
	return shape{rule: indifferent, entering: r.entering}
}

func (r *R[E, F]) stamp(v *vertex) { v.resist(v.Fixed("R", r.R)) }

// MR is an [R] whose resistance is its input.
type MR[E, F ~float64] struct {
	heads[E, F]
	In In[float64]
}

func (r *MR[E, F]) shape() shape {
	return shape{rule: indifferent, entering: r.entering}
}

func (r *MR[E, F]) stamp(v *vertex) { v.resist(v.Modulated(&r.In)) }

func (v *vertex) resist(k view.Coefficient) {
	e := v.ends[0]
	v.relate(e.row(), e.effort, k, e.flow)
}
