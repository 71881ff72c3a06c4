package tlm

import "unsafe"

// A shortcut leads through a router straight to the bytes of a [Memory]. Most traffic is words that go this way.
// It cannot panic, and so needs no call under the names of those two modules.
type shortcut struct {
	base   uint64
	words  uint64 // how many addresses from base on begin a word of the memory
	data   unsafe.Pointer
	memory *Memory
}

func (r *route) shortcut() shortcut {
	m, isMemory := r.port.transporter.(*Memory)
	if !isMemory {
		return shortcut{}
	}
	return shortcut{r.base, wordsIn(min(r.size, uint64(len(m.data)))), unsafe.Pointer(unsafe.SliceData(m.data)), m}
}

// shortcutFor returns the memory and the word in it, or nil if the transaction has no shortcut.
func (r *Router) shortcutFor(p *Payload) (*Memory, *[4]byte) {
	if slot := p.Address >> (r.shift & 63); slot < uint64(len(r.shortcuts)) && p.isWord() {
		if to := &r.shortcuts[slot]; p.Address-to.base < to.words {
			return to.memory, (*[4]byte)(unsafe.Add(to.data, p.Address-to.base))
		}
	}
	return nil, nil
}
