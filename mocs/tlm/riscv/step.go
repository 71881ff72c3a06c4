package riscv

import (
	"encoding/binary"
	"errors"
)

var (
	errNeedsWorld = errors.New("the access leaves the processor")
	errEdge       = errors.New("it reaches over the edge of a memory")
	errROM        = errors.New("it is in the ROM")
)

// step runs one cycle of any kind. If that needs the world and w is nil, it changes nothing and returns false.
func (h *hart) step(w world) bool {
	if h.uninterrupted() == 0 {
		return h.trap(w, exception{cause: h.interruptCause()})
	}
	var word uint32
	if err := h.move(w, false, h.pc, 4, &word); err != nil {
		return h.trap(w, exception{fetchFault, h.pc, err})
	}
	in := h.decoded.at(h.pc)
	if in.word != word {
		*in = decode(word)
	}
	var fetched [4]byte
	binary.LittleEndian.PutUint32(fetched[:], word)
	if h.execute(&bank{h.pc, fetched[:]}, 1) == 0 {
		next, problem, ok := h.executeRare(w, *in)
		if !ok {
			return h.trap(w, problem)
		}
		h.pc, h.cycle, h.retired, h.x[0] = next, h.cycle+1, h.retired+1, 0
	}
	return true
}

// executeRare runs an instruction that [hart.execute] has left alone, and returns the address of the next.
func (h *hart) executeRare(w world, in instruction) (next uint32, problem exception, ok bool) {
	address := h.x[in.rs1] + in.imm
	switch in.op {
	case opLB, opLH, opLW, opLBU, opLHU:
		var value uint32
		if err := h.move(w, false, address, in.width(), &value); err != nil {
			return 0, exception{loadFault, address, err}, false
		}
		h.x[in.rd] = in.extend(value)
	case opSB, opSH, opSW:
		value := h.x[in.rs2]
		if err := h.move(w, true, address, in.width(), &value); err != nil {
			return 0, exception{storeFault, address, err}, false
		}
	case opJALR:
		return 0, exception{cause: misalignedJump, value: address &^ 1}, false
	case opJAL, opBEQ, opBNE, opBLT, opBGE, opBLTU, opBGEU:
		return 0, exception{cause: misalignedJump, value: h.pc + in.imm}, false
	case opCSR:
		if !h.accessCSR(in) {
			return 0, exception{cause: illegalInstruction, value: in.word}, false
		}
	case opECALL:
		return 0, exception{cause: environmentCall}, false
	case opEBREAK:
		return 0, exception{cause: breakpoint, value: h.pc}, false
	case opMRET:
		h.enabled, h.wasEnabled = h.wasEnabled, true
		return h.mepc, exception{}, true
	case opWFI:
		h.asleep = true
	default:
		return 0, exception{cause: illegalInstruction, value: in.word}, false
	}
	return h.pc + 4, exception{}, true
}

// move reads or writes the low bytes of value at any address.
func (h *hart) move(w world, write bool, address, width uint32, value *uint32) error {
	var word [4]byte
	switch own := h.own(address, width); {
	case write && h.rom.span(address, width) != nil:
		return errROM
	case own != nil && write:
		around := h.ram.base + min(address-h.ram.base, uint32(len(h.ram.bytes))-4)
		h.journal.note(around, h.ram.word(around))
		binary.LittleEndian.PutUint32(word[:], *value)
		copy(own, word[:])
	case own != nil:
		copy(word[:], own)
		*value = binary.LittleEndian.Uint32(word[:])
	case address-h.timerBase < timerSize:
		return h.accessTimer(write, address-h.timerBase, width, value)
	case h.hides(Region{address, width}):
		return errEdge
	default:
		return h.moveOnBus(w, write, address, width, value)
	}
	return nil
}

func (h *hart) moveOnBus(w world, write bool, address, width uint32, value *uint32) (err error) {
	var cycles uint64
	switch direct := h.windowAt(address, width); {
	case direct != nil && (!write || !direct.readOnly) && (w != nil || h.isAlone()):
		cycles = direct.move(write, address, width, value)
	case w == nil:
		return errNeedsWorld
	default:
		if *value, cycles, err = w.transfer(write, address, width, *value); err == nil {
			h.openWindow(w, address)
		}
	}
	h.stalled = min(max(h.stalled, h.cycle+1)+cycles, never/2)
	return err
}
