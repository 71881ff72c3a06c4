package monitor

import (
	"cmp"
	"os"
)

const bufferSize = 1 << 18

// file is a buffered file that can be cut back. It is created by the first flush, and open only between a flush and close.
// After an error it takes no more, so that the file never has a hole.
type file struct {
	path    string
	buffer  []byte
	written int64
	created bool
	handle  *os.File
	err     error
}

func (f *file) length() int64 { return f.written + int64(len(f.buffer)) }

func (f *file) open() bool {
	if f.handle == nil && f.err == nil {
		flags := os.O_WRONLY
		if !f.created {
			flags |= os.O_CREATE | os.O_TRUNC
		}
		f.handle, f.err = os.OpenFile(f.path, flags, 0o666)
		f.created = true
	}
	return f.err == nil
}

func (f *file) flush() {
	if f.open() {
		_, f.err = f.handle.WriteAt(f.buffer, f.written)
	}
	f.written, f.buffer = f.length(), f.buffer[:0]
}

func (f *file) cutTo(length int64) {
	if length >= f.written {
		f.buffer = f.buffer[:length-f.written]
		return
	}
	if f.written, f.buffer = length, f.buffer[:0]; f.open() {
		f.err = f.handle.Truncate(length)
	}
}

func (f *file) close() {
	if f.flush(); f.handle != nil {
		f.err, f.handle = cmp.Or(f.err, f.handle.Close()), nil
	}
}
