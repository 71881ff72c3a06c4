// Package ring passes bytes from one process to another through a file that both map.
// Unlike with a buffered pipe, a write costs no system call and yet outlives a crash of the writer.
package ring

import (
	"errors"
	"io"
	"os"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/edsrzf/mmap-go"
)

const (
	capacity = 1 << 20
	line     = 128 // The two counters lie in cache lines of their own.
	pause    = 2 * time.Millisecond
)

// A Ring has one writer and one reader.
type Ring struct {
	memory        mmap.MMap
	written, read *atomic.Uint64
	data          []byte
}

// Create makes the file of an empty ring.
func Create(path string) (*Ring, error) {
	// With its zeros written out, a full disk is an error here and not a signal later.
	if err := os.WriteFile(path, make([]byte, 2*line+capacity), 0o600); err != nil {
		return nil, err
	}
	return Open(path)
}

// Open joins a ring that another process has made.
func Open(path string) (*Ring, error) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	memory, err := mmap.Map(file, mmap.RDWR, 0)
	if err != nil {
		return nil, err
	}
	counter := func(offset int) *atomic.Uint64 { return (*atomic.Uint64)(unsafe.Pointer(&memory[offset])) }
	return &Ring{memory, counter(0), counter(line), memory[2*line:]}, nil
}

// Close unmaps the file.
func (r *Ring) Close() error { return r.memory.Unmap() }

// Write waits while the ring is full.
func (r *Ring) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		written := r.written.Load()
		free := capacity - (written - r.read.Load())
		if free == 0 {
			time.Sleep(pause)
			continue
		}
		n := copy(r.data[written%capacity:], rest[:min(uint64(len(rest)), free)])
		r.written.Store(written + uint64(n))
		rest = rest[n:]
	}
	return len(p), nil
}

// Reader returns the reading end. It calls idle before it waits, and ends when the ring is empty and ended is closed.
func (r *Ring) Reader(ended <-chan struct{}, idle func() error) io.Reader {
	return &reader{r, ended, idle}
}

type reader struct {
	*Ring
	ended <-chan struct{}
	idle  func() error
}

func (r *reader) Read(p []byte) (int, error) {
	for last := false; ; {
		read := r.read.Load()
		waiting := r.written.Load() - read
		switch {
		case waiting > capacity:
			return 0, errors.New("the memory that holds the results was overwritten")
		case waiting > 0:
			n := copy(p[:min(uint64(len(p)), waiting)], r.data[read%capacity:])
			r.read.Store(read + uint64(n))
			return n, nil
		case last:
			return 0, io.EOF
		}
		if err := r.idle(); err != nil {
			return 0, err
		}
		select {
		case <-r.ended:
			last = true
		case <-time.After(pause):
		}
	}
}
