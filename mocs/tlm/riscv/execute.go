package riscv

import "encoding/binary"

// execute runs up to limit ordinary instructions from code, and returns how many it ran. It stops before one that
// [hart.step] has to deal with. The loop calls no function, which lets the compiler keep its variables in registers.
func (h *hart) execute(code *bank, limit uint64) (count uint64) {
	x, pc, decoded := &h.x, h.pc, h.decoded
	left := limit
loop:
	for ; left > 0; left-- {
		at := uint64(pc - code.base)
		if at+4 > uint64(len(code.bytes)) {
			break
		}
		in := decoded.at(pc)
		if in.word != binary.LittleEndian.Uint32(code.bytes[at:at+4:at+4]) {
			break
		}
		a := x[in.rs1&31]
		var result uint32
		switch in.op {
		case opLUI:
			result = in.imm
		case opAUIPC:
			result = pc + in.imm
		case opJAL:
			a = pc
			fallthrough
		case opJALR:
			target := (a + in.imm) &^ 1
			if target&3 != 0 {
				break loop
			}
			x[in.rd&31], pc = pc+4, target
			x[0] = 0
			continue
		case opBEQ:
			if a == x[in.rs2&31] {
				goto taken
			}
			goto next
		case opBNE:
			if a != x[in.rs2&31] {
				goto taken
			}
			goto next
		case opBLT:
			if int32(a) < int32(x[in.rs2&31]) {
				goto taken
			}
			goto next
		case opBGE:
			if int32(a) >= int32(x[in.rs2&31]) {
				goto taken
			}
			goto next
		case opBLTU:
			if a < x[in.rs2&31] {
				goto taken
			}
			goto next
		case opBGEU:
			if a >= x[in.rs2&31] {
				goto taken
			}
			goto next
		case opLW:
			word := h.ram.word(a + in.imm)
			if word == nil {
				if word = h.rom.word(a + in.imm); word == nil {
					if word = h.shared.word(a + in.imm); word == nil {
						break loop
					}
				}
			}
			result = binary.LittleEndian.Uint32(word[:])
		case opLB, opLH, opLBU, opLHU:
			word := h.ram.word(a + in.imm)
			if word == nil {
				if word = h.rom.word(a + in.imm); word == nil {
					if word = h.shared.word(a + in.imm); word == nil {
						break loop
					}
				}
			}
			result = in.extend(binary.LittleEndian.Uint32(word[:]))
		case opSB, opSH, opSW:
			word := h.ram.word(a + in.imm)
			if word == nil {
				if word = h.shared.word(a + in.imm); word == nil {
					break loop
				}
			} else if !h.journal.note(a+in.imm, word) {
				break loop
			}
			switch value := x[in.rs2&31]; in.op {
			case opSW:
				binary.LittleEndian.PutUint32(word[:], value)
			case opSH:
				binary.LittleEndian.PutUint16(word[:], uint16(value))
			default:
				word[0] = uint8(value)
			}
			goto next
		case opADDI:
			result = a + in.imm
		case opSLTI:
			result = bit(int32(a) < int32(in.imm))
		case opSLTIU:
			result = bit(a < in.imm)
		case opXORI:
			result = a ^ in.imm
		case opORI:
			result = a | in.imm
		case opANDI:
			result = a & in.imm
		case opSLLI:
			result = a << (in.imm & 31)
		case opSRLI:
			result = a >> (in.imm & 31)
		case opSRAI:
			result = uint32(int32(a) >> (in.imm & 31))
		case opADD:
			result = a + x[in.rs2&31]
		case opSUB:
			result = a - x[in.rs2&31]
		case opSLL:
			result = a << (x[in.rs2&31] & 31)
		case opSLT:
			result = bit(int32(a) < int32(x[in.rs2&31]))
		case opSLTU:
			result = bit(a < x[in.rs2&31])
		case opXOR:
			result = a ^ x[in.rs2&31]
		case opSRL:
			result = a >> (x[in.rs2&31] & 31)
		case opSRA:
			result = uint32(int32(a) >> (x[in.rs2&31] & 31))
		case opOR:
			result = a | x[in.rs2&31]
		case opAND:
			result = a & x[in.rs2&31]
		case opMUL:
			result = a * x[in.rs2&31]
		case opMULH:
			result = uint32(int64(int32(a)) * int64(int32(x[in.rs2&31])) >> 32)
		case opMULHSU:
			result = uint32(int64(int32(a)) * int64(x[in.rs2&31]) >> 32)
		case opMULHU:
			result = uint32(uint64(a) * uint64(x[in.rs2&31]) >> 32)
		case opDIV: // Go and RISC-V agree on the quotient that overflows.
			result = ^uint32(0)
			if b := int32(x[in.rs2&31]); b != 0 {
				result = uint32(int32(a) / b)
			}
		case opDIVU:
			result = ^uint32(0)
			if b := x[in.rs2&31]; b != 0 {
				result = a / b
			}
		case opREM:
			result = a
			if b := int32(x[in.rs2&31]); b != 0 {
				result = uint32(int32(a) % b)
			}
		case opREMU:
			result = a
			if b := x[in.rs2&31]; b != 0 {
				result = a % b
			}
		case opFENCE:
			goto next
		default:
			break loop
		}
		x[in.rd&31] = result
		x[0] = 0
	next:
		pc += 4
		continue
	taken:
		if in.imm&3 != 0 {
			break
		}
		pc += in.imm
	}
	count = limit - left
	h.pc, h.cycle, h.retired = pc, h.cycle+count, h.retired+count
	return count
}

func bit(b bool) uint32 {
	if b {
		return 1
	}
	return 0
}
