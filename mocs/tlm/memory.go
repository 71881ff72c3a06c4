package tlm

import (
	"bytes"

	"github.com/fmugen/fmugen/kernel"
)

const maxMemory = 1 << 30

// Memory is a module that stores bytes from the address zero on. It serves debug transport and direct access too.
// Size, Fill and Image count only at the start.
type Memory struct {
	Socket Target[Payload]
	Size   uint64 // In bytes, at most 1 GiB.
	Image  []byte `fmi:"-"` // The first bytes at the start.
	Fill   byte   // All the others.
	// ReadOnly refuses writes, except those of debug transport.
	ReadOnly bool
	// The time that one transaction takes.
	ReadLatency, WriteLatency Duration

	context kernel.Context
	data    []byte
	granted Region // the terms of the last grant, without its data
}

// Calculate fills the memory. After retuning, it withdraws direct access whose terms have changed.
func (m *Memory) Calculate() {
	if m.ReadLatency < 0 || m.WriteLatency < 0 {
		m.context.Failf("a latency is negative; it must be zero or more")
	}
	if m.data != nil {
		if g := &m.granted; g.ReadOnly != m.ReadOnly || g.ReadLatency != m.ReadLatency || g.WriteLatency != m.WriteLatency {
			m.Socket.Invalidate(0, uint64(len(m.data)-1))
		}
		return
	}
	if m.Size == 0 || m.Size > maxMemory {
		m.context.Failf("the memory's Size is %d; it must be between 1 and %d bytes", m.Size, maxMemory)
	}
	if uint64(len(m.Image)) > m.Size {
		m.context.Failf("the Image has %d bytes, but the memory only %d; raise its Size", len(m.Image), m.Size)
	}
	m.data = bytes.Repeat([]byte{m.Fill}, int(m.Size))
	copy(m.data, m.Image)
}

// Bytes returns the contents themselves, from Setup on.
func (m *Memory) Bytes() []byte { return m.data }

// Transport implements [Transporter].
func (m *Memory) Transport(p *Payload, delay Duration) Duration {
	if p.isWord() && p.Address < wordsIn(uint64(len(m.data))) {
		if latency, done := m.moveWord(p, (*[4]byte)(m.data[p.Address:])); done {
			return delay + latency
		}
	}
	return delay + m.serve(p)
}

// wordsIn returns at how many addresses a word of four bytes can begin in a range of that size.
func wordsIn(size uint64) uint64 { return max(size, 3) - 3 }

// moveWord is serve for the commonest access, whose cost a call of copy would double. It is small enough to be inlined.
func (m *Memory) moveWord(p *Payload, cell *[4]byte) (latency Duration, done bool) {
	word := (*[4]byte)(p.Data)
	if p.Command == Read {
		*word, p.Response = *cell, OK
		return m.ReadLatency, true
	}
	if p.Command == Write && !m.ReadOnly {
		*cell, p.Response = *word, OK
		return m.WriteLatency, true
	}
	return 0, false
}

func (m *Memory) serve(p *Payload) (latency Duration) {
	switch {
	case !p.within(uint64(len(m.data))):
		p.Response = AddressError
	case p.Command > Ignore || p.Command == Write && m.ReadOnly:
		p.Response = CommandError
	default:
		p.exchange(m.data[p.Address:][:p.span()])
		p.Response = OK
		return [...]Duration{Read: m.ReadLatency, Write: m.WriteLatency, Ignore: 0}[p.Command]
	}
	return 0
}

// Debug implements [Debugger]. It stops at the end of the memory, and heeds neither Enable nor Width.
func (m *Memory) Debug(p *Payload) int {
	switch {
	case p.Address >= uint64(len(m.data)):
	case p.Command == Read:
		return copy(p.Data, m.data[p.Address:])
	case p.Command == Write:
		return copy(m.data[p.Address:], p.Data)
	}
	return 0
}

// Grant implements [Granter]. A memory that is embedded in another module refuses, so that no access passes by that module's Transport.
func (m *Memory) Grant(address uint64) (Region, bool) {
	if serving := m.Socket.transporter; serving != nil && serving != Transporter[Payload](m) {
		return Region{}, false
	}
	m.granted = Region{ReadOnly: m.ReadOnly, ReadLatency: m.ReadLatency, WriteLatency: m.WriteLatency}
	region := m.granted
	region.Data = m.data
	return region, address < uint64(len(m.data))
}
