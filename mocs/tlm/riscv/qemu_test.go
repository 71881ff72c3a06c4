package riscv_test

import (
	"bytes"
	"encoding/binary"
	"flag"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var streams = flag.Uint64("streams", 24, "how many random programs to compare with qemu")

// A stream makes random instructions that stay in their program and in the first half of the RAM.
// They write only the registers below its limit.
type stream struct {
	*rand.Rand
	limit uint32
}

func (s stream) source() uint32 { return s.Uint32N(s.limit) }

// value prefers the corners of arithmetic.
func (s stream) value() uint32 {
	corners := []uint32{0, 1, 2, 31, 32, 0x7f, 0x80, 0x7fff, 0x8000, 1<<31 - 1, 1 << 31, 1<<32 - 2, 1<<32 - 1}
	if s.IntN(2) == 0 {
		return corners[s.IntN(len(corners))]
	}
	return s.Uint32()
}

func (s stream) arithmetic() uint32 {
	rd, funct3 := s.source(), s.Uint32N(8)
	switch s.IntN(8) {
	case 0:
		return s.Uint32()&^0xfff | rd<<7 | 0x17 | s.Uint32N(2)<<5 // auipc or lui
	case 1:
		return rType(0x20, 5*s.Uint32N(2), rd, s.source(), s.source())
	case 2, 3, 4, 5:
		return rType(s.Uint32N(2), funct3, rd, s.source(), s.source())
	}
	imm := s.value()
	if funct3&3 == 1 { // a shift
		imm &= 31 | funct3>>2<<10
	}
	return iType(0x13, funct3, rd, s.source(), imm)
}

// piece returns instructions that end by going on behind themselves. A loop counts in the register of the limit.
func (s stream) piece(depth int) code {
	rd, base := s.source(), 1+s.Uint32N(s.limit-1)
	offset := s.Uint32()
	pointAt := func(address uint32) code { return li(base, address-uint32(int32(offset<<20)>>20)) }
	switch kind := s.IntN(16); {
	case kind < 2:
		return li(rd, s.value())
	case kind < 4:
		return append(pointAt(ram+s.Uint32N(ramSize/2)), iType(0x03, []uint32{0, 1, 2, 4, 5}[s.IntN(5)], rd, base, offset))
	case kind < 6:
		return append(pointAt(ram+s.Uint32N(ramSize/2)), store(s.Uint32N(3), s.source(), base, offset))
	case kind == 6:
		return append(li(rd, s.value()), li(base, s.value())[0], rType(1, s.Uint32N(8), s.source(), rd, base), 0x0ff0000f) // with a fence
	case kind > 10 || depth > 1:
		return code{s.arithmetic()}
	case kind == 10 && depth == 0:
		body := append(s.pieces(1+s.IntN(6), 1), addi(s.limit, s.limit, -1))
		return slices.Concat(code{addi(s.limit, 0, 1+s.IntN(5))}, body, code{branch(1, s.limit, 0, -4*len(body))})
	}
	skipped := s.pieces(s.IntN(4), depth+1)
	switch over := 4 + 4*len(skipped); s.IntN(8) {
	case 0:
		return slices.Concat(code{jal(rd, over)}, skipped)
	case 1: // auipc and jalr, which drops the lowest bit
		return slices.Concat(code{base<<7 | 0x17, iType(0x67, 0, rd, base, uint32(4+over+s.IntN(2)))}, skipped)
	case 2: // there, back, and on
		return slices.Concat(code{jal(0, over+4), jal(rd, over+4)}, skipped, code{jal(base, -over)})
	default:
		return slices.Concat(code{branch([]uint32{0, 1, 4, 5, 6, 7}[s.IntN(6)], s.source(), s.source(), over)}, skipped)
	}
}

func (s stream) pieces(count, depth int) (program code) {
	for range count {
		program = append(program, s.piece(depth)...)
	}
	return program
}

// linuxProgram sets all registers, and at its end prints the RAM. It logs all registers there now and then,
// so that a wrong value is seen before it is overwritten.
func linuxProgram(s stream) (program code) {
	for r := range uint32(32) {
		program = append(program, li(r, s.value())...)
	}
	for round := range uint32(15) {
		program = slices.Concat(program, s.pieces(150, 0), li(31, ram+ramSize/2+128+128*round))
		for r := range uint32(32) {
			program = append(program, sw(r, 31, 4*r))
		}
	}
	const write, exit = 64, 93
	return slices.Concat(program, li(10, 1), li(11, ram), li(12, ramSize), li(17, write), code{ecall}, li(10, 0), li(17, exit), code{ecall})
}

func TestRandomStreamsAgreeWithQEMU(t *testing.T) {
	qemu, err := exec.LookPath("qemu-riscv32")
	if err != nil && os.Getenv("CI") == "" {
		t.Skip("qemu-riscv32 is not installed")
	}
	must(t, err)
	path := filepath.Join(t.TempDir(), "stream.elf")
	for seed := range *streams {
		s := stream{rand.New(rand.NewPCG(seed, 0)), 31}
		var data code
		for range ramSize / 4 {
			data = append(data, s.value())
		}
		b := newBoard()
		b.cpu.Image, b.cpu.Sync = image(part{rom, encoded(linuxProgram(s))}, part{ram, encoded(data)}), allModes[seed%3]
		must(t, os.WriteFile(path, b.cpu.Image, 0o700))
		want, err := exec.Command(qemu, path).Output()
		must(t, err)

		if err := start(t, b).AdvanceTo(1e6); err == nil || !strings.Contains(err.Error(), "ecall at pc") {
			t.Fatalf("seed %d: the program should stop at its system call, but: %v", seed, err)
		}
		got := make([]byte, ramSize)
		if !b.cpu.ReadMemory(ram, got) || len(want) != ramSize {
			t.Fatalf("seed %d: qemu has printed %d bytes", seed, len(want))
		}
		for at := 0; at < ramSize; at += 4 {
			if !bytes.Equal(got[at:at+4], want[at:at+4]) {
				t.Fatalf("seed %d: the word at %#x (x%d, if in the log) is %#x, and in qemu %#x",
					seed, ram+at, at/4%32, binary.LittleEndian.Uint32(got[at:]), binary.LittleEndian.Uint32(want[at:]))
			}
		}
	}
}
