// Package ecc is a memory that corrects any single wrong bit in a word and detects any two.
package ecc

import (
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tlm"
)

// ECC writes its input to a protected memory, upsets the stored word, and reads it back.
type ECC struct {
	Data          kernel.In[uint32]  // Word to store.
	Flip          kernel.In[uint64]  // Bits of the stored 39-bit word to invert; higher ones count for nothing.
	Decoded       kernel.Out[uint32] // Word read back.
	Corrected     kernel.Out[bool]   // One wrong bit was put right.
	Uncorrectable kernel.Out[bool]   // More than one bit is wrong, so the word cannot be trusted.

	tester tester
	codec  codec
	cells  tlm.Memory
}

// New returns the model.
func New() *ECC {
	return &ECC{cells: tlm.Memory{Size: cellSize, ReadLatency: 20 * tlm.Nanosecond, WriteLatency: 20 * tlm.Nanosecond}}
}

// Experiment leaves time for a hundred words.
func (*ECC) Experiment() kernel.Experiment { return kernel.Experiment{Stop: 100e-6, Step: 1e-6} }

// Connect puts the codec before the cells, and gives the tester a way around it.
func (e *ECC) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &e.tester.Protected, &e.codec.Socket)
	kernel.Connect(w, &e.cells.Socket, &e.codec.Cells, &e.tester.Raw)
	kernel.Connect(w, &e.Data, &e.tester.Data)
	kernel.Connect(w, &e.Flip, &e.tester.Flip)
	kernel.Connect(w, &e.tester.Decoded, &e.Decoded)
	kernel.Connect(w, &e.tester.Corrected, &e.Corrected)
	kernel.Connect(w, &e.tester.Uncorrectable, &e.Uncorrectable)
}

// access is the payload between the tester and the codec.
type access struct {
	write                    bool
	data                     uint32
	corrected, uncorrectable bool
}

const (
	cellSize   = 8
	codingTime = 5 * tlm.Nanosecond
)

// codec is a target of accesses and an initiator on the cells' bus.
type codec struct {
	Socket tlm.Target[access]
	Cells  tlm.Bus
}

func (c *codec) Transport(a *access, delay tlm.Duration) tlm.Duration {
	if a.write {
		delay, _ = c.Cells.Store(0, cellSize, encode(a.data), delay+codingTime)
		return delay
	}
	word, delay, _ := c.Cells.Load(0, cellSize, delay)
	a.data, a.corrected, a.uncorrectable = decode(word)
	return delay + codingTime
}

// tester runs one write and one read whenever an input changes.
type tester struct {
	Protected tlm.Initiator[access]
	Raw       tlm.Bus

	Data                     de.In[uint32]
	Flip                     de.In[uint64]
	Decoded                  de.Out[uint32]
	Corrected, Uncorrectable de.Out[bool]

	access  access
	results tlm.Queue[access]
}

func (t *tester) Setup(s *de.Setup) {
	s.On(t.test, &t.Data, &t.Flip)
	s.On(t.show, &t.results.Ready)
}

func (t *tester) test() {
	t.access = access{write: true, data: t.Data.Read()}
	delay := t.Protected.Transport(&t.access, 0)

	// An upset takes no time, so these two delays are dropped.
	word, _, _ := t.Raw.Load(0, cellSize, delay)
	t.Raw.Store(0, cellSize, word^t.Flip.Read()&wordMask, delay)

	t.access = access{}
	delay = t.Protected.Transport(&t.access, delay)
	t.results.Put(t.access, delay)
}

func (t *tester) show() {
	for result, due := t.results.Take(); due; result, due = t.results.Take() {
		t.Decoded.Write(result.data)
		t.Corrected.Write(result.corrected)
		t.Uncorrectable.Write(result.uncorrectable)
	}
}
