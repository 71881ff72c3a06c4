package ring

import (
	"bytes"
	"io"
	"math/rand/v2"
	"path/filepath"
	"testing"
)

func TestBytesArriveInOrderThroughTwoMappings(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ring")
	reading, err := Create(path)
	if err != nil {
		t.Fatal(err)
	}
	defer reading.Close()
	writing, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer writing.Close()
	sent := make([]byte, 5*capacity)
	_, _ = rand.NewChaCha8([32]byte{}).Read(sent)
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		for rest, size := sent, 1; len(rest) > 0; size *= 3 { // The last writes are larger than the ring.
			n, _ := writing.Write(rest[:min(size, len(rest))])
			rest = rest[n:]
		}
	}()
	received, err := io.ReadAll(reading.Reader(ended, func() error { return nil }))
	if err != nil || !bytes.Equal(received, sent) {
		t.Errorf("%d of %d bytes arrived, or others: %v", len(received), len(sent), err)
	}
}
