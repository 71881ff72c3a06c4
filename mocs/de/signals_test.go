package de_test

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

type integer interface{ int8 | uint16 | int32 | uint64 }

// register takes its neighbour's value less one, in the cycles that its mask selects.
type register[T integer] struct {
	Clock   de.In[bool]
	In      de.In[T]
	Out     de.Out[T]
	mask    uint64
	listens bool
	cycles  int
	changes int
}

func (r *register[T]) Setup(s *de.Setup) {
	s.On(func() {
		if r.mask>>r.cycles&1 == 1 {
			r.Out.Write(r.In.Read() - 1)
		}
		r.cycles++
	}, de.Rising(&r.Clock), de.Rising(&r.Clock)) // A trigger that is named twice still wakes once.
	if r.listens {
		s.On(func() { r.changes++ }, &r.In)
	}
}

type registerRing[T integer] struct {
	Clock     de.Clock
	Registers []register[T]
}

func (m *registerRing[T]) Connect(w *kernel.Wiring) {
	for i := range m.Registers {
		r := &m.Registers[i]
		kernel.Connect(w, &m.Clock.Out, &r.Clock)
		kernel.Connect(w, &r.Out, &m.Registers[(i+1)%len(m.Registers)].In)
	}
}

func TestAnyChoiceOfSignalsChangesAtOnce(t *testing.T) {
	for seed := range uint64(8) {
		random := rand.New(rand.NewPCG(seed, 0))
		checkRing[int8](t, random)
		checkRing[uint16](t, random)
		checkRing[int32](t, random)
		checkRing[uint64](t, random)
	}
}

func checkRing[T integer](t *testing.T, random *rand.Rand) {
	t.Helper()
	n := 2 + random.IntN(200)
	m := &registerRing[T]{Clock: de.Clock{Period: 1}, Registers: make([]register[T], n)}
	values, changes := make([]T, n), make([]int, n)
	for i := range m.Registers {
		r := &m.Registers[i]
		// Most registers write in the first cycles, and few in the last.
		r.mask = 0xf | (random.Uint64()|random.Uint64())&0xffffffff
		if random.IntN(20) == 0 {
			r.mask |= random.Uint64()
		}
		r.listens, values[i], changes[i] = random.IntN(8) == 0, T(random.Uint64()), 1
		r.Out.Init(values[i])
	}
	sim, err := kernel.New(m, kernel.Options{})
	for cycle := 0; err == nil && cycle < 64; cycle++ {
		err = sim.AdvanceTo(unit.Time(cycle))
		before := values[n-1]
		for i := range m.Registers {
			old := values[i]
			if m.Registers[i].mask>>cycle&1 == 1 {
				values[i] = before - 1
			}
			if before = old; values[i] != old {
				changes[(i+1)%n]++
			}
		}
		for i := range m.Registers {
			if r := &m.Registers[i]; r.Out.Read() != values[i] || r.cycles != cycle+1 || r.listens && r.changes != changes[i] {
				t.Fatalf("register %d of %d has %v after %d cycles and %d changes; want %v, %d and %d",
					i, n, r.Out.Read(), r.cycles, r.changes, values[i], cycle+1, changes[i])
			}
		}
	}
	if err != nil {
		t.Fatal(err)
	}
}
