package riscv

// machine is the state of machine mode, the only privilege level.
type machine struct {
	enabled, wasEnabled bool // MIE and MPIE of mstatus
	hasHandler          bool // mtvec has been written
	line, msip          bool // the external and the software interrupt

	mie, mtvec, mscratch, mepc, mcause, mtval uint32

	mtimecmp uint64
	// The firmware may set the counters. These are their distances from the true counts.
	cycleOffset, retiredOffset, timeOffset uint64
}

// The numbers of the control and status registers.
const (
	csrMstatus       = 0x300
	csrMisa          = 0x301
	csrMie           = 0x304
	csrMtvec         = 0x305
	csrMstatush      = 0x310
	csrMcountinhibit = 0x320
	csrMscratch      = 0x340
	csrMepc          = 0x341
	csrMcause        = 0x342
	csrMtval         = 0x343
	csrMip           = 0x344
	csrMcycle        = 0xb00
	csrMinstret      = 0xb02
	csrCycle         = 0xc00
	csrTime          = 0xc01
	csrInstret       = 0xc02
	csrMvendorid     = 0xf11
	csrMarchid       = 0xf12
	csrMimpid        = 0xf13
	csrMhartid       = 0xf14
	csrMconfigptr    = 0xf15
	upperHalf        = 0x80 // added to a counter's number
)

const (
	statusMIE  = 1 << 3
	statusMPIE = 1 << 7
	statusMPP  = 3 << 11
	isaRV32IM  = 1<<30 | 1<<('I'-'A') | 1<<('M'-'A')
)

// accessCSR runs one of the six instructions of Zicsr, and reports whether it is legal.
func (h *hart) accessCSR(in instruction) bool {
	const write, set, immediate = 1, 2, 4
	number, funct3, operand := in.word>>20, in.word>>12&7, h.x[in.rs1]
	if funct3&immediate != 0 {
		operand = uint32(in.rs1)
	}
	old, exists := h.readCSR(number)
	writes, readOnly := funct3&3 == write || in.rs1 != 0, number>>10 == 3
	if !exists || writes && readOnly {
		return false
	}
	switch {
	case !writes:
	case funct3&3 == write:
		h.writeCSR(number, operand)
	case funct3&3 == set:
		h.writeCSR(number, old|operand)
	default:
		h.writeCSR(number, old&^operand)
	}
	h.x[in.rd] = old
	return true
}

func (h *hart) readCSR(number uint32) (value uint32, exists bool) {
	upper := number&upperHalf != 0
	switch number {
	case csrMstatus:
		return statusMPP | bit(h.enabled)*statusMIE | bit(h.wasEnabled)*statusMPIE, true
	case csrMisa:
		return isaRV32IM, true
	case csrMie:
		return h.mie, true
	case csrMtvec:
		return h.mtvec, true
	case csrMscratch:
		return h.mscratch, true
	case csrMepc:
		return h.mepc, true
	case csrMcause:
		return h.mcause, true
	case csrMtval:
		return h.mtval, true
	case csrMip:
		return h.pending(), true
	case csrMcycle, csrMcycle + upperHalf, csrCycle, csrCycle + upperHalf:
		return half(h.cycle+h.cycleOffset, upper), true
	case csrMinstret, csrMinstret + upperHalf, csrInstret, csrInstret + upperHalf:
		return half(h.retired+h.retiredOffset, upper), true
	case csrTime, csrTime + upperHalf:
		return half(h.mtime(), upper), true
	case csrMhartid:
		return h.id, true
	case csrMstatush, csrMcountinhibit, csrMvendorid, csrMarchid, csrMimpid, csrMconfigptr:
		return 0, true
	}
	return 0, isUnusedCSR(number)
}

// isUnusedCSR reports whether the register is one of those for performance events and memory protection,
// which start-up code may touch and which are wired to zero.
func isUnusedCSR(number uint32) bool {
	counter := number &^ upperHalf
	return 0xb03 <= counter && counter <= 0xb1f || 0x323 <= number && number <= 0x33f || 0x3a0 <= number && number <= 0x3ef
}

// writeCSR ignores the bits and registers that cannot change.
func (h *hart) writeCSR(number, value uint32) {
	upper := number&upperHalf != 0
	switch number {
	case csrMstatus:
		h.enabled, h.wasEnabled = value&statusMIE != 0, value&statusMPIE != 0
	case csrMie:
		h.mie = value & (1<<softwareInterrupt | 1<<timerInterrupt | 1<<externalInterrupt)
	case csrMtvec:
		h.mtvec, h.hasHandler = value&^2, true
	case csrMscratch:
		h.mscratch = value
	case csrMepc:
		h.mepc = value &^ 3
	case csrMcause:
		h.mcause = value
	case csrMtval:
		h.mtval = value
	case csrMcycle, csrMcycle + upperHalf:
		setCounter(&h.cycleOffset, h.cycle, upper, value)
	case csrMinstret, csrMinstret + upperHalf:
		setCounter(&h.retiredOffset, h.retired, upper, value)
	}
}

// setCounter makes the next instruction read the value in one half of a counter.
func setCounter(offset *uint64, count uint64, upper bool, value uint32) {
	*offset = withHalf(count+*offset, upper, value) - (count + 1)
}

func half(whole uint64, upper bool) uint32 { return uint32(whole >> (32 * bit(upper))) }

func withHalf(whole uint64, upper bool, value uint32) uint64 {
	shift := 32 * bit(upper)
	return whole&^(0xffffffff<<shift) | uint64(value)<<shift
}
