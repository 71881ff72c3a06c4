package riscv_test

import (
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/mocs/tlm"
	"github.com/fmugen/fmugen/mocs/tlm/riscv"
)

// rig has two processors that interrupt each other, and are interrupted by the host, a timer and a state event.
type rig struct {
	Button kernel.In[bool]
	Digest kernel.Out[uint32]

	cpus [2]riscv.CPU
	hub  hub
	tank tank
}

func (r *rig) Connect(w *kernel.Wiring) {
	for i := range r.cpus {
		kernel.Connect(w, &r.cpus[i].Bus, &r.hub.Socket)
		kernel.Connect(w, &r.hub.Lines[i], &r.cpus[i].Interrupt)
	}
	kernel.Connect(w, &r.Button, &r.hub.Button)
	kernel.Connect(w, &r.hub.Digest, &r.Digest)
	kernel.Connect(w, &r.hub.Inflow, &r.tank.Inflow)
	kernel.Connect(w, &r.tank.Level, &r.hub.Level)
	kernel.Connect(w, &r.tank.Spills, &r.hub.Spills)
}

// hub digests each access with its time, and answers with the digest, so that any difference spreads.
type hub struct {
	kernel.Context
	Socket tlm.Target[tlm.Payload]
	Button de.In[bool]
	Level  de.In[float64]
	Spills de.In[int]
	Lines  [2]de.Out[bool]
	Inflow de.Out[float64]
	Digest de.Out[uint32]

	digest uint32
}

func (h *hub) Setup(s *de.Setup) {
	s.On(func() { h.stir("button") }, &h.Button)
	s.On(func() { h.stir("spill") }, &h.Spills)
	s.Every(700, func() { h.stir("tick") }) // It meets the cycles of both processors.
}

func (h *hub) stir(what ...any) {
	h.digest = crc32.Update(h.digest, crc32.IEEETable, fmt.Append(nil, h.Now(), h.Level.Read(), what))
	h.Lines[0].Write(h.digest&3 == 0)
	h.Lines[1].Write(h.digest&3 == 1)
	h.Digest.Write(h.digest)
}

func (h *hub) Transport(p *tlm.Payload, delay tlm.Duration) tlm.Duration {
	if h.stir(p.Address, p.Data); p.Command == tlm.Read {
		copy(p.Data, encoded(h.digest))
	} else {
		h.Inflow.Write(1 + float64(h.digest%7))
	}
	p.Response = tlm.OK
	return delay + tlm.Duration(h.digest>>8%3)*tlm.Second
}

type tank struct {
	Inflow ode.In[float64]
	Level  ode.State[float64]
	Spills ode.Held[int]
}

func (t *tank) Derive() { t.Level.SetRate(t.Inflow.Read()) }

func (t *tank) Setup(s *ode.Setup) {
	s.OnRise(func() float64 { return t.Level.Read() - 1234.5 }, func() {
		t.Level.Set(0)
		t.Spills.Write(t.Spills.Read() + 1)
	})
}

// busyProgram computes, sleeps and uses the bus for ever. Its handler logs where it was, and sets the timer anew.
func busyProgram(s stream) code {
	var loop code
	for range 4 {
		loop = append(loop, s.pieces(s.IntN(25), 0)...)
		loop = append(loop, []uint32{wfi, ecall, sw(s.source(), 27, 0), lw(s.source(), 27, 4), csrr(s.source(), mip), csrr(s.source(), minstret)}[s.IntN(6)])
	}
	// The last bytes of the RAM, and more stores than a checkpoint's journal holds.
	fill := code{lw(1, 26, 4), add(1, 1, 25), sw(1, 26, 0), store(1, 1, 26, 5), store(0, 25, 26, 7), addi(25, 25, -1)}
	loop = slices.Concat(loop, code{addi(25, 0, 1+s.IntN(2)*400)}, fill, code{branch(1, 25, 0, -4*len(fill))})
	main := slices.Concat(
		csrw(mtvec, handler), poke(mtimecmp, 300), poke(mtimecmp+4, 0), li(26, ram+ramSize-8), li(27, external), csrw(mie, 0x880), csrw(mstatus, 8),
		loop, code{jal(0, -4*len(loop))},
	)
	return withHandler(main, slices.Concat(
		code{csrr(28, mepc), csrr(31, mcause), branch(4, 31, 0, 12), addi(28, 28, 4), iType(0x73, 1, 0, 28, mepc)},
		code{add(29, 29, 28), lw(28, 27, 8), iType(0x13, 7, 28, 28, 0x7ff), csrr(31, mcycle), add(28, 28, 31), add(29, 29, 28)},
		li(30, mtimecmp), code{sw(28, 30, 0), mret},
	))
}

func newRig(seed uint64, modes [2]kernel.Sync) *rig {
	r, s := &rig{}, stream{rand.New(rand.NewPCG(seed, 1)), 24}
	for i := range r.cpus {
		r.cpus[i] = newCPU(busyProgram(s))
		r.cpus[i].Frequency, r.cpus[i].Sync = unit.Frequency(1+i*2), modes[i]
	}
	return r
}

func (r *rig) state() (state string) {
	for i := range r.cpus {
		x, pc := r.cpus[i].Registers()
		memory := make([]byte, ramSize)
		r.cpus[i].ReadMemory(ram, memory)
		state += fmt.Sprintf("%d instructions, pc %x, x %x, memory %x; ", r.cpus[i].Instructions(), pc, x, crc32.ChecksumIEEE(memory))
	}
	return fmt.Sprintf("%s%d spills, digest %x", state, r.tank.Spills.Read(), r.hub.digest)
}

// history presses the button at times that depend on the seed, and adds as many other communication points as asked.
func history(t *testing.T, seed uint64, modes [2]kernel.Sync, extra int) (states []string, rollbacks int64) {
	r := newRig(seed, modes)
	sim, err := kernel.New(r, kernel.Options{Profile: kernel.Profile(seed % 2)}) // Monitoring has a loop of its own.
	must(t, err)
	times, grid := rand.New(rand.NewPCG(seed, 2)), rand.New(rand.NewPCG(seed, uint64(extra)))
	for step := range 8 {
		from := sim.Now()
		to := unit.Time(1000*step + 1 + times.IntN(999)) // on a cycle, or between two
		to += unit.Time(times.IntN(2)) * 0.4
		for i := range extra {
			must(t, sim.AdvanceTo(from+(to-from)*unit.Time((float64(i)+grid.Float64())/float64(extra))))
			if grid.IntN(8) == 0 {
				r.cpus[i%2].Instructions()
			}
		}
		must(t, sim.AdvanceTo(to))
		if step%2 == 1 {
			states = append(states, r.state())
		}
		must(t, sim.Set("button", step%2 == 0))
	}
	if activity := sim.Activity(); activity != nil {
		rollbacks = activity[0].Counts["rollbacks"]
	}
	return states, rollbacks
}

func TestAllModesAndGridsGiveTheSameRun(t *testing.T) {
	const fs, ue, pe = kernel.FullSync, kernel.UnpredictableEvents, kernel.PredictableEvents
	rolledBack := int64(0)
	for seed := range *streams / 2 {
		want, rollbacks := history(t, seed, [2]kernel.Sync{fs, fs}, 0)
		if rollbacks != 0 {
			t.Errorf("seed %d: FS has rolled back", seed)
		}
		for i, modes := range [][2]kernel.Sync{{ue, ue}, {ue, ue}, {}, {ue, pe}, {pe, fs}, {fs, ue}} {
			got, rollbacks := history(t, seed, modes, i%2*(1+int(seed)%60))
			if rolledBack += rollbacks; !slices.Equal(got, want) {
				t.Fatalf("seed %d, modes %v:\ngot  %q\nwant %q", seed, modes, got, want)
			}
		}
	}
	if rolledBack < 100 {
		t.Errorf("only %d rollbacks were tested", rolledBack)
	}
}

func TestKeepsThePromises(t *testing.T) {
	for seed, modes := range [][2]kernel.Sync{{}, {kernel.UnpredictableEvents, kernel.FullSync}} {
		if err := modeltest.Check(func() any { return newRig(uint64(seed), modes) }, modeltest.Trial{Stop: 3000}); err != nil {
			t.Errorf("modes %v: %v", modes, err)
		}
	}
}

// A failure that lies on a path which an interrupt cuts off must not be reported.
func TestAFaultAheadIsRolledBack(t *testing.T) {
	main := slices.Concat(csrw(mtvec, handler), csrw(mie, 1<<11), csrw(mstatus, 8), code{nop, nop, nop, nop, 0})
	b := newBoard(withHandler(main, report))
	b.cpu.Sync, b.cpu.StopOnFault = kernel.UnpredictableEvents, true
	sim := start(t, b)
	must(t, sim.AdvanceTo(10))
	must(t, sim.Set("interrupt", true))
	must(t, sim.AdvanceTo(100))
	if x, _ := b.cpu.Registers(); x[10] != 11 || x[12] != rom+40 {
		t.Errorf("the handler began after cycle %d with mepc %#x, want 11 and %#x", x[10], x[12], rom+40)
	}
}

func TestTheKernelPicksTheCheapestMode(t *testing.T) {
	instants := func(mode kernel.Sync) int64 {
		b := newBoard(code{spin})
		b.cpu.Sync = mode
		sim, err := kernel.New(b, kernel.Options{Profile: kernel.ProfileCount})
		must(t, err)
		must(t, sim.AdvanceTo(1e4))
		return sim.Activity()[0].Counts["instants"]
	}
	if fs, ue, auto := instants(kernel.FullSync), instants(kernel.UnpredictableEvents), instants(kernel.AutoSync); fs != 1e4+1 || ue > 20 || auto != 1 {
		t.Errorf("FS, UE and the kernel's choice take %d, %d and %d instants", fs, ue, auto)
	}
	const ue, pe = kernel.UnpredictableEvents, kernel.PredictableEvents
	for wish, want := range map[[2]kernel.Sync][2]kernel.Sync{{}: {pe, ue}, {0, pe}: {ue, pe}, {ue, 0}: {ue, pe}} {
		r := newRig(0, wish)
		start(t, r)
		if got := [2]kernel.Sync{r.cpus[0].Mode(), r.cpus[1].Mode()}; got != want {
			t.Errorf("%v gives %v, want %v", wish, got, want)
		}
	}
	_, err := kernel.New(newRig(0, [2]kernel.Sync{pe, pe}), kernel.Options{})
	wantError(t, err, "cpus[1]", "PE as well as cpus[0]", "give one of them UE")
}

// spy is a memory that asks the processor for its count in the middle of each access.
type spy struct {
	tlm.Memory
	cpu    riscv.CPU
	counts []uint64
}

func (s *spy) Transport(p *tlm.Payload, delay tlm.Duration) tlm.Duration {
	s.counts = append(s.counts, s.cpu.Instructions())
	return s.Memory.Transport(p, delay)
}

func (s *spy) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &s.cpu.Bus, &s.Socket)
	kernel.Tie(w, &s.cpu.Interrupt, false)
}

func TestATargetMayInspectItsCaller(t *testing.T) {
	for _, mode := range allModes {
		s := &spy{Memory: tlm.Memory{Size: 64}, cpu: newCPU(nil)}
		s.cpu.Image, s.cpu.Sync = image(part{0, encoded(code{lw(1, 0, 0), csrr(2, mcycle), wfi})}), mode
		must(t, start(t, s).AdvanceTo(10))
		if x, _ := s.cpu.Registers(); x[2] != 1 || !slices.Equal(s.counts, []uint64{0, 0, 1, 2}) {
			t.Errorf("mode %d: the second instruction reads cycle %d, and the target has seen %v", mode, x[2], s.counts)
		}
	}
}

// ticker counts the cycles in a field that the bus can read.
type ticker struct {
	Socket tlm.Target[tlm.Payload]
	tlm.Bank
	cpu   riscv.CPU
	count uint32
}

func (k *ticker) Setup(s *de.Setup) {
	k.Add(tlm.Register{Value: &k.count})
	s.Every(1, func() { k.count++ })
}

func (k *ticker) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &k.cpu.Bus, &k.Socket)
	kernel.Tie(w, &k.cpu.Interrupt, false)
}

func TestACyclePrecedesTheOtherEventsOfItsInstant(t *testing.T) {
	for _, mode := range allModes {
		k := &ticker{cpu: newCPU(code{nop, nop, lw(1, 0, 0), wfi})}
		k.cpu.Sync = mode
		must(t, start(t, k).AdvanceTo(10))
		if x, _ := k.cpu.Registers(); x[1] != 2 {
			t.Errorf("mode %d: the third cycle reads %d, want 2", mode, x[1])
		}
	}
}
