package tlm

import (
	"reflect"
	"unsafe"

	"github.com/fmugen/fmugen/mocs/de"
)

// A Word is a value that the bus can carry as its bytes: two's complement, IEEE 754, or one byte for a Boolean.
// All supported processors are little-endian, as the bus is.
type Word interface {
	~bool | ~int8 | ~int16 | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~float32 | ~float64
}

// cell has room for any word.
type cell [8]byte

func (c *cell) window(p *Payload) []byte {
	if !p.within(uint64(len(c))) {
		p.Response = AddressError
		return nil
	}
	p.Response = OK
	return c[p.Address:][:p.span()]
}

func bytesOf[T Word](value *T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(value)), unsafe.Sizeof(*value))
}

func cellOf[T Word](value T) (c cell) {
	copy(c[:], bytesOf(&value))
	return c
}

func wordOf[T Word](c cell) (value T) {
	if unsafe.Sizeof(value) == 1 && isBoolean[T]() {
		c[0] &= 1
	}
	copy(bytesOf(&value), c[:])
	return value
}

func isBoolean[T Word]() bool { return reflect.TypeFor[T]().Kind() == reflect.Bool }

// debug moves as many bytes as the cell has from the address on.
func (c *cell) debug(p *Payload) int {
	if p.Command != Read || p.Address >= uint64(len(c)) {
		return 0
	}
	return copy(p.Data, c[p.Address:])
}

// Input is a module that shows a signal as a read-only register of 8 bytes, of which those beyond the value are zero.
// A read sees the value at the current time, however far its initiator is ahead.
type Input[T Word] struct {
	Socket  Target[Payload]
	In      de.In[T]
	Latency Duration // The time that one transaction takes.
}

// Transport implements [Transporter].
func (b *Input[T]) Transport(p *Payload, delay Duration) Duration {
	value := cellOf(b.In.Read())
	window := value.window(p)
	if p.Response == OK && p.Command != Read && p.Command != Ignore {
		p.Response = CommandError
	}
	if p.Response != OK {
		return delay
	}
	p.exchange(window)
	return delay + b.Latency
}

// Debug implements [Debugger], for reading.
func (b *Input[T]) Debug(p *Payload) int {
	value := cellOf(b.In.Read())
	return value.debug(p)
}

// Output is a module that drives a signal from a register of 8 bytes, of which those beyond the value count for nothing.
// The signal changes when the write ends, at its annotated time. A Boolean is the lowest bit.
// A value of 8 bytes changes once all of them have been written, in any order, so that a narrower bus never shows half of it.
type Output[T Word] struct {
	Socket  Target[Payload]
	Out     de.Out[T]
	Latency Duration // The time that one transaction takes.

	written cell
	fresh   uint8 // a bit for each byte that was written since the last change
	changes Queue[T]
}

// Setup starts the register at the signal's initial value.
func (b *Output[T]) Setup(s *de.Setup) {
	b.written = cellOf(b.Out.Read())
	s.On(b.drive, &b.changes.Ready)
}

func (b *Output[T]) drive() {
	for value, due := b.changes.Take(); due; value, due = b.changes.Take() {
		b.Out.Write(value)
	}
}

// Transport implements [Transporter].
func (b *Output[T]) Transport(p *Payload, delay Duration) Duration {
	window := b.written.window(p)
	if p.Response == OK && p.Command > Ignore {
		p.Response = CommandError
	}
	if p.Response != OK {
		return delay
	}
	p.exchange(window)
	delay += b.Latency
	if p.Command != Write {
		return delay
	}
	for i := range p.Data {
		if p.mask(i) != 0 {
			b.fresh |= 1 << (int(p.Address) + i%len(window))
		}
	}
	value := wordOf[T](b.written)
	if size := unsafe.Sizeof(value); b.fresh == 0xff || size < 8 && b.fresh&(1<<size-1) != 0 {
		b.fresh = 0
		b.changes.Put(value, delay)
	}
	return delay
}

// Debug implements [Debugger], for reading.
func (b *Output[T]) Debug(p *Payload) int { return b.written.debug(p) }
