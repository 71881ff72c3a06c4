package wrapper

import (
	"encoding/binary"
	"errors"
	"math"
	"unsafe"
)

var errDamaged = errors.New("the state is damaged")

// encoder appends little-endian values.
type encoder []byte

func (e *encoder) number(n int)    { *e = binary.AppendUvarint(*e, uint64(n)) }
func (e *encoder) bits(x uint64)   { *e = binary.LittleEndian.AppendUint64(*e, x) }
func (e *encoder) float(x float64) { e.bits(math.Float64bits(x)) }

func (e *encoder) bytes(data []byte) {
	e.number(len(data))
	*e = append(*e, data...)
}

func (e *encoder) flags(flags ...bool) {
	for _, flag := range flags {
		*e = append(*e, byte(boolBits(flag)))
	}
}

func (e *encoder) values(v values) {
	e.number(len(v.Bits))
	*e = append(*e, unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(v.Bits))), 8*len(v.Bits))...) // All targets are little-endian.
	e.number(len(v.Texts))
	for _, text := range v.Texts {
		e.bytes([]byte(text))
	}
}

// decoder reads what encoder wrote. Past the end it returns zeros and notes the damage.
type decoder struct {
	data    []byte
	damaged bool
}

func (d *decoder) take(n int) []byte {
	if n > len(d.data) {
		d.data, d.damaged = nil, true
		return make([]byte, min(n, 8))
	}
	taken := d.data[:n]
	d.data = d.data[n:]
	return taken
}

func (d *decoder) number() int {
	n, size := binary.Uvarint(d.data)
	if size <= 0 || n > math.MaxInt32 {
		d.data, d.damaged = nil, true
		return 0
	}
	d.data = d.data[size:]
	return int(n)
}

// count reads the length of a list whose entries take at least size bytes.
func (d *decoder) count(size int) int {
	n := d.number()
	if n > len(d.data)/size {
		d.data, d.damaged = nil, true
		return 0
	}
	return n
}

func (d *decoder) bits() uint64   { return binary.LittleEndian.Uint64(d.take(8)) }
func (d *decoder) float() float64 { return math.Float64frombits(d.bits()) }
func (d *decoder) bytes() []byte  { return d.take(d.count(1)) }
func (d *decoder) flag() bool     { return d.take(1)[0] != 0 }

// values returns Bits that are a view of the data, and must not be written to.
func (d *decoder) values() (v values) {
	if n := d.count(8); n > 0 {
		v.Bits = unsafe.Slice((*uint64)(unsafe.Pointer(&d.take(8 * n)[0])), n)
	}
	v.Texts = make([]string, d.count(1))
	for k := range v.Texts {
		v.Texts[k] = string(d.bytes())
	}
	return v
}
