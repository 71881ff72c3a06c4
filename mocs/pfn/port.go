package pfn

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/network"
)

// Tube is what terminals and nodes carry, so that only they can be connected to each other.
type Tube struct{}

// A Terminal is where an element is connected, with [kernel.Connect] or [Vent].
type Terminal struct {
	kernel.Port[Tube]
	dyed bool // One terminal of each node keeps this for it, so that snapshots hold it.
}

// Kind implements [kernel.AnyPort].
func (*Terminal) Kind() kernel.Kind {
	return kernel.Kind{MoC: MoC, Direction: kernel.Joins, Channel: "fluid terminal"}
}

// A Node is a junction or a terminal of a composite. Messages name a net after its outermost node.
type Node struct{ kernel.Port[Tube] }

// Kind implements [kernel.AnyPort].
func (*Node) Kind() kernel.Kind {
	return kernel.Kind{Direction: kernel.Joins, Channel: "fluid terminal"}
}

// Vent opens terminals and nodes to the surroundings, against which all pressures count.
func Vent(w *kernel.Wiring, terminals ...kernel.PortOf[Tube]) {
	for _, terminal := range terminals {
		kernel.Tie(w, terminal, Tube{})
	}
}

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
