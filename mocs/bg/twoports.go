package bg

import (
	"github.com/fmugen/fmugen/mocs/internal/network"
	"github.com/fmugen/fmugen/mocs/internal/network/view"
)

// TF is a transformer: e1 = Ratio e2 and f2 = Ratio f1. Bond 1 points to it, and bond 2 starts at it.
type TF[E1, F1, E2, F2 ~float64] struct {
	heads[E1, F1]
	tails[E2, F2]
	Ratio float64
}

func (t *TF[E1, F1, E2, F2]) shape() shape {
	return shape{rule: transforms, entering: t.entering, leaving: t.leaving}
}

func (t *TF[E1, F1, E2, F2]) stamp(v *vertex) { v.transform(v.ratio(t.Ratio)) }

// MTF is a [TF] whose ratio is its input.
type MTF[E1, F1, E2, F2 ~float64] struct {
	heads[E1, F1]
	tails[E2, F2]
	In In[float64]
}

func (t *MTF[E1, F1, E2, F2]) shape() shape {
	return shape{rule: transforms, entering: t.entering, leaving: t.leaving}
}

func (t *MTF[E1, F1, E2, F2]) stamp(v *vertex) { v.transform(v.Modulated(&t.In)) }

// GY is a gyrator: e1 = Ratio f2 and e2 = Ratio f1. Bond 1 points to it, and bond 2 starts at it.
type GY[E1, F1, E2, F2 ~float64] struct {
	heads[E1, F1]
	tails[E2, F2]
	Ratio float64
}

func (g *GY[E1, F1, E2, F2]) shape() shape {
	return shape{rule: gyrates, entering: g.entering, leaving: g.leaving}
}

func (g *GY[E1, F1, E2, F2]) stamp(v *vertex) { v.gyrate(v.ratio(g.Ratio)) }

// MGY is a [GY] whose ratio is its input.
type MGY[E1, F1, E2, F2 ~float64] struct {
	heads[E1, F1]
	tails[E2, F2]
	In In[float64]
}

func (g *MGY[E1, F1, E2, F2]) shape() shape {
	return shape{rule: gyrates, entering: g.entering, leaving: g.leaving}
}

func (g *MGY[E1, F1, E2, F2]) stamp(v *vertex) { v.gyrate(v.Modulated(&g.In)) }

func (v *vertex) ratio(value float64) view.Coefficient {
	v.Require(value != 0, "Ratio is 0, so it passes no power; give it a value")
	return v.Fixed("Ratio", value)
}

func (v *vertex) transform(ratio view.Coefficient) {
	one, two := v.ends[0], v.ends[1]
	first, second := v.rows()
	v.relate(first, one.effort, ratio, two.effort)
	v.relate(second, two.flow, ratio, one.flow)
}

func (v *vertex) gyrate(ratio view.Coefficient) {
	one, two := v.ends[0], v.ends[1]
	first, second := v.rows()
	v.relate(first, one.effort, ratio, two.flow)
	v.relate(second, two.effort, ratio, one.flow)
}

// rows returns the rows of a two-port, first the one for the equation that has the effort of bond 1.
func (v *vertex) rows() (first, second network.Unknown) {
	if v.ends[0].setsEffort() {
		return v.ends[0].row(), v.ends[1].row()
	}
	return v.ends[1].row(), v.ends[0].row()
}

// relate writes y = k x.
func (v *vertex) relate(row, y network.Unknown, k view.Coefficient, x network.Unknown) {
	v.Add(row, y, 1)
	k.Subtract(row, x)
}
