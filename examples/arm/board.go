package arm

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tlm"
	"github.com/fmugen/fmugen/mocs/tlm/riscv"
)

// The bits of the register events.
const (
	arrived = 1 << iota
	gripped
	home
)

// board shows the arm's signals to the firmware as the registers of firmware/board.h.
type board struct {
	kernel.Context
	tlm.Bank
	Socket    tlm.Target[tlm.Payload]
	Interrupt de.Out[bool]

	Position    de.In[float64]
	Away, Holds de.In[bool]
	Order       de.Out[float64]
	Close       de.Out[bool]

	TArrival, TReaction de.Out[unit.Time]
	Instructions        de.Out[uint64]

	cpu                                                             *riscv.CPU
	position, target, order, grip, events, sampleCycles, busyCycles uint32
}

func micro(value float64) uint32 { return uint32(int32(math.Round(value * 1e6))) }

func (b *board) Setup(s *de.Setup) {
	b.Add(
		tlm.Register{Offset: 0, Value: &b.position, BeforeRead: func(tlm.Duration) { b.position = micro(b.Position.Read()) }},
		tlm.Register{Offset: 4, Value: &b.target},
		tlm.Register{Offset: 8, Value: &b.order, Writable: math.MaxUint32, AfterWrite: b.passOrder},
		tlm.Register{Offset: 12, Value: &b.grip, Writable: 1, AfterWrite: func(tlm.Duration) { b.Close.Write(b.grip != 0) }},
		tlm.Register{Offset: 16, Value: &b.events, ClearOnOne: arrived | gripped | home, AfterWrite: func(tlm.Duration) { b.raise(0) }},
		tlm.Register{Offset: 20, Value: &b.sampleCycles},
		tlm.Register{Offset: 24, Value: &b.busyCycles},
	)
	s.On(func() {
		b.TArrival.Write(b.Now())
		b.raise(arrived)
	}, de.Rising(&b.Away))
	s.On(func() { b.raise(gripped) }, de.Rising(&b.Holds))
	s.On(func() { b.raise(home) }, de.Falling(&b.Away))
}

func (b *board) raise(events uint32) {
	b.events |= events
	b.Interrupt.Write(b.events != 0)
}

func (b *board) passOrder(tlm.Duration) {
	b.Order.Write(float64(int32(b.order)) / 1e6)
	b.Instructions.Write(b.cpu.Instructions())
	if b.order == 0 && b.Away.Read() && b.TReaction.Read() == 0 {
		b.TReaction.Write(b.Now())
	}
}
