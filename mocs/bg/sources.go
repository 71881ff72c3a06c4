package bg

import "github.com/fmugen/fmugen/mocs/internal/network"

// Se is a source of constant effort.
type Se[E, F ~float64] struct {
	tails[E, F]
	Effort E
}

func (s *Se[E, F]) shape() (rule, []*port, []*port) { return givesEffort, nil, s.leaving }

func (s *Se[E, F]) stamp(v *vertex) {
	v.Finite("Effort", float64(s.Effort))
	v.impose(float64(s.Effort), network.One)
}

// MSe is a source whose effort is its input.
type MSe[E, F ~float64] struct {
	tails[E, F]
	In In[E]
}

func (s *MSe[E, F]) shape() (rule, []*port, []*port) { return givesEffort, nil, s.leaving }
func (s *MSe[E, F]) stamp(v *vertex)                 { v.impose(1, v.Input(&s.In)) }

// Sf is a source of constant flow.
type Sf[E, F ~float64] struct {
	tails[E, F]
	Flow F
}

func (s *Sf[E, F]) shape() (rule, []*port, []*port) { return givesFlow, nil, s.leaving }

func (s *Sf[E, F]) stamp(v *vertex) {
	v.Finite("Flow", float64(s.Flow))
	v.impose(float64(s.Flow), network.One)
}

// MSf is a source whose flow is its input.
type MSf[E, F ~float64] struct {
	tails[E, F]
	In In[F]
}

func (s *MSf[E, F]) shape() (rule, []*port, []*port) { return givesFlow, nil, s.leaving }
func (s *MSf[E, F]) stamp(v *vertex)                 { v.impose(1, v.Input(&s.In)) }

// impose gives a value to the variable that a source sets.
func (v *vertex) impose(factor float64, by network.Signal) {
	x := v.ends[0].row()
	v.Add(x, x, 1)
	v.Drive(x, factor, by)
}
