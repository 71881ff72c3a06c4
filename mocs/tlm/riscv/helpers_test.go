package riscv_test

import (
	"debug/elf"
	"encoding/binary"
	"slices"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tlm"
	"github.com/fmugen/fmugen/mocs/tlm/riscv"
)

// The addresses of the tests' boards.
const (
	rom      = 0x1_0000
	ram      = 0x10_0000
	ramSize  = 0x1000
	external = 0x3000_0000
	msip     = 0x200_0000
	mtimecmp = 0x200_4000
	mtime    = 0x200_bff8
)

// Encodings, from the tables of the RISC-V manuals.
const (
	nop    = 0x00000013
	ecall  = 0x00000073
	ebreak = 0x00100073
	mret   = 0x30200073
	wfi    = 0x10500073
	spin   = 0x0000006f // jal x0, 0

	mstatus, misa, mie, mtvec          = 0x300, 0x301, 0x304, 0x305
	mscratch, mepc, mcause, mtval, mip = 0x340, 0x341, 0x342, 0x343, 0x344
	mcycle, minstret, mcycleh, mhartid = 0xb00, 0xb02, 0xb80, 0xf14
)

type code = []uint32

func iType(opcode, funct3, rd, rs1, imm uint32) uint32 {
	return imm<<20 | rs1<<15 | funct3<<12 | rd<<7 | opcode
}

func rType(funct7, funct3, rd, rs1, rs2 uint32) uint32 {
	return iType(0x33, funct3, rd, rs1, funct7<<5|rs2)
}

func store(funct3, rs2, rs1, imm uint32) uint32 {
	return iType(0x23, funct3, imm&31, rs1, imm&^31|rs2)
}

func branch(funct3, rs1, rs2 uint32, offset int) uint32 {
	o := uint32(offset)
	return o>>12&1<<31 | o>>5&63<<25 | rs2<<20 | rs1<<15 | funct3<<12 | o>>1&15<<8 | o>>11&1<<7 | 0x63
}

func jal(rd uint32, offset int) uint32 {
	o := uint32(offset)
	return o>>20&1<<31 | o>>1&1023<<21 | o>>11&1<<20 | o>>12&255<<12 | rd<<7 | 0x6f
}

func addi(rd, rs1 uint32, imm int) uint32 { return iType(0x13, 0, rd, rs1, uint32(imm)) }
func add(rd, rs1, rs2 uint32) uint32      { return rType(0, 0, rd, rs1, rs2) }
func lw(rd, rs1, imm uint32) uint32       { return iType(0x03, 2, rd, rs1, imm) }
func sw(rs2, rs1, imm uint32) uint32      { return store(2, rs2, rs1, imm) }
func jump(rs1 uint32) uint32              { return iType(0x67, 0, 0, rs1, 0) }
func csrr(rd, csr uint32) uint32          { return iType(0x73, 2, rd, 0, csr) }
func li(rd, value uint32) code {
	return code{(value+0x800)&^0xfff | rd<<7 | 0x37, addi(rd, rd, int(value&0xfff))}
}

// csrw and poke take three and five instructions, and use x30 and x31.
func csrw(csr, value uint32) code { return append(li(31, value), iType(0x73, 1, 0, 31, csr)) }
func poke(address, value uint32) code {
	return slices.Concat(li(30, address), li(31, value), code{sw(31, 30, 0)})
}

// handler is where withHandler puts one.
const handler = rom + 0x800

func withHandler(main, trap code) code {
	return slices.Concat(main, make(code, (handler-rom)/4-len(main)), trap)
}

func encoded(values ...any) (data []byte) {
	for _, value := range values {
		data, _ = binary.Append(data, binary.LittleEndian, value)
	}
	return data
}

type part struct {
	address uint32
	data    []byte
}

// image returns an executable that starts at its first part.
func image(parts ...part) []byte {
	const page = 0x1000
	file := encoded(elf.Header32{
		Ident: [16]byte{0x7f, 'E', 'L', 'F', 1, 1, 1}, Type: uint16(elf.ET_EXEC), Machine: uint16(elf.EM_RISCV), Version: 1,
		Entry: parts[0].address, Phoff: 52, Ehsize: 52, Phentsize: 32, Phnum: uint16(len(parts)),
	})
	var contents []byte
	for _, p := range parts {
		size := uint32(len(p.data))
		file = append(file, encoded(elf.Prog32{
			Type: uint32(elf.PT_LOAD), Off: uint32(page + len(contents)), Vaddr: p.address, Paddr: p.address, Filesz: size, Memsz: size, Flags: 7, Align: page,
		})...)
		contents = slices.Concat(contents, p.data, make([]byte, -size%page))
	}
	return slices.Concat(file, make([]byte, page-len(file)), contents)
}

// board has a processor at 1 Hz, so that times are cycles, and a memory on its bus.
type board struct {
	Interrupt kernel.In[bool]

	cpu    riscv.CPU
	router tlm.Router
	memory tlm.Memory
}

func newCPU(program code) riscv.CPU {
	return riscv.CPU{
		Frequency: 1, ROM: riscv.Region{Base: rom, Size: 0x1_0000}, RAM: riscv.Region{Base: ram, Size: ramSize},
		Image: image(part{rom, encoded(program)}),
	}
}

func newBoard(program ...code) *board {
	return &board{cpu: newCPU(slices.Concat(program...)), memory: tlm.Memory{Size: 0x1000}}
}

func (b *board) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &b.Interrupt, &b.cpu.Interrupt)
	kernel.Connect(w, &b.cpu.Bus, &b.router.Socket)
	b.router.Map(w, external, b.memory.Size, &b.memory.Socket)
}

var allModes = []kernel.Sync{kernel.FullSync, kernel.UnpredictableEvents, kernel.PredictableEvents}

func start(t testing.TB, model any) *kernel.Sim {
	t.Helper()
	sim, err := kernel.New(model, kernel.Options{})
	must(t, err)
	return sim
}

// registersAt runs the board up to the cycle.
func (b *board) registersAt(t testing.TB, cycle unit.Time) (x [32]uint32, pc uint32) {
	t.Helper()
	must(t, start(t, b).AdvanceTo(cycle))
	return b.cpu.Registers()
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
