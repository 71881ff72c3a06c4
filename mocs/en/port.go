package en

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/network"
)

// Wire is what terminals and nodes carry, so that only they can be connected to each other.
type Wire struct{}

// A Terminal is where an element is connected, with [kernel.Connect] or [Ground].
type Terminal struct{ kernel.Port[Wire] }

// Kind implements [kernel.AnyPort].
func (*Terminal) Kind() kernel.Kind {
	return kernel.Kind{MoC: MoC, Direction: kernel.Joins, Channel: "terminal"}
}

// A Node is a junction or a terminal of a composite. Messages name a net after its outermost node.
type Node struct{ kernel.Port[Wire] }

// Kind implements [kernel.AnyPort].
func (*Node) Kind() kernel.Kind { return kernel.Kind{Direction: kernel.Joins, Channel: "terminal"} }

// Ground connects terminals and nodes to the reference of all voltages.
func Ground(w *kernel.Wiring, terminals ...kernel.PortOf[Wire]) {
	for _, terminal := range terminals {
		kernel.Tie(w, terminal, Wire{})
	}
}

// In brings a number or a bool from DE, TDF or the host into a circuit. See [Circuit.Input].
type In[T ~float64 | ~bool] struct{ network.In[T] }

// Kind implements [kernel.AnyPort].
func (*In[T]) Kind() kernel.Kind { return kernel.Kind{MoC: MoC, Direction: kernel.Reads} }

// Out is a continuous output. See [Circuit.Output].
type Out[T ~float64] struct{ network.Out[T] }

// Kind implements [kernel.AnyPort].
func (*Out[T]) Kind() kernel.Kind { return kernel.Kind{MoC: MoC, Direction: kernel.Writes} }

// Held is a discrete output, which a handler writes. DE modules can be sensitive to it. See [Circuit.OnToggle].
type Held[T comparable] struct{ network.Held[T] }

// Kind implements [kernel.AnyPort].
func (*Held[T]) Kind() kernel.Kind { return kernel.Kind{MoC: MoC, Direction: kernel.Writes} }
