package kernel_test

import (
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// ticker writes the number of its sample.
type ticker struct {
	Out   tdf.Out[int]
	step  unit.Time
	heavy bool
	count int
}

func (m *ticker) Setup(s *tdf.Setup) { s.SetStep(m.step) }

func (m *ticker) Process() {
	for i := 0; m.heavy && i < 2; i++ {
		toil()
	}
	m.count++
	m.Out.Write(m.count)
}

type tickCounter struct {
	In    de.In[int]
	heard int
}

func (m *tickCounter) Setup(s *de.Setup) { s.On(func() { m.heard += min(m.In.Read(), 1) }, &m.In) }

type tickers struct {
	Tickers  []ticker
	Counters []tickCounter
}

func (m *tickers) Connect(w *kernel.Wiring) {
	for i := range m.Tickers {
		kernel.Connect(w, &m.Tickers[i].Out, &m.Counters[i].In)
	}
}

// A light branch can put the timing to rest in the middle of a delta cycle, whose next processes have been looked up by then.
func TestBranchesLoseNoWriteWhenTheTimingRestsAmongThem(t *testing.T) {
	useCores(t, 2)
	const branches, periods = 6, 3
	for ratio := 8*branches - 2; ratio <= 8*branches; ratio++ {
		m := &tickers{make([]ticker, branches), make([]tickCounter, branches)}
		for i := range m.Tickers {
			m.Tickers[i] = ticker{step: unit.Time(ratio), heavy: true}
		}
		m.Tickers[branches-2].heavy, m.Tickers[branches-1] = false, ticker{step: 1} // These run first and last.
		sim, err := kernel.New(m, kernel.Options{})
		if err == nil {
			err = sim.AdvanceTo(unit.Time(periods * ratio))
		}
		if err != nil {
			t.Fatal(err)
		}
		for i, c := range m.Counters {
			if c.heard != m.Tickers[i].count {
				t.Errorf("ratio %d: %d of the %d samples of branch %d were heard", ratio, c.heard, m.Tickers[i].count, i)
			}
		}
	}
}
