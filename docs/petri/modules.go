package petri

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

// A Place holds tokens.
type Place struct {
	Initial int `fmi:"initial,parameter,min=0"` // Tokens at the start.
	Arcs    Arc
	Tokens  Out
}

// Calculate gives the output its value at the start.
func (p *Place) Calculate() { p.Tokens.Init(p.Initial) }

// A Transition fires when it is idle and enabled, and each arc in Takes finds a token.
// It takes those at once, and after the delay gives one along each arc in Gives.
// Of two that want the same token, the one that comes first in the model gets it.
type Transition struct {
	Delay        unit.Time `fmi:"delay,parameter"` // Duration of a firing.
	Enable       In
	Takes, Gives []Arc

	due      kernel.Time // the end of the firing, or Forever while it is idle
	from, to []*Place
}
