package de_test

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// mayfly is a thread that wakes once in each period until its life is over. A method of the module runs among the threads.
type mayfly struct {
	period, life int
	last         func()
	woken, ticks int
	ended        bool
}

func (m *mayfly) Setup(s *de.Setup) {
	s.Thread(func(t *de.Thread) {
		defer func() { m.ended = true }()
		for ; m.woken < m.life; m.woken++ {
			t.WaitFor(unit.Time(m.period))
		}
		m.last()
	})
	s.Every(unit.Time(m.period+1), func() { m.ticks++ })
}

type swarm struct{ Flies []mayfly }

func newSwarm(seed uint64) *swarm {
	random := rand.New(rand.NewPCG(seed, 0))
	s := &swarm{make([]mayfly, 1+random.IntN(30))}
	for i := range s.Flies {
		s.Flies[i] = mayfly{period: 1 + random.IntN(4), life: random.IntN(30), last: func() {}}
	}
	return s
}

func TestThreadsThatFollowEachOtherEndInAnyOrder(t *testing.T) {
	const stop = 40
	before := runtime.NumGoroutine()
	for seed := range uint64(100) {
		s, profile := newSwarm(seed), kernel.Profile(seed%2)
		sim, err := kernel.New(s, kernel.Options{Profile: profile})
		for now := 0; err == nil && now <= stop; now += 10 {
			err = sim.AdvanceTo(unit.Time(now))
		}
		if err != nil {
			t.Fatal(err)
		}
		runs := 0
		for i, m := range s.Flies {
			if m.woken != min(m.life, stop/m.period) || m.ended != (m.woken == m.life) || m.ticks != stop/(m.period+1) {
				t.Fatalf("seed %d: module %d is %+v", seed, i, m)
			}
			runs += 1 + m.woken + m.ticks
		}
		if activity := sim.Activity(); activity != nil && activity[0].Counts["process runs"] != int64(runs) {
			t.Errorf("seed %d: the profile has %v, want %d runs", seed, activity[0].Counts, runs)
		}
		closeSwarm(t, sim, s)
	}
	awaitGoroutines(t, before)
}

func TestAThreadThatFollowsAnotherFailsUnderItsOwnName(t *testing.T) {
	before := runtime.NumGoroutine()
	for seed := range uint64(100) {
		s := newSwarm(seed)
		i := int(seed) % len(s.Flies)
		m := &s.Flies[i]
		m.last = []func(){runtime.Goexit, func() { panic("spent") }}[seed%2]
		sim, err := run(s, 200)
		if want := fmt.Sprintf("at t = %d s: flies[%d]: ", m.life*m.period, i); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Fatalf("seed %d: got %v, want %q", seed, err, want)
		}
		closeSwarm(t, sim, s)
	}
	awaitGoroutines(t, before)
}

func closeSwarm(t *testing.T, sim *kernel.Sim, s *swarm) {
	t.Helper()
	if err := sim.Close(); err != nil {
		t.Fatal(err)
	}
	for i, m := range s.Flies {
		if !m.ended && m.woken > 0 {
			t.Fatalf("thread %d has not run its deferred call", i)
		}
	}
}
