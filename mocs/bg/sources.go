package bg

import (
	"github.com/fmugen/fmugen/mocs/internal/network"
	"github.com/fmugen/fmugen/mocs/internal/network/view"
)

// A Waveform is a known function of the time. Those of package en serve here too.
type Waveform = network.Waveform

// Se is a source whose effort is Effort, plus the Waveform if it has one.
type Se[E, F ~float64] struct {
	tails[E, F]
	Effort   E
	Waveform Waveform
}

// Calculate lets snapshots hold a source that has no Waveform.
func (s *Se[E, F]) Calculate() { s.Waveform = view.Optional(s.Waveform) }

func (s *Se[E, F]) shape() shape {
	return shape{rule: givesEffort, leaving: s.leaving}
}

func (s *Se[E, F]) stamp(v *vertex) { v.Impose(v.imposed(), "Effort", float64(s.Effort), s.Waveform) }

// MSe is a source whose effort is its input.
type MSe[E, F ~float64] struct {
	tails[E, F]
	In In[E]
}

func (s *MSe[E, F]) shape() shape {
	return shape{rule: givesEffort, leaving: s.leaving}
}

func (s *MSe[E, F]) stamp(v *vertex) { v.Drive(v.imposed(), 1, v.Input(&s.In)) }

// Sf is a source whose flow is Flow, plus the Waveform if it has one.
type Sf[E, F ~float64] struct {
	tails[E, F]
	Flow     F
	Waveform Waveform
}

// Calculate lets snapshots hold a source that has no Waveform.
func (s *Sf[E, F]) Calculate() { s.Waveform = view.Optional(s.Waveform) }

func (s *Sf[E, F]) shape() shape {
	return shape{rule: givesFlow, leaving: s.leaving}
}

func (s *Sf[E, F]) stamp(v *vertex) { v.Impose(v.imposed(), "Flow", float64(s.Flow), s.Waveform) }

// MSf is a source whose flow is its input.
type MSf[E, F ~float64] struct {
	tails[E, F]
	In In[F]
}

func (s *MSf[E, F]) shape() shape {
	return shape{rule: givesFlow, leaving: s.leaving}
}

func (s *MSf[E, F]) stamp(v *vertex) { v.Drive(v.imposed(), 1, v.Input(&s.In)) }

// imposed returns the variable that a source sets. It equals the right side of its row.
func (v *vertex) imposed() network.Unknown {
	x := v.ends[0].row()
	v.Add(x, x, 1)
	return x
}
