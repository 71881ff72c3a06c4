package riscv

import (
	"bytes"
	"debug/elf"
	"encoding/binary"
	"errors"
	"fmt"
)

// A program is what an ELF file puts into memory.
type program struct {
	entry    uint32
	segments []segment
}

// A segment is stored at one address. Start-up code may copy it to another, where it runs and may be longer.
type segment struct {
	data     []byte
	storedAt uint32
	runsIn   Region
}

// The bits of e_flags in the RISC-V ELF psABI.
const (
	flagCompressed = 0x1
	flagsFloatABI  = 0x6
)

const howToBuild = "build it with -march=rv32im_zicsr -mabi=ilp32"

// readELF reads only the headers that loading needs. elf.NewFile would also parse sections and inflate their names,
// and is not hardened against damaged files.
func readELF(file []byte) (program, error) {
	header, err := readHeader(file)
	if err != nil {
		return program{}, err
	}
	p := program{entry: header.Entry}
	for i := range uint64(header.Phnum) {
		var entry elf.Prog32
		at := min(uint64(header.Phoff)+i*uint64(header.Phentsize), uint64(len(file)))
		if _, err := binary.Decode(file[at:], binary.LittleEndian, &entry); err != nil || int(header.Phentsize) < binary.Size(entry) {
			return p, fmt.Errorf("program header %d is cut off; the file is damaged", i)
		}
		end := uint64(entry.Off) + uint64(entry.Filesz)
		switch kind := elf.ProgType(entry.Type); {
		case kind == elf.PT_INTERP || kind == elf.PT_DYNAMIC:
			return p, errors.New("it is linked dynamically; link it with -static")
		case kind != elf.PT_LOAD || entry.Memsz == 0:
		case entry.Filesz == 0: // Its offset means nothing.
			p.segments = append(p.segments, segment{nil, entry.Paddr, Region{entry.Vaddr, entry.Memsz}})
		case end > uint64(len(file)) || entry.Filesz > entry.Memsz:
			return p, fmt.Errorf("segment %d is cut off, or longer than its place in memory; the file is damaged", i)
		default:
			p.segments = append(p.segments, segment{file[entry.Off:end], entry.Paddr, Region{entry.Vaddr, entry.Memsz}})
		}
	}
	if len(p.segments) == 0 {
		return p, errors.New("it has no segment to load; look at the linker script")
	}
	return p, nil
}

func readHeader(file []byte) (header elf.Header32, err error) {
	if !bytes.HasPrefix(file, []byte(elf.ELFMAG)) {
		return header, errors.New("it is not an ELF file; give the linker's output, not a raw binary or a hex file")
	}
	var order binary.ByteOrder = binary.LittleEndian
	if len(file) > elf.EI_DATA && elf.Data(file[elf.EI_DATA]) == elf.ELFDATA2MSB {
		order = binary.BigEndian
	}
	_, err = binary.Decode(file, order, &header)
	switch {
	case err != nil:
		err = errors.New("its header is cut off; the file is damaged")
	case elf.Machine(header.Machine) != elf.EM_RISCV:
		err = fmt.Errorf("it is for the machine %v, not RISC-V; use a RISC-V compiler, and %s", elf.Machine(header.Machine), howToBuild)
	case elf.Class(header.Ident[elf.EI_CLASS]) != elf.ELFCLASS32 || order != binary.LittleEndian:
		err = errors.New("it is not for a 32-bit, little-endian processor; " + howToBuild)
	case elf.Type(header.Type) != elf.ET_EXEC:
		err = fmt.Errorf("it has the type %v, and is no executable; link it with -static and without -pie", elf.Type(header.Type))
	case header.Flags&flagCompressed != 0:
		err = errors.New("it has compressed instructions (the extension C), which this processor lacks; " + howToBuild + ", its libraries too")
	case header.Flags&flagsFloatABI != 0:
		err = errors.New("it uses floating-point registers, which this processor lacks; " + howToBuild)
	}
	return header, err
}
