// Package unsavable has a field that no snapshot can hold.
package unsavable

import "github.com/fmugen/fmugen/mocs/de"

// Model doubles its input through a channel.
type Model struct {
	U     de.In[float64]
	Y     de.Out[float64]
	queue chan float64
}

// New returns the model.
func New() *Model { return &Model{queue: make(chan float64, 1)} }

// Setup reacts to the input.
func (m *Model) Setup(s *de.Setup) {
	s.On(func() {
		m.queue <- m.U.Read()
		m.Y.Write(2 * <-m.queue)
	}, &m.U)
}
