package input

import (
	"bytes"
	"fmt"
	"os"
)

const blockSize = 64 << 10

// A spool is written once and then read at will. What exceeds a block goes to a temporary file, so memory stays flat.
type spool struct {
	buffer []byte
	file   *os.File
}

func (s *spool) append(data []byte) error {
	if s.buffer = append(s.buffer, data...); len(s.buffer) < blockSize {
		return nil
	}
	return s.spill()
}

// finish ends the writing.
func (s *spool) finish() error {
	if s.file == nil {
		return nil
	}
	return s.spill()
}

func (s *spool) spill() (err error) {
	if s.file == nil {
		s.file, err = os.CreateTemp("", "fmugen-input-")
	}
	if err == nil {
		_, err = s.file.Write(s.buffer)
	}
	if s.buffer = s.buffer[:0]; err != nil {
		return fmt.Errorf("cannot keep the rows in the folder for temporary files: %w", err)
	}
	return nil
}

func (s *spool) ReadAt(to []byte, offset int64) (int, error) {
	if s.file != nil {
		return s.file.ReadAt(to, offset)
	}
	return bytes.NewReader(s.buffer).ReadAt(to, offset)
}

func (s *spool) close() {
	if s.file != nil {
		s.file.Close()
		os.Remove(s.file.Name())
	}
}
