// Package oscillators is a model with 1,000 continuous states.
package oscillators

import "github.com/fmugen/fmugen/mocs/ode"

const count = 500

// Bank holds undamped oscillators. That of index i has x = cos((1 + i/500) t).
type Bank struct {
	X, V [count]ode.State[float64]
	Sum  ode.Out[float64] // Of all x.
}

// New returns the bank at rest, with each x at 1.
func New() *Bank {
	b := &Bank{}
	for i := range b.X {
		b.X[i].Init(1)
	}
	return b
}

// Derive gives the rates and the sum.
func (b *Bank) Derive() {
	sum := 0.0
	for i := range b.X {
		omega := 1 + float64(i)/count
		b.X[i].SetRate(b.V[i].Read())
		b.V[i].SetRate(-omega * omega * b.X[i].Read())
		sum += b.X[i].Read()
	}
	b.Sum.Write(sum)
}
