// Package marks encodes what monitors must remember to follow a rollback.
package marks

import (
	"encoding"
	"encoding/binary"
)

// A Writer appends values to itself.
type Writer []byte

// Word appends a number.
func (w *Writer) Word(x uint64) { *w = binary.AppendUvarint(*w, x) }

// Flag appends a bool.
func (w *Writer) Flag(on bool) {
	if on {
		w.Word(1)
	} else {
		w.Word(0)
	}
}

// Bytes appends data with its length.
func (w *Writer) Bytes(data []byte) {
	w.Word(uint64(len(data)))
	*w = append(*w, data...)
}

// Value appends a value whose encoding cannot fail.
func (w *Writer) Value(v encoding.BinaryAppender) {
	var room [16]byte
	data, _ := v.AppendBinary(room[:0])
	w.Bytes(data)
}

// A Reader takes values in the order of a [Writer]. After any damage it returns zeros.
type Reader struct {
	rest    []byte
	damaged bool
}

// NewReader returns a reader of data.
func NewReader(data []byte) *Reader { return &Reader{rest: data} }

// Sound reports whether all values so far were there and right.
func (r *Reader) Sound() bool { return !r.damaged }

func (r *Reader) spoil() { r.rest, r.damaged = nil, true }

// Word takes a number.
func (r *Reader) Word() uint64 {
	x, size := binary.Uvarint(r.rest)
	if size <= 0 {
		r.spoil()
		return 0
	}
	r.rest = r.rest[size:]
	return x
}

// Below takes a number that must be less than limit.
func (r *Reader) Below(limit int) int {
	x := r.Word()
	if x >= uint64(limit) {
		r.spoil()
		return 0
	}
	return int(x)
}

// Count takes the length of a list whose entries follow.
func (r *Reader) Count() int { return r.Below(len(r.rest)) }

// Flag takes a bool.
func (r *Reader) Flag() bool { return r.Below(2) == 1 }

// Bytes takes data, which stays part of the reader's.
func (r *Reader) Bytes() []byte {
	n := r.Count()
	if n > len(r.rest) {
		r.spoil()
		return nil
	}
	data := r.rest[:n]
	r.rest = r.rest[n:]
	return data
}

// Value takes a value.
func (r *Reader) Value(v encoding.BinaryUnmarshaler) {
	if v.UnmarshalBinary(r.Bytes()) != nil {
		r.spoil()
	}
}
