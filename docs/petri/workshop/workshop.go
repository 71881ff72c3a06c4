// Package workshop is a model in the MoC petri.
package workshop

import (
	"example.com/petri"

	"github.com/fmugen/fmugen/kernel"
)

// Workshop cuts and polishes parts. Both steps need one of the workers.
type Workshop struct {
	Running  kernel.In[bool] // Whether new parts are ordered.
	Waiting  kernel.Out[int] // Parts that nobody has begun.
	Finished kernel.Out[int] // Parts that are done.

	Order, Polish, Cut           petri.Transition
	Queue, Workers, Rough, Shelf petri.Place
}

// New returns a workshop whose one worker cannot keep up.
func New() *Workshop {
	s := &Workshop{
		Order:   petri.Transition{Delay: 2, Gives: make([]petri.Arc, 1)},
		Cut:     petri.Transition{Delay: 2, Takes: make([]petri.Arc, 2), Gives: make([]petri.Arc, 2)},
		Polish:  petri.Transition{Delay: 1, Takes: make([]petri.Arc, 2), Gives: make([]petri.Arc, 2)},
		Workers: petri.Place{Initial: 1},
	}
	s.Running.Init(true)
	return s
}

// Connect draws the arcs.
func (s *Workshop) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &s.Queue.Arcs, &s.Order.Gives[0], &s.Cut.Takes[0])
	kernel.Connect(w, &s.Rough.Arcs, &s.Cut.Gives[0], &s.Polish.Takes[0])
	kernel.Connect(w, &s.Shelf.Arcs, &s.Polish.Gives[0])
	kernel.Connect(w, &s.Workers.Arcs, &s.Cut.Takes[1], &s.Cut.Gives[1], &s.Polish.Takes[1], &s.Polish.Gives[1])
	kernel.Connect(w, &s.Running, &s.Order.Enable)
	kernel.Tie(w, &s.Cut.Enable, true)
	kernel.Tie(w, &s.Polish.Enable, true)
	kernel.Connect(w, &s.Queue.Tokens, &s.Waiting)
	kernel.Connect(w, &s.Shelf.Tokens, &s.Finished)
}

// Experiment suggests a minute.
func (*Workshop) Experiment() kernel.Experiment { return kernel.Experiment{Stop: 60, Step: 0.5} }
