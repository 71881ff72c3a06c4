// Package faulty goes wrong in the way that a parameter chooses.
package faulty

import (
	"fmt"
	"math"
	"runtime"
	"sync/atomic"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// Model holds the part that fails, so that messages have a path.
type Model struct {
	Fault int32               `fmi:"fault,parameter"` // 1 panic, 2 nil, 3 NaN, 4 delta loop, 5 Failf, 6 division, 7 in Calculate, 8 a print, 9 a busy goroutine.
	Y     kernel.Out[float64] `fmi:"y,alias=result"`  // Zero until the fault at 0.5 s.
	part  part
}

// New returns the model with its defaults.
func New() *Model { return &Model{} }

// Calculate hands the choice down.
func (m *Model) Calculate() {
	if m.part.fault = m.Fault; m.Fault == 7 {
		panic("too early")
	}
}

// Connect shows the part's output.
func (m *Model) Connect(w *kernel.Wiring) { kernel.Connect(w, &m.part.Out, &m.Y) }

type part struct {
	kernel.Context
	Out     de.Out[float64]
	fault   int32
	missing *float64
}

func (p *part) Setup(s *de.Setup) {
	s.Every(0.5, p.fail)
	s.On(func() {
		if p.fault == 4 && p.Out.Read() != 0 {
			p.Out.Write(-p.Out.Read())
		}
	}, &p.Out)
}

func (p *part) fail() {
	switch p.fault {
	case 1:
		panic("on purpose")
	case 2:
		p.Out.Write(*p.missing)
	case 3:
		p.Out.Write(math.NaN())
	case 5:
		p.Failf("%s", "100% wrong in #1, %s%n \xff")
	case 6:
		p.Out.Write(float64(1 / (p.fault - 6)))
	case 8:
		fmt.Println("to standard output")
	case 9:
		collectBesideALoop()
	default:
		p.Out.Write(1)
	}
}

// collectBesideALoop returns only if the runtime gets its signal to interrupt a loop that has no calls.
func collectBesideALoop() {
	var looping, done atomic.Bool
	go func() {
		for looping.Store(true); !done.Load(); {
		}
	}()
	for !looping.Load() {
		runtime.Gosched()
	}
	runtime.GC()
	done.Store(true)
}
