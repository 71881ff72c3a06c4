// Package churn keeps the garbage collector busy.
package churn

import (
	"runtime"

	"github.com/fmugen/fmugen/mocs/de"
)

type node struct {
	value float64
	next  *node
	_     [100]byte
}

// Model builds a new list in every millisecond.
type Model struct {
	Sum         de.Out[float64] // Sum of all lists so far; each adds 499500.
	Collections de.Out[float64] // Garbage collections of this runtime.

	list *node
}

// New returns the model.
func New() *Model { return &Model{} }

// Setup starts the work.
func (m *Model) Setup(s *de.Setup) {
	s.Every(1e-3, func() {
		m.list = nil
		for i := range 1000 {
			m.list = &node{value: float64(i), next: m.list}
		}
		sum := m.Sum.Read()
		for n := m.list; n != nil; n = n.next {
			sum += n.value
		}
		m.Sum.Write(sum)
	})
	s.Every(0.1, func() {
		var statistics runtime.MemStats
		runtime.ReadMemStats(&statistics)
		m.Collections.Write(float64(statistics.NumGC))
	})
}
