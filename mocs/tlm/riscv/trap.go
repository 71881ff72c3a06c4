package riscv

import "fmt"

// The values of mcause.
const (
	misalignedJump     = 0
	fetchFault         = 1
	illegalInstruction = 2
	breakpoint         = 3
	loadFault          = 5
	storeFault         = 7
	environmentCall    = 11
	interrupt          = 1 << 31
)

// The interrupts, as bits of mip and mie and as causes.
const (
	softwareInterrupt = 3
	timerInterrupt    = 7
	externalInterrupt = 11
)

// An exception is the reason for a trap.
type exception struct {
	cause, value uint32
	err          error // of an access
}

// pending returns mip.
func (h *hart) pending() uint32 {
	return bit(h.msip)<<softwareInterrupt | bit(h.mtime() >= h.mtimecmp)<<timerInterrupt | bit(h.line)<<externalInterrupt
}

// untilPending returns how many cycles pass until an interrupt of mie is pending, if only time moves.
func (h *hart) untilPending() uint64 {
	switch {
	case h.pending()&h.mie != 0:
		return 0
	case h.mie&(1<<timerInterrupt) != 0:
		return h.mtimecmp - h.mtime()
	}
	return never
}

// uninterrupted returns how many ordinary instructions can run before an interrupt is taken.
func (h *hart) uninterrupted() uint64 {
	if !h.enabled {
		return never
	}
	return h.untilPending()
}

func (h *hart) interruptCause() uint32 {
	due := h.pending() & h.mie
	switch {
	case due&(1<<externalInterrupt) != 0:
		return interrupt | externalInterrupt
	case due&(1<<softwareInterrupt) != 0:
		return interrupt | softwareInterrupt
	}
	return interrupt | timerInterrupt
}

// trap enters the handler, which takes a cycle, or else ends the simulation. It reports as [hart.step] does.
func (h *hart) trap(w world, e exception) bool {
	if e.err == errNeedsWorld { //nolint:errorlint // It is never wrapped.
		return false
	}
	handler, isInterrupt := h.mtvec&^3, e.cause&interrupt != 0
	if isInterrupt && h.mtvec&1 != 0 {
		handler += 4 * (e.cause &^ interrupt)
	}
	var reason string
	switch {
	case !h.hasHandler:
		reason = "the firmware has set no trap handler in mtvec"
	case isInterrupt:
	case h.stopOnFault && e.cause != environmentCall:
		reason = "StopOnFault is set"
	case h.pc == handler:
		reason = "that is the trap handler itself"
	}
	if reason != "" {
		if w != nil {
			w.halt(e.describe(h.pc) + "; " + reason)
		}
		return false
	}
	h.mepc, h.mcause, h.mtval = h.pc, e.cause, e.value
	h.enabled, h.wasEnabled = false, h.enabled
	h.pc = handler
	h.cycle++
	return true
}

func (e exception) describe(pc uint32) string {
	switch e.cause {
	case misalignedJump:
		return fmt.Sprintf("jump to the misaligned address 0x%08x at pc 0x%08x", e.value, pc)
	case fetchFault:
		return fmt.Sprintf("bus error fetching an instruction at pc 0x%08x: %v", pc, e.err)
	case illegalInstruction:
		if e.value&3 != 3 && uint16(e.value) != 0 {
			return fmt.Sprintf("illegal instruction 0x%04x at pc 0x%08x, which is data or a compressed instruction", uint16(e.value), pc)
		}
		return fmt.Sprintf("illegal instruction 0x%08x at pc 0x%08x", e.value, pc)
	case breakpoint:
		return fmt.Sprintf("ebreak at pc 0x%08x", pc)
	case loadFault:
		return fmt.Sprintf("bus error reading 0x%08x at pc 0x%08x: %v", e.value, pc, e.err)
	case storeFault:
		return fmt.Sprintf("bus error writing 0x%08x at pc 0x%08x: %v", e.value, pc, e.err)
	case environmentCall:
		return fmt.Sprintf("ecall at pc 0x%08x", pc)
	}
	return fmt.Sprintf("interrupt %d at pc 0x%08x", e.cause&^interrupt, pc)
}
