package tlm_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tlm"
)

func looped[T tlm.Word](initial T) (*rig, *tlm.Output[T]) {
	out, in := &tlm.Output[T]{Latency: ns}, &tlm.Input[T]{}
	out.Out.Init(initial)
	r := &rig{Parts: []any{out, in}}
	r.wire = func(w *kernel.Wiring) {
		r.Bus.Map(w, 0, 16, &out.Socket)
		r.Bus.Map(w, 16, 16, &in.Socket)
		kernel.Connect(w, &out.Out, &in.In)
	}
	return r, out
}

func TestOutputChangesAtTheAnnotatedTimes(t *testing.T) {
	r, out := looped[int16](-2)
	sim := start(t, r)
	r.load(t, 0, 4, 0xfffe)
	r.Probe.Bus.Store(0, 4, 30, 29*ns)
	r.Probe.Bus.Store(0, 2, 9, 9*ns)
	r.Probe.Bus.Store(0, 2, 10, 9*ns)
	for i, want := range []int16{-2, 10, 10, 10, 10, 30} {
		if advance(t, sim, unit.Time(i+1)*5e-9); out.Out.Read() != want {
			t.Errorf("at %v the signal is %d, want %d", sim.Now(), out.Out.Read(), want)
		}
	}
	r.load(t, 16, 4, 30)
	r.store(t, 16, 4, 0, tlm.CommandError)
	r.store(t, 6, 4, 0, tlm.AddressError)
	for address, want := range map[uint64]byte{0: 10, 16: 30} { // The register holds the write that was called last.
		if p := (&tlm.Payload{Address: address, Data: make([]byte, 9)}); r.Probe.Bus.Debug(p) != 8 || p.Data[0] != want {
			t.Errorf("debug reads %v", p.Data)
		}
	}
}

func TestWideOutputNeverShowsHalfAValue(t *testing.T) {
	r, out := looped[unit.Voltage](1)
	sim, bits := start(t, r), math.Float64bits(math.Pi)
	r.store(t, 0, 4, bits, tlm.OK)
	advance(t, sim, 1)
	r.load(t, 16, 8, math.Float64bits(1))
	r.store(t, 4, 4, bits>>32, tlm.OK)
	if advance(t, sim, 2); out.Out.Read() != math.Pi {
		t.Errorf("the signal is %v", out.Out.Read())
	}
}

func TestBooleanOutputIsTheLowestBit(t *testing.T) {
	r, _ := looped(false)
	sim := start(t, r)
	for i, value := range []uint64{3, 2} {
		r.store(t, 0, 4, value, tlm.OK)
		advance(t, sim, unit.Time(i+1))
		r.load(t, 16, 4, value&1)
	}
}

// sequencer is a clocked model that writes n to the address 4n and reads it back, for n from 0 to 4, again and again.
type sequencer struct {
	Clock, Ready, Error de.In[bool]
	ReadData            de.In[uint32]
	Request, Write      de.Out[bool]
	Address, WriteData  de.Out[uint32]
	Sum, Errors         de.Out[uint32]
	count               uint32
}

func (s *sequencer) Setup(setup *de.Setup) { setup.On(s.tick, de.Rising(&s.Clock)) }

func (s *sequencer) tick() {
	switch request, ready := s.Request.Read(), s.Ready.Read(); {
	case !request && !ready:
		s.Address.Write(s.count / 2 % 5 * 4)
		s.WriteData.Write(s.count / 2 % 5)
		s.Write.Write(s.count%2 == 0)
		s.Request.Write(true)
	case request && ready:
		if s.Error.Read() {
			s.Errors.Write(s.Errors.Read() + 1)
		} else if !s.Write.Read() {
			s.Sum.Write(s.Sum.Read() + s.ReadData.Read())
		}
		s.Request.Write(false)
		s.count++
	}
}

// pins goes from signals to transactions, back to signals, and to transactions again, which reach four words of memory.
type pins struct {
	Sum, Errors   kernel.Out[uint32]
	clock         de.Clock
	sequencer     sequencer
	first, second tlm.FromSignals
	between       tlm.ToSignals
	memory        tlm.Memory
}

func newPins() *pins {
	return &pins{clock: de.Clock{Period: 10e-9}, memory: tlm.Memory{Size: 16, ReadLatency: 25 * ns, WriteLatency: 25 * ns}}
}

func (m *pins) Connect(w *kernel.Wiring) {
	s, a, b, c := &m.sequencer, &m.first, &m.between, &m.second
	kernel.Connect(w, &a.Socket, &b.Socket)
	kernel.Connect(w, &c.Socket, &m.memory.Socket)
	for _, pair := range [][2]kernel.PortOf[bool]{
		{&m.clock.Out, &s.Clock}, {&s.Request, &a.Request}, {&s.Write, &a.Write}, {&a.Ready, &s.Ready}, {&a.Error, &s.Error},
		{&b.Request, &c.Request}, {&b.Write, &c.Write}, {&c.Ready, &b.Ready}, {&c.Error, &b.Error},
	} {
		kernel.Connect(w, pair[0], pair[1])
	}
	for _, pair := range [][2]kernel.PortOf[uint32]{
		{&s.Address, &a.Address}, {&s.WriteData, &a.WriteData}, {&a.ReadData, &s.ReadData}, {&s.Sum, &m.Sum}, {&s.Errors, &m.Errors},
		{&b.Address, &c.Address}, {&b.WriteData, &c.WriteData}, {&c.ReadData, &b.ReadData},
	} {
		kernel.Connect(w, pair[0], pair[1])
	}
}

func TestHandshakesCarryDataTimeAndErrors(t *testing.T) {
	m := newPins()
	// A round has eight accesses of four cycles, and two refused ones of two.
	advance(t, start(t, m), 3*360e-9-5e-9)
	if s := &m.sequencer; s.count != 30 || s.Sum.Read() != 3*(1+2+3) || s.Errors.Read() != 3*2 {
		t.Errorf("%d accesses give the sum %d and %d errors", s.count, s.Sum.Read(), s.Errors.Read())
	}
	check(t, func() any { return newPins() }, modeltest.Trial{Stop: 0.73e-6})
}
