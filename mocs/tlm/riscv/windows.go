package riscv

import (
	"encoding/binary"
	"slices"
)

const maxWindows = 8

// A window is memory on the bus to which the hart has direct access. Others may use that memory too, so an access
// happens either at its time or while the hart is alone, and never in speculation.
type window struct {
	bank
	readOnly                bool
	readCycles, writeCycles uint64 // wait states
}

// isAlone reports whether nothing else can happen up to the instant of the next cycle.
func (h *hart) isAlone() bool { return h.cycle+1 < h.alone }

// windowAt returns the window that holds all the bytes, or nil.
func (h *hart) windowAt(address, length uint32) *window {
	for i := range h.windows {
		if w := &h.windows[i]; w.span(address, length) != nil {
			return w
		}
	}
	return nil
}

// openWindow asks for one around the address, unless the hart has it. The oldest may have to make room.
func (h *hart) openWindow(outside world, address uint32) {
	if h.windowAt(address, 1) != nil {
		return
	}
	if w, granted := outside.grant(address); granted && !h.hides(w.region()) {
		h.windows = append(slices.Delete(h.windows, 0, len(h.windows)/maxWindows), w)
	}
}

func (h *hart) closeWindows(first, last uint64) {
	h.windows = slices.DeleteFunc(h.windows, func(w window) bool { return uint64(w.base) <= last && first < w.region().end() })
}

// move reads or writes the low bytes of value, and returns the wait states.
func (w *window) move(write bool, address, width uint32, value *uint32) uint64 {
	var word [4]byte
	if write {
		binary.LittleEndian.PutUint32(word[:], *value)
		copy(w.span(address, width), word[:])
		return w.writeCycles
	}
	copy(word[:], w.span(address, width))
	*value = binary.LittleEndian.Uint32(word[:])
	return w.readCycles
}

// executeWithWindows is [hart.executeFor] with code from a window, and with data in the newest that has no wait states.
func (h *hart) executeWithWindows(code *bank, cycles uint64) (count uint64) {
	for i := range h.windows {
		if w := &h.windows[i]; !w.readOnly && w.readCycles|w.writeCycles == 0 {
			h.shared = w.bank
		}
	}
	var wait uint64
	if w := h.windowAt(h.pc, 4); w != nil {
		code, wait = &w.bank, w.readCycles
	}
	if wait == 0 {
		count = h.execute(code, cycles)
	} else if count = h.execute(code, (cycles-1)/(1+wait)+1); count > 0 {
		h.cycle += (count - 1) * wait
		h.stalled = min(h.cycle+wait, never/2)
	}
	h.shared = bank{}
	return count
}
