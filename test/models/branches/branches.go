// Package branches has heavy independent branches, and reports whether they have run at the same time.
package branches

import (
	"math"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// The kernel cannot see these, so they leave the branches independent.
var toiling, overlaps atomic.Int32

// toil sleeps, so that branches overlap on a busy machine too.
func toil() {
	if toiling.Add(1) > 1 {
		overlaps.Add(1)
	}
	time.Sleep(time.Millisecond)
	toiling.Add(-1)
}

// Model has two branches of TDF and two of ODE.
type Model struct {
	Left, Right series
	Slow, Fast  decay
	Census      census
}

// New returns the model.
func New() *Model {
	m := &Model{Left: series{power: 2}, Right: series{power: 4}, Slow: decay{rate: 1}, Fast: decay{rate: 2}}
	m.Slow.X.Init(1)
	m.Fast.X.Init(1)
	return m
}

// series adds the next thousand terms of ζ(power) in each 10 ms.
type series struct {
	kernel.Context
	Fail     tdf.In[bool]     `fmi:",input"`
	Sum      tdf.Out[float64] `fmi:",output"`
	Tiny     tdf.Out[float64] `fmi:",output"` // The sum times 2⁻¹⁰⁴⁰, which flush-to-zero would lose.
	power    float64
	n, total float64
	table    []int
}

func (s *series) Setup(setup *tdf.Setup) { setup.SetStep(0.01) }

func (s *series) Process() {
	if toil(); s.Fail.Read() {
		s.table[3]++ // The test looks for this line.
	}
	for range 1000 {
		s.n++
		s.total += 1 / math.Pow(s.n, s.power)
	}
	s.Logf("has %v terms", s.n)
	s.Sum.Write(s.total)
	s.Tiny.Write(s.total * 0x1p-1040)
}

type decay struct {
	X    ode.State[float64] `fmi:",output"`
	rate float64
}

func (d *decay) Setup(s *ode.Setup) { s.MaxStep(1e-5) }
func (d *decay) Derive()            { d.X.SetRate(-d.rate * d.X.Read()) }

type census struct {
	Take       de.In[bool]   `fmi:",input"`
	Overlaps   de.Out[int32] `fmi:",output"`
	Goroutines de.Out[int32] `fmi:",output"`
}

func (c *census) Setup(s *de.Setup) {
	s.On(func() {
		c.Overlaps.Write(overlaps.Load())
		c.Goroutines.Write(int32(runtime.NumGoroutine()))
	}, &c.Take)
}
