package bg

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/network"
)

// In brings a number or a bool to an element, from DE, TDF, the host or an [Out].
type In[T ~float64 | ~bool] struct{ network.In[T] }

// Kind implements [kernel.AnyPort].
func (*In[T]) Kind() kernel.Kind { return kernel.Kind{MoC: MoC, Direction: kernel.Reads} }

// Out is a continuous output.
type Out[T ~float64] struct{ network.Out[T] }

// Kind implements [kernel.AnyPort].
func (*Out[T]) Kind() kernel.Kind { return kernel.Kind{MoC: MoC, Direction: kernel.Writes} }

// Held is a discrete output. DE modules can be sensitive to it.
type Held[T comparable] struct{ network.Held[T] }

// Kind implements [kernel.AnyPort].
func (*Held[T]) Kind() kernel.Kind { return kernel.Kind{MoC: MoC, Direction: kernel.Writes} }
