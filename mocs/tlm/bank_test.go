package tlm_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tlm"
)

type peripheral struct {
	tlm.Bank
	Socket    tlm.Target[tlm.Payload]
	registers []tlm.Register
}

func (p *peripheral) Setup(*de.Setup) { p.Add(p.registers...) }

func withRegisters(registers ...tlm.Register) *rig {
	p := &peripheral{Bank: tlm.Bank{Latency: 3 * ns}, registers: registers}
	return newRig(p, &p.Socket)
}

func TestWritableRegistersBehaveAsAMapOfBytes(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 100 {
		var registers []tlm.Register
		cells := map[uint64]byte{}
		for offset := uint64(0); offset < 24; offset += uint64(random.IntN(5) / 4) {
			registers = slices.Insert(registers, random.IntN(len(registers)+1), tlm.Register{Offset: offset, Value: new(uint32), Writable: 1<<32 - 1})
			added := &registers[slices.IndexFunc(registers, func(r tlm.Register) bool { return r.Offset == offset })]
			added.Size = 1 + random.IntN(4)
			for range added.Size {
				cells[0x100+offset], offset = 0, offset+1
			}
		}
		r := withRegisters(registers...)
		start(t, r)
		for range 200 {
			p := randomPayload(random, 0x100+random.Uint64N(28))
			data, response := slices.Clone(p.Data), tlm.OK
			for i := range spanOf(p) {
				if _, exists := cells[p.Address+i]; !exists {
					response = tlm.AddressError
				}
			}
			if response == tlm.OK {
				data = apply(cells, p)
			}
			if r.Probe.Bus.Transport(p, 0); p.Response != response || !bytes.Equal(p.Data, data) {
				t.Fatalf("got %+v, want %v and %v", p, response, data)
			}
		}
	}
}

func TestMasksAndHooksApplyExceptInDebug(t *testing.T) {
	value, calls := uint32(0x1234_ff78), []tlm.Duration(nil)
	r := withRegisters(tlm.Register{
		Offset: 4, Value: &value, Writable: 0xf000_00ff, ClearOnOne: 0xff00, ClearOnRead: 0x0f_0000, WriteOnly: 0xf000_0000,
		BeforeRead: func(d tlm.Duration) { calls = append(calls, -d) }, AfterWrite: func(d tlm.Duration) { calls = append(calls, d) },
	})
	start(t, r)
	r.store(t, 0x104, 4, 0xabcd_0f01, tlm.OK)
	r.load(t, 0x104, 2, 0xf001)
	p := &tlm.Payload{Address: 0x105, Data: make([]byte, 5)}
	if moved := r.Probe.Bus.Debug(p); moved != 3 || !bytes.Equal(p.Data, []byte{0xf0, 0x34, 0xa2, 0, 0}) {
		t.Errorf("debug read %d bytes: %x", moved, p.Data)
	}
	r.load(t, 0x104, 4, 0x0234_f001)
	r.load(t, 0x104, 4, 0x0230_f001)
	r.Probe.Bus.Debug(&tlm.Payload{Command: tlm.Write, Address: 0x106, Data: []byte{0x99}})
	if value != 0xa299_f001 || !slices.Equal(calls, []tlm.Duration{3 * ns, -3 * ns, -3 * ns, -3 * ns}) {
		t.Errorf("the value is %#x after the hooks %v", value, calls)
	}
}

func TestWrongRegistersAreRefused(t *testing.T) {
	v := new(uint32)
	fails(t, withRegisters(tlm.Register{Offset: 4, Value: v}, tlm.Register{Offset: 1, Value: v}), "parts[0]: the register at 0x1 overlaps that at 0x4; move")
	fails(t, withRegisters(tlm.Register{}), "parts[0]: the register at 0x0 has no Value")
	fails(t, withRegisters(tlm.Register{Size: 8, Value: v}), "has 8 bytes")
}

type interrupted struct {
	rig
	Lines      [3]kernel.In[bool]
	controller tlm.InterruptController
}

func TestInterruptsAreMaskedLatchedAndClaimedInOrder(t *testing.T) {
	m := &interrupted{controller: tlm.InterruptController{Lines: make([]de.In[bool], 3), Edges: 0b011}}
	m.wire = func(w *kernel.Wiring) {
		m.Bus.Map(w, 0, 16, &m.controller.Socket)
		for i := range m.Lines {
			kernel.Connect(w, &m.Lines[i], &m.controller.Lines[i])
		}
	}
	sim := start(t, m)
	expect := func(request bool, lines ...bool) {
		t.Helper()
		if err := sim.Set("lines", lines); err != nil {
			t.Fatal(err)
		}
		if advance(t, sim, sim.Now()+1); m.controller.Request.Read() != request {
			t.Errorf("the request is %v", !request)
		}
	}
	expect(false, true, true, true)
	m.store(t, tlm.InterruptEnable, 4, 0xfe, tlm.OK)
	m.load(t, tlm.InterruptEnable, 4, 0b110)
	expect(true, true, false, true)
	m.load(t, tlm.InterruptClaim, 4, 2)
	m.load(t, tlm.InterruptClaim, 4, 3)
	m.load(t, tlm.InterruptPending, 4, 0b101)
	m.store(t, tlm.InterruptPending, 4, 0b111, tlm.OK)
	m.load(t, tlm.InterruptPending, 4, 0b100)
	expect(false, true, false, false)
	m.load(t, tlm.InterruptClaim, 4, 0)
	m.load(t, tlm.InterruptPending, 4, 0)
	fails(t, &struct{ C tlm.InterruptController }{}, "c: the interrupt controller has 0 Lines")
}
