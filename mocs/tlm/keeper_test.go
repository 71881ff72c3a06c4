package tlm_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tlm"
)

// walker reads its memory directly and writes it over the bus, ahead of time.
type walker struct {
	kernel.Context
	Bus      tlm.Bus
	Stride   de.In[uint8]
	Sum      de.Out[uint8]
	keeper   tlm.Keeper
	region   tlm.Region
	at       uint8
	accesses int
	times    []unit.Time
}

func (w *walker) Setup(s *de.Setup)      { s.On(w.run, &w.keeper.Resume, &w.Stride) }
func (w *walker) Invalidate(_, _ uint64) { w.region = tlm.Region{} }

func (w *walker) run() {
	if len(w.times) < 4 {
		w.times = append(w.times, w.Now())
	}
	k, sum := &w.keeper, w.Sum.Read()
	for k.Begin(); !k.Due(); w.accesses++ {
		if w.region.Data == nil {
			w.region, _ = w.Bus.Direct(0)
		}
		sum += w.region.Data[w.at%16] + 1
		w.at += w.Stride.Read() + 1
		k.Ahead, _ = w.Bus.Store(uint64(w.at%13), 4, uint64(sum)*0x01020304, k.Ahead+w.region.ReadLatency)
	}
	w.Sum.Write(sum)
	k.Sync()
}

type walk struct {
	Latency unit.Time `fmi:"latency,tunable"`
	Transit unit.Time `fmi:"transit,tunable"`
	Stride  kernel.In[uint8]
	Sum     kernel.Out[uint8]
	walker  walker
	bus     tlm.Router
	memory  tlm.Memory
}

func newWalk(quantum tlm.Duration) *walk {
	m := &walk{Latency: 100e-9, memory: tlm.Memory{Size: 16, WriteLatency: 200 * ns}}
	m.walker.keeper.Quantum = quantum
	return m
}

func (m *walk) Calculate() {
	m.memory.ReadLatency, m.bus.Latency = tlm.DurationOf(m.Latency), tlm.DurationOf(m.Transit)
}

func (m *walk) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &m.walker.Bus, &m.bus.Socket)
	m.bus.Map(w, 0, 16, &m.memory.Socket)
	kernel.Connect(w, &m.Stride, &m.walker.Stride)
	kernel.Connect(w, &m.walker.Sum, &m.Sum)
}

func TestMethodSyncsAtItsFirstAccessPastEachMultipleOfTheQuantum(t *testing.T) {
	for _, c := range []struct {
		quantum tlm.Duration
		start   unit.Time
		want    []unit.Time
	}{
		{1000 * ns, 0, []unit.Time{0, 1.2e-6, 2.1e-6, 3e-6}},
		{1000 * ns, -1.5e-6, []unit.Time{-1.5e-6, -0.9e-6, 0, 1.2e-6}},
		{700 * ns, 7e7, []unit.Time{7e7, 7e7 + 0.9e-6, 7e7 + 1.5e-6, 7e7 + 2.1e-6}},
		{0, 0, []unit.Time{0, 0.3e-6, 0.6e-6, 0.9e-6}},
	} {
		m := newWalk(c.quantum)
		sim, err := kernel.New(m, kernel.Options{Start: c.start})
		if err != nil {
			t.Fatal(err)
		}
		if advance(t, sim, c.start+1e-5); !slices.Equal(m.walker.times, c.want) {
			t.Errorf("with a quantum of %d ps it ran at %v, want %v", c.quantum, m.walker.times, c.want)
		}
	}
	fails(t, newWalk(-1), "walker.keeper: the quantum is -1e-12 s")
}

func TestEarlyWakingNeitherGainsNorLosesTime(t *testing.T) {
	m := newWalk(1000 * ns)
	sim := start(t, m)
	for i := 1; i < 60; i++ {
		if err := errors.Join(sim.AdvanceTo(unit.Time(i)*130e-9), sim.Set("stride", i)); err != nil {
			t.Fatal(err)
		}
	}
	if advance(t, sim, 8.5e-6); m.walker.accesses != 30 {
		t.Errorf("%d accesses of 300 ns lead up to 9 µs", m.walker.accesses)
	}
}

func TestRetuningWithdrawsDirectAccess(t *testing.T) {
	m := newWalk(1000 * ns)
	sim := start(t, m)
	if err := errors.Join(sim.Set("latency", 50e-9), sim.AdvanceTo(2e-6)); err != nil || m.walker.region.ReadLatency != 50*ns {
		t.Error(err, m.walker.region)
	}
	if err := errors.Join(sim.Set("transit", 5e-9), sim.AdvanceTo(4e-6)); err != nil || m.walker.region.ReadLatency != 55*ns {
		t.Error(err, m.walker.region)
	}
}

func TestDecouplingAndDirectAccessKeepThePromises(t *testing.T) {
	check(t, func() any { return newWalk(1000 * ns) }, modeltest.Trial{Stop: 33e-6})
}

func TestTransportAllocatesNothing(t *testing.T) {
	for _, model := range []any{newWalk(1000 * ns), newPipeline(), newPins()} {
		sim := start(t, model)
		advance(t, sim, 1e-4)
		if allocations := testing.AllocsPerRun(10, func() { advance(t, sim, sim.Now()+1e-5) }); allocations > 0 {
			t.Errorf("%T allocates %v times", model, allocations)
		}
	}
}

func TestDurationsRoundAndSaturate(t *testing.T) {
	for seconds, want := range map[float64]tlm.Duration{1e-8: 10 * ns, 1.6e-12: 2, -3: -3 * tlm.Second, 1e7: math.MaxInt64, -1e7: math.MinInt64} {
		if got := tlm.DurationOf(unit.Time(seconds)); got != want {
			t.Errorf("%v s are %d ps, want %d", seconds, got, want)
		}
	}
	if got := (86400*tlm.Second + 1).Exact(); got != kernel.TimeOf(86400).Add(kernel.TimeOf(1e-12)) {
		t.Errorf("a day and a picosecond are %v", got)
	}
}

// streamer is a sequential process that runs ahead.
type streamer struct {
	Bus    tlm.Bus
	keeper tlm.Keeper
	left   []tlm.Duration
}

func (s *streamer) Setup(setup *de.Setup) { setup.Thread(s.run) }

func (s *streamer) run(t *de.Thread) {
	k := &s.keeper
	for k.Begin(); len(s.left) < 5; {
		s.left = append(s.left, k.Left())
		if k.Ahead, _ = s.Bus.Store(0x100, 4, 0, k.Ahead); k.Due() {
			k.Sync()
			t.Wait(&k.Resume)
			k.Begin()
		}
	}
}

func TestKeeperServesAThread(t *testing.T) {
	s, memory := &streamer{keeper: tlm.Keeper{Quantum: 10 * ns}}, &tlm.Memory{Size: 4, WriteLatency: 4 * ns}
	r := &rig{Parts: []any{s, memory}}
	r.wire = func(w *kernel.Wiring) {
		kernel.Connect(w, &s.Bus, &r.Bus.Socket)
		r.Bus.Map(w, 0x100, 4, &memory.Socket)
	}
	sim := start(t, r)
	if err := errors.Join(sim.AdvanceTo(1), sim.Close()); err != nil || !slices.Equal(s.left, []tlm.Duration{10 * ns, 6 * ns, 2 * ns, 8 * ns, 4 * ns}) {
		t.Error(err, s.left)
	}
}
