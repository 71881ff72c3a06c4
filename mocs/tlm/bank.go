package tlm

import (
	"cmp"
	"slices"

	"github.com/fmugen/fmugen/kernel"
)

// A Register shows a field of a peripheral on the bus. Bits that no mask names are read-only.
type Register struct {
	Offset uint64
	Size   int     // 1 to 4 bytes; zero means 4.
	Value  *uint32 // A field of the module, so that it is saved.

	Writable    uint32 // These bits take what is written.
	ClearOnOne  uint32 // These bits are cleared by writing a one.
	ClearOnRead uint32 // These bits are cleared by being read.
	WriteOnly   uint32 // These bits read as zero.

	// BeforeRead and AfterWrite, unless nil, run once in each access, with the delay at which that ends.
	BeforeRead, AfterWrite func(delay Duration)
}

func (r *Register) last() uint64 { return r.Offset + uint64(r.Size-1) }

// A Bank serves a [Target] socket from registers. Embed it in the module that has the socket, and add the registers in Setup.
// An access may cover a part of a register, or several adjacent ones.
type Bank struct {
	// Latency is the time that one transaction takes.
	Latency Duration

	context   kernel.Context
	registers []Register `fmi:"-"` // by offset
}

// Add adds registers.
func (b *Bank) Add(registers ...Register) {
	for _, r := range registers {
		r.Size = cmp.Or(r.Size, 4)
		i := b.from(r.Offset)
		switch {
		case r.Value == nil:
			b.context.Failf("the register at %#x has no Value; point it to a field of the module", r.Offset)
		case r.Size < 1 || r.Size > 4 || r.last() < r.Offset:
			b.context.Failf("the register at %#x has %d bytes; give it 1 to 4, and let it end below 2^64", r.Offset, r.Size)
		case i < len(b.registers) && b.registers[i].Offset <= r.last():
			b.context.Failf("the register at %#x overlaps that at %#x; move one, or give it a smaller Size", r.Offset, b.registers[i].Offset)
		}
		b.registers = slices.Insert(b.registers, i, r)
	}
}

// from returns the index of the first register that does not end before the address.
func (b *Bank) from(address uint64) int {
	low, high := 0, len(b.registers)
	for low < high {
		if middle := (low + high) / 2; b.registers[middle].last() < address {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// cover returns the adjacent registers that hold up to size bytes from the address on, and how many they hold.
func (b *Bank) cover(address, size uint64) (registers []Register, held uint64) {
	first := b.from(address)
	end := first
	for ; end < len(b.registers) && held < size && b.registers[end].Offset <= address+held; end++ {
		held = b.registers[end].last() - address + 1
	}
	return b.registers[first:end], min(held, size)
}

// Transport implements [Transporter]. An access that touches a gap between registers has no effect.
func (b *Bank) Transport(p *Payload, delay Duration) Duration {
	registers, held := b.cover(p.Address, p.span())
	switch {
	case held < p.span():
		p.Response = AddressError
	case p.Command > Ignore:
		p.Response = CommandError
	case p.Command == Ignore:
		p.Response = OK
	default:
		p.Response, delay = OK, delay+b.Latency
		for done := 0; done < len(p.Data); {
			for i := range registers {
				if done < len(p.Data) {
					done = registers[i].access(p, done, delay)
				}
			}
		}
	}
	return delay
}

// access moves the register's share of the data from byte i on, and returns where that ends.
func (r *Register) access(p *Payload, i int, delay Duration) int {
	span := int(p.span())
	lane := int(p.Address + uint64(i%span) - r.Offset)
	data := p.Data[i:][:min(r.Size-lane, span-i%span, len(p.Data)-i)]
	var enabled, written uint32
	for j, value := range data {
		enabled |= uint32(p.mask(i+j)) << (8 * (lane + j))
		written |= uint32(value) << (8 * (lane + j))
	}
	switch {
	case enabled == 0:
	case p.Command == Write:
		*r.Value ^= (*r.Value ^ written) & enabled & r.Writable
		*r.Value &^= written & enabled & r.ClearOnOne
		if r.AfterWrite != nil {
			r.AfterWrite(delay)
		}
	default:
		if r.BeforeRead != nil {
			r.BeforeRead(delay)
		}
		read := written&^enabled | *r.Value&enabled&^r.WriteOnly
		*r.Value &^= enabled & r.ClearOnRead
		for j := range data {
			data[j] = byte(read >> (8 * (lane + j)))
		}
	}
	return i + len(data)
}

// Debug implements [Debugger]. It moves the values as they are, with no masks and no hooks, and stops at a gap.
func (b *Bank) Debug(p *Payload) (moved int) {
	if p.Command > Write {
		return 0
	}
	registers, held := b.cover(p.Address, uint64(len(p.Data)))
	for _, r := range registers {
		for lane := int(p.Address + uint64(moved) - r.Offset); lane < r.Size && moved < int(held); lane, moved = lane+1, moved+1 {
			if shift := 8 * lane; p.Command == Read {
				p.Data[moved] = byte(*r.Value >> shift)
			} else {
				*r.Value = *r.Value&^(0xff<<shift) | uint32(p.Data[moved])<<shift
			}
		}
	}
	return moved
}
