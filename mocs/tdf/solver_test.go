package tdf_test

import (
	"bytes"
	"encoding/binary"
	"math"
	"strings"
	"testing"

	"github.com/fmugen/fmugen/kernel"
)

func save(t *testing.T, sim *kernel.Sim) []byte {
	t.Helper()
	state, err := sim.Save(nil)
	if err != nil {
		t.Fatal(err)
	}
	return state
}

func TestAStateRestoredOverAFailureLeavesNoSamplesBehind(t *testing.T) {
	var sum float64
	failing := true
	sim := start(t, &line{Stages: []stage{
		{step: 1, process: func(s *stage) {
			if failing && s.Now() > 0 {
				s.Out.Write(1)
			}
		}},
		{process: func(s *stage) {
			if failing && s.Now() > 0 {
				panic("oops")
			}
			sum += s.In.Read()
		}},
	}}, kernel.Options{})
	advance(t, sim, 0)
	state := save(t, sim)
	if sim.AdvanceTo(50) == nil {
		t.Fatal("the panic went unnoticed")
	}
	failing = false
	if err := sim.Restore(state); err != nil {
		t.Fatal(err)
	}
	if advance(t, sim, 50); sum != 0 {
		t.Errorf("unwritten samples add up to %v", sum)
	}
}

func TestSnapshotsHoldOnlyUnreadSamples(t *testing.T) {
	sim := start(t, &line{Stages: []stage{{step: 1, process: func(s *stage) { s.Out.Write(1.234567) }}, {}}}, kernel.Options{})
	advance(t, sim, 1000)
	sample := binary.NativeEndian.AppendUint64(nil, math.Float64bits(1.234567))
	if state := save(t, sim); len(state) > 1000 || bytes.Contains(state, sample) {
		t.Errorf("the state has %d bytes, or holds a sample that has been read", len(state))
	}
}

func TestAHugeClusterElaboratesAndRuns(t *testing.T) {
	const n = 100_000
	chain := &line{Stages: make([]stage, n)}
	chain.Stages[n/2].step = 1
	sim := start(t, chain, kernel.Options{})
	if advance(t, sim, 20); get[float64](t, sim, "y") != n {
		t.Errorf("y = %v, want %d", get[float64](t, sim, "y"), n)
	}
}

func TestALongLoopIsNamedInBrief(t *testing.T) {
	loop := &ring{Stages: make([]stage, 1000)}
	loop.Stages[0].step = 1
	_, err := kernel.New(loop, kernel.Options{})
	if err == nil || len(err.Error()) > 1000 || !strings.Contains(err.Error(), "add a delay of 1 to stages[999].out") {
		t.Errorf("a long loop gives %.1000v", err)
	}
}

func TestAMillionToOneDecimationRuns(t *testing.T) {
	mean := func(s *stage) {
		var sum float64
		for _, x := range s.In.Block() {
			sum += x
		}
		s.Out.Write(sum / 1000)
	}
	sim := start(t, &line{Stages: []stage{
		{step: 1e-6}, {setup: rates(1000, 1), process: mean}, {setup: delayed(1000, 1, 1), process: mean},
	}}, kernel.Options{Values: map[string]any{"u": 2}})
	advance(t, sim, 1)
	if y, size := get[float64](t, sim, "y"), len(save(t, sim)); y != 3 || size > 20_000 {
		t.Errorf("y = %v with a state of %d bytes, want 3 and about 2,000 samples", y, size)
	}
}

type deadEnd struct{ Bursts, Follower stage }

func (d *deadEnd) Connect(w *kernel.Wiring) {
	kernel.Tie(w, &d.Bursts.In, 1)
	kernel.Connect(w, &d.Bursts.Out, &d.Follower.In)
}

func TestAnUnreadOutputHasRoomForABurst(t *testing.T) {
	count := 0
	advance(t, start(t, &deadEnd{stage{setup: rates(3, 3)}, stage{step: 1, process: func(s *stage) {
		count++
		s.Out.Write(1)
	}}}, kernel.Options{}), 2999)
	if count != 3000 {
		t.Errorf("%d activations, want 3000", count)
	}
}
