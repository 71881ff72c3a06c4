// Package threaded has threads, and reports what its Go runtime holds.
package threaded

import (
	"runtime"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/de"
)

// Model counts in 50 threads, of which number i counts once in each i ms.
type Model struct {
	Count      de.Out[int32]
	Goroutines de.Out[int32]
	Bytes      de.Out[uint64]
	Measure    de.In[bool]
	Part       part
	count      int32
}

type part struct {
	Fail  de.In[bool] `fmi:",input"`
	table []int
}

// New returns the model.
func New() *Model { return &Model{} }

// Setup starts the threads.
func (m *Model) Setup(s *de.Setup) {
	for i := 1; i <= 50; i++ {
		s.Thread(func(t *de.Thread) { m.countEach(t, i) })
	}
	s.On(m.measure, de.Rising(&m.Measure))
}

func (m *Model) countEach(t *de.Thread, milliseconds int) {
	ballast := make([]byte, 20_000+milliseconds)
	for {
		t.WaitFor(unit.Time(milliseconds) / 1000)
		ballast[0]++
		m.count++
		m.Count.Write(m.count)
	}
}

func (m *Model) measure() {
	var memory runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&memory)
	m.Goroutines.Write(int32(runtime.NumGoroutine()))
	m.Bytes.Write(memory.HeapAlloc + memory.StackInuse)
}

func (p *part) Setup(s *de.Setup) {
	s.Thread(func(t *de.Thread) {
		t.Wait(de.Rising(&p.Fail))
		t.WaitFor(0.002)
		p.table[3]++ // The test looks for this line.
	})
}
