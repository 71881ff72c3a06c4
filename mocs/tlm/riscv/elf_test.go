package riscv_test

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/fmugen/fmugen/kernel"
)

func TestBadImagesAndSettingsAreRefused(t *testing.T) {
	patch := func(offset int, bytes ...byte) func(*board) {
		return func(b *board) { copy(b.cpu.Image[offset:], bytes) }
	}
	at := func(address uint32) func(*board) {
		return func(b *board) { b.cpu.Image = image(part{rom, make([]byte, 4)}, part{address, make([]byte, 16)}) }
	}
	for _, c := range []struct {
		spoil   func(*board)
		message string
	}{
		{patch(0, ':'), "not an ELF file"},
		{patch(18, 40), "for the machine EM_ARM, not RISC-V"},
		{patch(4, 2), "not for a 32-bit"},
		{patch(16, 1), "ET_REL"},
		{patch(36, 1), "compressed instructions"},
		{patch(36, 4), "floating-point"},
		{patch(24, 2), "entry point 0x00010002"},
		{patch(27, 0x70), "entry point 0x70010000"},
		{patch(44, 0), "no segment"},
		{patch(52, 3), "linked dynamically"},
		{patch(52+22, 1), "segment from 0x00010000 to 0x00020003 is outside memory"},
		{func(b *board) { b.cpu.Image = b.cpu.Image[:30] }, "header is cut off"},
		{func(b *board) { b.cpu.Image = b.cpu.Image[:60] }, "program header 0 is cut off"},
		{func(b *board) { b.cpu.Image = b.cpu.Image[:0x1002] }, "segment 0 is cut off"},
		{at(0x8000_0000), "from 0x80000000 to 0x8000000f is outside memory: it fits neither the ROM (0x00010000 to 0x0001ffff) nor the RAM (0x00100000 to 0x00100fff)"},
		{at(ram + ramSize - 8), "outside memory"},
		{at(external + 0x1000 - 8), "outside memory"},
		{at(1<<32 - 8), "outside memory"},
		{func(b *board) { b.cpu.Image = nil }, "none is given"},
		{func(b *board) { b.cpu.Image, b.cpu.Firmware = nil, "absent.elf" }, "cannot load absent.elf"},
		{func(b *board) { b.cpu.Frequency = 0 }, "Frequency is 0 Hz"},
		{func(b *board) { b.cpu.RAM.Base = rom + 8 }, "overlaps its ROM"},
		{func(b *board) { b.cpu.Timer = ram }, "overlaps its RAM"},
		{func(b *board) { b.cpu.RAM.Size = 6 }, "multiples of 4"},
		{func(b *board) { b.cpu.Sync = 9 }, "9 is no mode"},
	} {
		b := newBoard(code{spin})
		c.spoil(b)
		_, err := kernel.New(b, kernel.Options{Resources: fstest.MapFS{}})
		wantError(t, err, "cpu: ", c.message)
	}
}

func TestLoadsFromTheResourcesAtThePhysicalAddress(t *testing.T) {
	file := image(part{rom, encoded(code{spin})}, part{rom + 0x100, []byte("data")})
	binary.LittleEndian.PutUint32(file[52+32+8:], ram) // p_vaddr
	b := newBoard()
	b.cpu.Image, b.cpu.Firmware = nil, "app.elf"
	_, err := kernel.New(b, kernel.Options{Resources: fstest.MapFS{"app.elf": {Data: file}}})
	must(t, err)
	stored, running := make([]byte, 4), make([]byte, 4)
	if !b.cpu.ReadMemory(rom+0x100, stored) || !b.cpu.ReadMemory(ram, running) || string(stored) != "data" || running[0] != 0 {
		t.Errorf("the ROM has %q and the RAM %q", stored, running)
	}
	if b.cpu.ReadMemory(ram+ramSize-2, stored) {
		t.Error("a read beyond the RAM succeeds")
	}
}

// FuzzFirmware loads any file and runs what it accepts: nothing panics, and all modes end alike.
func FuzzFirmware(f *testing.F) {
	for _, fault := range faults {
		program := append(append(csrw(mtvec, rom+24), li(5, fault.address)...), fault.word, csrr(1, mcycle), wfi, mret)
		file := image(part{rom, encoded(program)})
		file[52+5] = 0 // p_offset, for a short file
		file[52+4] = 84
		f.Add(append(file[:84], encoded(program)...))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		var first string
		for i, mode := range allModes {
			b := newBoard()
			b.cpu.Image, b.cpu.Sync = file, mode
			sim, err := kernel.New(b, kernel.Options{})
			if err == nil {
				err = sim.AdvanceTo(300)
			}
			x, pc := b.cpu.Registers()
			end := fmt.Sprint(err, x, pc, b.cpu.Instructions())
			if i == 0 {
				first = end
			}
			if strings.Contains(end, "panic") || end != first {
				t.Fatalf("mode %d ends with %s, FS with %s", mode, end, first)
			}
		}
	})
}
