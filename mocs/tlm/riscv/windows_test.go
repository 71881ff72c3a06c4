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
	"github.com/fmugen/fmugen/mocs/tlm"
	"github.com/fmugen/fmugen/mocs/tlm/riscv"
)

// shared has two processors with no memory of their own, and a method that interrupts them and stirs their data.
type shared struct {
	Wait   uint8 `fmi:"wait,tunable"` // cycles of the first processor for a fetch
	Line   de.Out[bool]
	Digest de.Out[uint32]

	cpus        [2]riscv.CPU
	router      tlm.Router
	flash, sram *tlm.Memory
	other       tlm.Memory
	Parts       []any
}

// sealed is a memory that grants no direct access.
type sealed struct{ tlm.Memory }

func newShared(seed uint64, modes [2]kernel.Sync, direct bool) *shared {
	m := &shared{Wait: uint8(seed % 4), other: tlm.Memory{Size: 16, ReadLatency: tlm.Second}}
	if direct {
		m.flash, m.sram = &tlm.Memory{}, &tlm.Memory{}
		m.Parts = []any{m.flash, m.sram}
	} else {
		flash, sram := &sealed{}, &sealed{}
		m.flash, m.sram, m.Parts = &flash.Memory, &sram.Memory, []any{flash, sram}
	}
	m.flash.Size, m.flash.ReadOnly = 0x1000, true
	m.sram.Size, m.sram.WriteLatency = ramSize, tlm.Duration(seed/4%2)*tlm.Second
	program := image(part{rom, encoded(busyProgram(stream{rand.New(rand.NewPCG(seed, 1)), 24}))})
	m.cpus = [2]riscv.CPU{{Frequency: 9, Image: program, Sync: modes[0]}, {Frequency: 1, Image: program, Sync: modes[1]}}
	return m
}

func (m *shared) Calculate() { m.flash.ReadLatency = tlm.Duration(m.Wait) * tlm.Second / 9 }

func (m *shared) Setup(s *de.Setup) {
	s.Every(7, func() {
		data := m.sram.Bytes()[ramSize-8:]
		m.Digest.Write(crc32.Update(m.Digest.Read(), crc32.IEEETable, data))
		data[4]++
		m.Line.Write(m.Digest.Read()%4 == 0)
	})
}

func (m *shared) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &m.router.Socket, &m.cpus[0].Bus, &m.cpus[1].Bus)
	kernel.Connect(w, &m.Line, &m.cpus[0].Interrupt, &m.cpus[1].Interrupt)
	m.router.Map(w, rom, m.flash.Size, &m.flash.Socket)
	m.router.Map(w, ram, m.sram.Size, &m.sram.Socket)
	m.router.Map(w, external, m.other.Size, &m.other.Socket)
}

func TestDirectAccessChangesNoResult(t *testing.T) {
	const fs, ue, pe = kernel.FullSync, kernel.UnpredictableEvents, kernel.PredictableEvents
	run := func(seed uint64, modes [2]kernel.Sync, direct bool) (states []string) {
		m := newShared(seed, modes, direct)
		sim := start(t, m)
		for step := range 4 {
			must(t, sim.AdvanceTo(100.5*unit.Time(step+1)))
			for i := range m.cpus {
				x, pc := m.cpus[i].Registers()
				states = append(states, fmt.Sprint(m.cpus[i].Instructions(), pc, x, m.Digest.Read(), crc32.ChecksumIEEE(m.sram.Bytes())))
			}
			must(t, sim.Set("wait", (int(seed)+step/2)%4))
		}
		return states
	}
	for seed := range *streams / 2 {
		want := run(seed, [2]kernel.Sync{fs, fs}, false)
		for _, modes := range [][2]kernel.Sync{{}, {ue, pe}, {ue, fs}} {
			if got := run(seed, modes, true); !slices.Equal(got, want) {
				t.Fatalf("seed %d, modes %v:\ngot  %q\nwant %q", seed, modes, got, want)
			}
		}
	}
	must(t, modeltest.Check(func() any { return newShared(1, [2]kernel.Sync{}, true) }, modeltest.Trial{Stop: 60}))
}

func TestCodeOnTheBusNeedsNoInstants(t *testing.T) {
	for wait := range uint64(3) {
		b := newBoard()
		b.cpu.Image, b.memory.ReadLatency = image(part{external, encoded(code{addi(1, 1, 1), jal(0, -4)})}), tlm.Duration(wait)*tlm.Second
		sim, err := kernel.New(b, kernel.Options{Profile: kernel.ProfileCount})
		must(t, err)
		must(t, sim.AdvanceTo(6000))
		if x, _ := b.cpu.Registers(); uint64(x[1]) != 3000/(1+wait) || sim.Activity()[0].Counts["instants"] > 3 {
			t.Errorf("with %d wait states: %d rounds, and %v", wait, x[1], sim.Activity()[0].Counts)
		}
	}
}

func TestTheTimersRegistersGoByHartID(t *testing.T) {
	b := newBoard(poke(msip+8, 1), poke(mtimecmp+16, 0), poke(mtimecmp+20, 0), code{csrr(1, mip)}, poke(msip, 1))
	b.cpu.HartID = 2
	wantError(t, start(t, b).AdvanceTo(100), "bus error writing 0x02000000", "this processor's own msip")
	if x, _ := b.cpu.Registers(); x[1] != 0x88 {
		t.Errorf("mip is %#x, want 0x88", x[1])
	}
}
