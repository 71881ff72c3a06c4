package riscv

// An operation is what an instruction does. The zero value goes with the zero word, so an empty cache is valid.
type operation uint8

const (
	opIllegal operation = iota
	opLUI
	opAUIPC
	opJAL
	opJALR
	opBEQ
	opBNE
	opBLT
	opBGE
	opBLTU
	opBGEU
	opLB
	opLH
	opLW
	opLBU
	opLHU
	opSB
	opSH
	opSW
	opADDI
	opSLTI
	opSLTIU
	opXORI
	opORI
	opANDI
	opSLLI
	opSRLI
	opSRAI
	opADD
	opSUB
	opSLL
	opSLT
	opSLTU
	opXOR
	opSRL
	opSRA
	opOR
	opAND
	opMUL
	opMULH
	opMULHSU
	opMULHU
	opDIV
	opDIVU
	opREM
	opREMU
	opFENCE
	opCSR
	opECALL
	opEBREAK
	opMRET
	opWFI
)

// An instruction is a decoded word. It does not depend on its address.
type instruction struct {
	word, imm    uint32
	op           operation
	rd, rs1, rs2 uint8
}

// A cache holds decoded instructions by the low bits of their address. An entry counts only while memory still has
// its word, so that code which changes, a rollback and a restored state need no invalidation.
type cache [1 << 14]instruction

func (c *cache) at(pc uint32) *instruction { return &c[pc>>2%uint32(len(c))] }

// The operations by the field funct3.
var (
	branches   = [8]operation{0: opBEQ, 1: opBNE, 4: opBLT, 5: opBGE, 6: opBLTU, 7: opBGEU}
	loads      = [8]operation{0: opLB, 1: opLH, 2: opLW, 4: opLBU, 5: opLHU}
	stores     = [8]operation{opSB, opSH, opSW}
	immediates = [8]operation{0: opADDI, 2: opSLTI, 3: opSLTIU, 4: opXORI, 6: opORI, 7: opANDI}
	shifts     = [128][8]operation{0: {1: opSLLI, 5: opSRLI}, 0x20: {5: opSRAI}}
	arithmetic = [128][8]operation{
		0:    {opADD, opSLL, opSLT, opSLTU, opXOR, opSRL, opOR, opAND},
		1:    {opMUL, opMULH, opMULHSU, opMULHU, opDIV, opDIVU, opREM, opREMU},
		0x20: {0: opSUB, 5: opSRA},
	}
)

func decode(word uint32) instruction {
	funct3, funct7, sign := word>>12&7, word>>25, uint32(int32(word)>>31)
	in := instruction{word: word, imm: uint32(int32(word) >> 20), rd: uint8(word >> 7 & 31), rs1: uint8(word >> 15 & 31), rs2: uint8(word >> 20 & 31)}
	switch word & 0x7f {
	case 0x37:
		in.op, in.imm = opLUI, word&^0xfff
	case 0x17:
		in.op, in.imm = opAUIPC, word&^0xfff
	case 0x6f:
		in.op, in.imm = opJAL, sign<<20|word&0xff000|word>>9&0x800|word>>20&0x7fe
	case 0x67:
		if funct3 == 0 {
			in.op = opJALR
		}
	case 0x63:
		in.op, in.imm = branches[funct3], sign<<12|word<<4&0x800|word>>20&0x7e0|word>>7&0x1e
	case 0x03:
		in.op = loads[funct3]
	case 0x23:
		in.op, in.imm = stores[funct3], in.imm&^31|uint32(in.rd)
	case 0x13:
		if in.op = immediates[funct3]; in.op == opIllegal {
			in.op = shifts[funct7][funct3]
		}
	case 0x33:
		in.op = arithmetic[funct7][funct3]
	case 0x0f:
		if funct3 <= 1 {
			in.op = opFENCE
		}
	case 0x73:
		in.op = systemOperation(word)
	}
	return in
}

func systemOperation(word uint32) operation {
	switch word {
	case 0x00000073:
		return opECALL
	case 0x00100073:
		return opEBREAK
	case 0x30200073:
		return opMRET
	case 0x10500073:
		return opWFI
	}
	if word>>12&3 != 0 {
		return opCSR
	}
	return opIllegal
}

// width returns the number of bytes that a load or store moves.
func (in *instruction) width() uint32 { return 1 << (in.word >> 12 & 3) }

// extend turns the low bytes of value into what a load puts into its register.
func (in *instruction) extend(value uint32) uint32 {
	unused := (32 - 8*in.width()) & 31
	if in.op >= opLBU {
		return value << unused >> unused
	}
	return uint32(int32(value<<unused) >> unused)
}
