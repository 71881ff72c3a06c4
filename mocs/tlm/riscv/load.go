package riscv

import (
	"fmt"

	"github.com/fmugen/fmugen/mocs/tlm"
)

// debugTransport reports whether all the data were moved.
type debugTransport func(command tlm.Command, address uint32, data []byte) bool

// load puts each segment into the hart's own memory, or else into a target on the bus.
// To clear what lies beyond a segment's data is left to the firmware, as on a real board.
func (h *hart) load(p program, bus debugTransport) error {
	exists := func(address uint32) bool { return h.own(address, 1) != nil || bus(tlm.Read, address, make([]byte, 1)) }
	for _, s := range p.segments {
		stored := Region{s.storedAt, uint32(len(s.data))}
		if own := h.own(stored.Base, stored.Size); own != nil {
			copy(own, s.data)
		} else if stored.Size > 0 && (h.hides(stored) || !bus(tlm.Write, stored.Base, s.data)) {
			return h.outside(stored)
		}
		if r := s.runsIn; h.own(r.Base, r.Size) == nil && (h.hides(r) || !exists(r.Base) || !exists(uint32(r.end()-1))) {
			return h.outside(r)
		}
	}
	if p.entry%4 != 0 || !exists(p.entry) {
		return fmt.Errorf("its entry point 0x%08x is misaligned or outside memory; name the start-up code with ENTRY in the linker script", p.entry)
	}
	h.pc = p.entry
	return nil
}

// hides reports whether a part of the region cannot be reached through the bus.
func (h *hart) hides(r Region) bool {
	return r.end() > 1<<32 || r.overlaps(h.rom.region()) || r.overlaps(h.ram.region()) || r.overlaps(Region{h.timerBase, timerSize})
}

func (h *hart) outside(r Region) error {
	return fmt.Errorf("the segment from %v is outside memory: it fits neither the ROM (%v) nor the RAM (%v), and no target on the bus takes it; make the linker script and the model agree",
		r, h.rom.region(), h.ram.region())
}

// own returns the bytes at the address, or nil unless all are in the RAM or all in the ROM.
func (h *hart) own(address, length uint32) []byte {
	if bytes := h.ram.span(address, length); bytes != nil {
		return bytes
	}
	return h.rom.span(address, length)
}
