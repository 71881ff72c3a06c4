package kernel

import (
	"encoding/binary"
	"errors"
)

// Split returns the whole seconds of t, rounded down, and the whole femtoseconds that are left.
func (t Time) Split() (seconds, femtoseconds int64) {
	return t.sec, int64(t.tick / (ticksPerSecond / 1e15))
}

// AppendBinary implements [encoding.BinaryAppender]. It never fails.
func (t Time) AppendBinary(dst []byte) ([]byte, error) {
	return binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(dst, uint64(t.sec)), t.tick), nil
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (t *Time) UnmarshalBinary(data []byte) error {
	if len(data) == 16 {
		if read := (Time{int64(binary.LittleEndian.Uint64(data)), binary.LittleEndian.Uint64(data[8:])}); read.valid() {
			*t = read
			return nil
		}
	}
	return errors.New("the bytes are not a time")
}

// Earlier returns the earlier of two times.
func Earlier(a, b Time) Time {
	if b.Before(a) {
		return b
	}
	return a
}
