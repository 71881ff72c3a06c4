package tlm

import "encoding/binary"

// Bus is an [Initiator] of the memory-mapped [Payload] that also moves single words.
type Bus struct {
	Initiator[Payload]
	payload Payload
	word    [8]byte
}

// Load reads a word of 1 to 8 bytes, beginning after the delay. It returns the delay at which the access ends.
func (b *Bus) Load(address uint64, size int, delay Duration) (value uint64, end Duration, response Response) {
	end = b.Transport(b.fill(Read, address, size, 0), delay)
	return binary.LittleEndian.Uint64(b.word[:]), end, b.payload.Response
}

// Store writes the low 1 to 8 bytes of the value, beginning after the delay. It returns the delay at which the access ends.
func (b *Bus) Store(address uint64, size int, value uint64, delay Duration) (end Duration, response Response) {
	end = b.Transport(b.fill(Write, address, size, value), delay)
	return end, b.payload.Response
}

func (b *Bus) fill(command Command, address uint64, size int, value uint64) *Payload {
	if size < 1 || size > len(b.word) {
		b.failf("a word has 1 to 8 bytes, not %d; use Transport for a block", size)
	}
	binary.LittleEndian.PutUint64(b.word[:], value)
	p := &b.payload
	p.Command, p.Response, p.Address, p.Data = command, Incomplete, address, b.word[:size]
	return p
}
