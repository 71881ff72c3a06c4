package bg

import (
	"slices"

	"github.com/fmugen/fmugen/mocs/internal/network"
)

// Zero is the 0 junction: its bonds have one effort, and the flows that enter equal those that leave.
type Zero[E, F ~float64] struct {
	heads[E, F]
	tails[E, F]
	Effort Out[E]
}

func (j *Zero[E, F]) shape() shape {
	return shape{rule: commonEffort, entering: j.entering, leaving: j.leaving, effort: &j.Effort}
}

func (j *Zero[E, F]) stamp(v *vertex) {
	v.join(&j.Effort, func(e end) (common, summed network.Unknown) { return e.effort, e.flow })
}

// One is the 1 junction: its bonds have one flow, and the efforts that enter equal those that leave.
type One[E, F ~float64] struct {
	heads[E, F]
	tails[E, F]
	Flow Out[F]
}

func (j *One[E, F]) shape() shape {
	return shape{rule: commonFlow, entering: j.entering, leaving: j.leaving, flow: &j.Flow}
}

func (j *One[E, F]) stamp(v *vertex) {
	v.join(&j.Flow, func(e end) (common, summed network.Unknown) { return e.flow, e.effort })
}

// join copies the common variable from the strong bond to the others, and returns their balance to it.
func (v *vertex) join(out network.Writer, variables func(end) (common, summed network.Unknown)) {
	strong := v.ends[max(0, slices.IndexFunc(v.ends, v.isStrong))]
	given, _ := variables(strong)
	v.Show(out, given)
	for _, e := range v.ends {
		common, summed := variables(e)
		if e.isHead {
			v.Add(strong.row(), summed, 1)
		} else {
			v.Add(strong.row(), summed, -1)
		}
		if e != strong {
			v.Add(e.row(), common, 1)
			v.Add(e.row(), given, -1)
		}
	}
}
