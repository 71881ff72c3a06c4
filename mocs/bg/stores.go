package bg

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/network"
	"github.com/fmugen/fmugen/mocs/internal/network/view"
)

// C stores displacement, as a capacitor or a spring does: f = d(C e)/dt.
type C[E, F ~float64] struct {
	store[E, F]
	Effort  Out[E]
	C       float64
	Initial E
}

func (c *C[E, F]) shape() shape {
	return shape{rule: prefersEffort, entering: c.entering, effort: &c.Effort}
}

func (c *C[E, F]) stamp(v *vertex) {
	v.fill("C", c.C, float64(c.Initial))
	c.integrate(v, v.Fixed("C", c.C), &c.Effort)
}

// MC is a [C] whose compliance is its input. It starts empty and keeps its displacement when the input jumps.
type MC[E, F ~float64] struct {
	store[E, F]
	In     In[float64]
	Effort Out[E]
}

func (c *MC[E, F]) shape() shape {
	return shape{rule: prefersEffort, entering: c.entering, effort: &c.Effort}
}

func (c *MC[E, F]) stamp(v *vertex) { c.integrate(v, v.Modulated(&c.In), &c.Effort) }

// I stores momentum, as an inductor or a mass does: e = d(I f)/dt.
type I[E, F ~float64] struct {
	store[E, F]
	Flow    Out[F]
	I       float64
	Initial F
}

func (i *I[E, F]) shape() shape {
	return shape{rule: prefersFlow, entering: i.entering, flow: &i.Flow}
}

func (i *I[E, F]) stamp(v *vertex) {
	v.fill("I", i.I, float64(i.Initial))
	i.integrate(v, v.Fixed("I", i.I), &i.Flow)
}

// MI is an [I] whose inertia is its input. It starts at rest and keeps its momentum when the input jumps.
type MI[E, F ~float64] struct {
	store[E, F]
	In   In[float64]
	Flow Out[F]
}

func (i *MI[E, F]) shape() shape {
	return shape{rule: prefersFlow, entering: i.entering, flow: &i.Flow}
}

func (i *MI[E, F]) stamp(v *vertex) { i.integrate(v, v.Modulated(&i.In), &i.Flow) }

type store[E, F ~float64] struct {
	heads[E, F]
	log       kernel.Context
	explained bool
}

// integrate writes the same equation in either causality, and tells the host's log of a derivative one.
func (s *store[E, F]) integrate(v *vertex, size view.Coefficient, out network.Writer) {
	e := v.ends[0]
	state, rate, name := e.effort, e.flow, "effort"
	if v.rule == prefersFlow {
		state, rate, name = e.flow, e.effort, "flow"
	}
	size.AddRate(e.row(), state)
	v.Add(e.row(), rate, -1)
	v.Show(out, state)
	if e.row() != state && !s.explained {
		s.explained = true
		cause := e.origin.Path
		if e.origin == v {
			cause = "the junctions around it"
		}
		s.log.Logf("derivative causality: its %s follows from %s, and jumps if that demands it, also at the start", name, cause)
	}
}

func (v *vertex) fill(name string, size, initial float64) {
	v.Require(size != 0, "%s is 0; give it a value, or remove the element", name)
	v.Finite("Initial", initial)
	v.AddContent(v.ends[0].row(), size*initial)
}
