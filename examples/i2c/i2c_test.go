package i2c_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/examples/i2c"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
)

type host struct {
	*testing.T
	sim      *kernel.Sim
	requests int
}

func newHost(t *testing.T, values map[string]any) *host {
	sim, err := kernel.New(i2c.New(), kernel.Options{Values: values})
	if err = errors.Join(err, sim.Savable()); err != nil {
		t.Fatal(err)
	}
	return &host{T: t, sim: sim}
}

func (h *host) request(address, register, data uint8, write bool) {
	h.requests++
	s := h.sim
	if err := errors.Join(s.Set("request", h.requests), s.Set("address", address), s.Set("register", register),
		s.Set("data_in", data), s.Set("write", write)); err != nil {
		h.Fatal(err)
	}
}

func (h *host) expect(after unit.Time, want map[string]any) {
	h.Helper()
	if err := h.sim.AdvanceTo(h.sim.Now() + after); err != nil {
		h.Fatal(err)
	}
	for name, value := range want {
		if got, _ := h.sim.Get(name); got != value {
			h.Fatalf("at %v, %s = %v, want %v", h.sim.Now(), name, got, value)
		}
	}
}

func TestMemoryBehavesAsAnArray(t *testing.T) {
	h, random, array := newHost(t, nil), rand.New(rand.NewPCG(1, 2)), bytes.Repeat([]byte{0xff}, 256)
	for range 2000 {
		register, data, write := uint8(random.Uint32()), uint8(random.Uint32()), random.IntN(2) == 0
		h.request(0x50, register, data, write)
		want := map[string]any{"ack": true, "busy": false}
		if write {
			array[register] = data
		} else {
			want["data_out"] = array[register]
		}
		h.expect(1e-3, want)
	}
}

func TestOnlyTwoAddressesAnswer(t *testing.T) {
	h := newHost(t, nil)
	for address := range 256 {
		h.request(uint8(address), 0, 0, address%3 == 0)
		h.expect(1e-3, map[string]any{"ack": address == 0x48 || address == 0x50, "busy": false})
	}
}

func TestTransfersTakeTheirBits(t *testing.T) {
	for _, c := range []struct {
		address uint8
		write   bool
		bits    unit.Time
	}{{0x50, true, 1 + 3*9 + 1}, {0x50, false, 2 + 4*9 + 1}, {0x51, true, 1 + 9 + 1}} {
		h := newHost(t, map[string]any{"frequency": 400e3})
		h.request(c.address, 0, 0, c.write)
		h.expect(c.bits/400e3-1e-9, map[string]any{"busy": true, "ack": false})
		h.expect(1e-9, map[string]any{"busy": false, "ack": c.address == 0x50})
	}
}

func TestSensorAddsItsOffset(t *testing.T) {
	h := newHost(t, map[string]any{"temperature": 263.15})
	h.request(0x48, 1, 3, true)
	h.expect(1e-3, nil)
	h.request(0x48, 0, 0, false)
	h.expect(1e-3, map[string]any{"data_out": uint8(256 - 7)})
}

func TestRequestsWaitTheirTurn(t *testing.T) {
	h := newHost(t, nil)
	for i := range uint8(18) {
		h.request(0x50, 7, i, true)
		h.expect(1e-6, nil)
	}
	h.expect(16*290e-6, map[string]any{"busy": false, "dropped": int32(2)})
	h.request(0x50, 7, 0, false)
	h.expect(1e-3, map[string]any{"data_out": uint8(15)})
}

// addressed ties the address to the memory's, which random inputs would hardly ever find.
type addressed struct {
	Bus      *i2c.I2C
	Request  kernel.In[int32]
	Register kernel.In[uint8]
	DataIn   kernel.In[uint8]
	Write    kernel.In[bool]
	DataOut  kernel.Out[uint8]
	Busy     kernel.Out[bool]
}

func (a *addressed) Connect(w *kernel.Wiring) {
	kernel.Tie(w, &a.Bus.Address, 0x50)
	kernel.Tie(w, &a.Bus.Temperature, 300)
	kernel.Connect(w, &a.Request, &a.Bus.Request)
	kernel.Connect(w, &a.Register, &a.Bus.Register)
	kernel.Connect(w, &a.DataIn, &a.Bus.DataIn)
	kernel.Connect(w, &a.Write, &a.Bus.Write)
	kernel.Connect(w, &a.Bus.DataOut, &a.DataOut)
	kernel.Connect(w, &a.Bus.Busy, &a.Busy)
}

func TestKeepsThePromises(t *testing.T) {
	if err := modeltest.Check(func() any { return i2c.New() }, modeltest.Trial{Stop: 3e-3}); err != nil {
		t.Error(err)
	}
	if err := modeltest.Check(func() any { return &addressed{Bus: i2c.New()} }, modeltest.Trial{Stop: 12e-3, Steps: 60}); err != nil {
		t.Error(err)
	}
}
