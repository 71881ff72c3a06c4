package riscv_test

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tlm"
)

// report is a handler that puts mcycle, mcause, mepc, mtval and mstatus into x10 to x14.
var report = code{csrr(10, mcycle), csrr(11, mcause), csrr(12, mepc), csrr(13, mtval), csrr(14, mstatus), spin}

// Each fault is the sixth instruction, after x5 has got the address.
const faultAt = rom + 20

var faults = []struct {
	address, word    uint32
	cause, pc, value uint32
	message          string
}{
	{0, 0, 2, faultAt, 0, "illegal instruction 0x00000000 at pc 0x00010014"},
	{0, 0x0000a02f, 2, faultAt, 0x0000a02f, "illegal instruction 0x0000a02f at pc 0x00010014"}, // amoadd.w
	{0, 0x02009093, 2, faultAt, 0x02009093, "illegal instruction 0x02009093"},                  // a shift by 32
	{0, 0x00014505, 2, faultAt, 0x00014505, "0x4505 at pc 0x00010014, which is data or a compressed instruction"},
	{0, csrr(1, 0x180), 2, faultAt, csrr(1, 0x180), "illegal instruction"}, // satp
	{0, iType(0x73, 1, 0, 0, mhartid), 2, faultAt, 0xf1401073, "illegal instruction"},
	{0, ebreak, 3, faultAt, faultAt, "ebreak at pc 0x00010014"},
	{0, ecall, 11, faultAt, 0, "ecall at pc 0x00010014"},
	{0x5000_0000, lw(5, 5, 8), 5, faultAt, 0x5000_0008, `bus error reading 0x50000008 at pc 0x00010014: the answer is "address error"`},
	{0, sw(1, 5, 0), 7, faultAt, 0, "bus error writing 0x00000000 at pc 0x00010014"},
	{rom, sw(1, 5, 0), 7, faultAt, rom, "writing 0x00010000 at pc 0x00010014: it is in the ROM"},
	{ram + ramSize - 2, lw(5, 5, 0), 5, faultAt, ram + ramSize - 2, "over the edge"},
	{msip, lw(5, 5, 8), 5, faultAt, msip + 8, "the timer has only"},
	{0x5000_0000, jump(5), 1, 0x5000_0000, 0x5000_0000, "fetching an instruction at pc 0x50000000"},
	{rom + 2, iType(0x67, 0, 5, 5, 0), 0, faultAt, rom + 2, "jump to the misaligned address 0x00010002 at pc 0x00010014"},
	{0, branch(0, 0, 0, 6), 0, faultAt, faultAt + 6, "misaligned address 0x0001001a"},
}

func TestFaultsTrap(t *testing.T) {
	for _, f := range faults {
		for _, mode := range allModes {
			b := newBoard(withHandler(slices.Concat(csrw(mtvec, handler), li(5, f.address), code{f.word}), report))
			b.cpu.Sync = mode
			x, _ := b.registersAt(t, 100)
			if got, want := x[11:15], (code{f.cause, f.pc, f.value, 0x1800}); !slices.Equal(got, want) || x[5] != f.address {
				t.Errorf("%s, mode %d: the handler sees %#x and x5 = %#x, want %#x and %#x", f.message, mode, got, x[5], want, f.address)
			}
		}
	}
}

func TestFaultsStopAtTheirTimeAndAddress(t *testing.T) {
	for _, f := range faults {
		for _, mode := range allModes {
			for reason, prologue := range map[string]code{"no trap handler": {nop, nop, nop}, "StopOnFault": csrw(mtvec, handler)} {
				if f.word == ecall && reason == "StopOnFault" {
					continue
				}
				b := newBoard(prologue, li(5, f.address), code{f.word})
				b.cpu.Sync, b.cpu.StopOnFault = mode, reason == "StopOnFault"
				sim, at := start(t, b), "at t = 6 s: cpu: "
				if f.pc != faultAt {
					at = "at t = 7 s: cpu: "
				}
				must(t, sim.AdvanceTo(5.5))
				wantError(t, sim.AdvanceTo(100), at, f.message, reason)
			}
		}
	}
}

func wantError(t *testing.T, err error, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if err == nil || !strings.Contains(err.Error(), text) {
			t.Errorf("got the error %v, want one with %q", err, text)
		}
	}
}

func TestAHandlerThatCannotRunStops(t *testing.T) {
	wantError(t, start(t, newBoard(csrw(mtvec, 0x6000_0000), code{ecall})).AdvanceTo(100), "pc 0x60000000", "the trap handler itself")
}

func TestControlRegisters(t *testing.T) {
	b := newBoard(
		code{csrr(1, misa), csrr(2, mhartid), csrr(3, mcycle), csrr(4, minstret)},
		csrw(mscratch, 0xf0),
		code{iType(0x73, 6, 5, 3, mscratch), iType(0x73, 7, 6, 17, mscratch), iType(0x73, 3, 7, 31, mscratch), iType(0x73, 5, 8, 9, mscratch), csrr(9, mscratch)},
		csrw(mie, 1<<32-1), code{csrr(10, mie)},
		csrw(mepc, 0x107), code{csrr(11, mepc)},
		csrw(mcycle, 1<<32-1), code{csrr(12, mcycle), csrr(13, mcycleh)},
		csrw(0x3b0, 5), code{csrr(14, 0x3b0)},
		poke(mtime, 1000), code{lw(15, 30, 0), csrr(16, 0xc01), spin},
	)
	b.cpu.HartID = 7
	x, _ := b.registersAt(t, 100)
	if want := (code{0x40001100, 7, 2, 3, 0xf0, 0xf3, 0xe2, 0x02, 9, 0x888, 0x104, 1<<32 - 1, 1, 0, 1000, 1001}); !slices.Equal(x[1:17], want) {
		t.Errorf("got  %#x\nwant %#x", x[1:17], want)
	}
}

func TestTheTimerInterruptsAtItsCycle(t *testing.T) {
	const alarm = 5000
	prologue := slices.Concat(csrw(mtvec, handler), poke(mtimecmp, alarm), poke(mtimecmp+4, 0), csrw(mie, 1<<7), csrw(mstatus, 8))
	end := uint32(rom + 4*len(prologue))
	for _, mode := range allModes {
		// The trap takes a cycle, and so does waking.
		for last, want := range map[uint32]code{spin: {alarm + 1, 1<<31 | 7, end, 0, 0x1880}, wfi: {alarm + 2, 1<<31 | 7, end + 4, 0, 0x1880}} {
			b := newBoard(withHandler(append(slices.Clone(prologue), last), report))
			b.cpu.Sync = mode
			if x, _ := b.registersAt(t, 2*alarm); !slices.Equal(x[10:15], want) {
				t.Errorf("mode %d: got %#x, want %#x", mode, x[10:15], want)
			}
		}
	}
}

func TestWFISleepsForFreeAndWakesWithInterruptsOff(t *testing.T) {
	for _, mode := range allModes {
		b := newBoard(csrw(mie, 1<<11), code{wfi, csrr(1, mip), csrr(2, mcycleh), wfi, spin})
		b.cpu.Sync = mode
		sim := start(t, b)
		must(t, sim.AdvanceTo(5<<32))
		must(t, sim.Set("interrupt", true))
		must(t, sim.AdvanceTo(5<<32+3))
		if x, _ := b.cpu.Registers(); x[1] != 1<<11 || x[2] != 5 || b.cpu.Instructions() != 6 {
			t.Errorf("mode %d: mip is %#x and mcycleh %d after %d instructions", mode, x[1], x[2], b.cpu.Instructions())
		}
	}
}

func TestInterruptsHavePrioritiesAndVectors(t *testing.T) {
	// Each handler shifts its cause into x1, and masks itself.
	table := make(code, 12)
	for _, cause := range []int{3, 7, 11} {
		table[cause] = jal(0, 4*(len(table)-cause))
		table = slices.Concat(table, code{iType(0x13, 1, 1, 1, 4), addi(1, 1, cause)}, li(2, 1<<cause), code{iType(0x73, 3, 0, 2, mie), mret})
	}
	b := newBoard(withHandler(slices.Concat(
		csrw(mtvec, handler|1), poke(msip, 1), poke(mtimecmp, 0), poke(mtimecmp+4, 0), csrw(mie, 0x888), csrw(mstatus, 8), code{csrr(3, mstatus), spin},
	), table))
	b.Interrupt.Init(true)
	if x, _ := b.registersAt(t, 200); x[1] != 0xb37 || x[3] != 0x1888 {
		t.Errorf("the order is %#x and mstatus %#x, want external, software, timer (0xb37) and 0x1888", x[1], x[3])
	}
}

func TestDelaysOfTheBusStallWholeCycles(t *testing.T) {
	for _, mode := range allModes {
		b := newBoard(poke(external, 0x8081), code{csrr(1, mcycle), iType(0x03, 1, 2, 30, 0), csrr(3, mcycle), iType(0x03, 4, 4, 30, 1), spin})
		b.cpu.Sync, b.cpu.Frequency = mode, 3e6
		b.memory.WriteLatency, b.memory.ReadLatency = tlm.DurationOf(2/3e6), 1001*tlm.Nanosecond
		if x, _ := b.registersAt(t, 1e-4); !slices.Equal(x[1:5], code{5 + 2, 0xffff8081, 7 + 2 + 4, 0x80}) {
			t.Errorf("mode %d: got %#x", mode, x[1:5])
		}
	}
}

func TestCodeRunsFromAnyMemoryAndMayChange(t *testing.T) {
	for _, base := range []uint32{ram, external} {
		for _, mode := range allModes {
			b := newBoard()
			program := slices.Concat(code{addi(1, 1, 1), branch(1, 2, 0, 32), addi(2, 0, 1)}, poke(base, addi(1, 1, 100)), code{jump(30), spin})
			b.cpu.Image, b.cpu.Sync = image(part{base, encoded(program)}), mode
			if x, pc := b.registersAt(t, 100); x[1] != 101 || pc != base+36 {
				t.Errorf("at %#x in mode %d: x1 = %d, pc = %#x", base, mode, x[1], pc)
			}
		}
	}
}

func TestOneInstructionInEachCycleOnSummedSteps(t *testing.T) {
	for _, mode := range allModes {
		b := newBoard(code{spin})
		b.cpu.Sync, b.cpu.Frequency = mode, 600
		sim, err := kernel.New(b, kernel.Options{Start: -3})
		must(t, err)
		now := unit.Time(-3)
		for step := range uint64(3000) {
			now += 1.0 / 60
			must(t, sim.AdvanceTo(now))
			if got := b.cpu.Instructions(); got != 10*(step+1) {
				t.Fatalf("mode %d: %d instructions at %v", mode, got, now)
			}
		}
	}
}
