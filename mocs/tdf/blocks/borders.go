package blocks

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// Sampler passes its input on. Between two MoCs that cannot be connected directly, such as LSF and EN,
// it puts both under TDF.
type Sampler[T comparable] struct {
	In   tdf.In[T]
	Out  tdf.Out[T]
	Step unit.Time // Zero leaves it to the other modules.
}

// Setup gives the step.
func (b *Sampler[T]) Setup(s *tdf.Setup) { offerStep(s, b.Step) }

// ProcessBlock passes the samples on.
func (b *Sampler[T]) ProcessBlock() { copy(b.Out.Block(), b.In.Block()) }

// Bridge passes its input on as a DE signal. The TDF clusters on its two sides thus keep their own steps,
// which need have no ratio and may vary. Each sample behind it is the last before its own time.
type Bridge[T comparable] struct {
	In  de.In[T]
	Out de.Out[T]
}

// Setup follows the input.
func (b *Bridge[T]) Setup(s *de.Setup) { s.On(b.pass, &b.In) }

func (b *Bridge[T]) pass() { b.Out.Write(b.In.Read()) }
