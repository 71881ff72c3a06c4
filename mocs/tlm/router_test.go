package tlm_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tlm"
)

type mapping struct{ base, size uint64 }

func mapped(ranges ...mapping) (*rig, []tlm.Memory) {
	memories := make([]tlm.Memory, len(ranges))
	r := &rig{Bus: tlm.Router{Latency: ns}}
	for i, m := range ranges {
		memories[i] = tlm.Memory{Size: max(m.size, 1), ReadLatency: 10 * ns, WriteLatency: 20 * ns}
		r.Parts = append(r.Parts, &memories[i])
	}
	r.wire = func(w *kernel.Wiring) {
		for i, m := range ranges {
			r.Bus.Map(w, m.base, m.size, &memories[i].Socket)
		}
	}
	return r, memories
}

func randomRanges(random *rand.Rand) (ranges []mapping) {
	next, gapBits := uint64(0), 1+random.IntN(60)
	for range 1 + random.IntN(8) {
		next += random.Uint64N(1<<random.IntN(gapBits)) * uint64(random.IntN(2))
		ranges = append(ranges, mapping{next, 1 + random.Uint64N(24)})
		next += ranges[len(ranges)-1].size
	}
	if random.IntN(4) == 0 {
		ranges = append(ranges, mapping{math.MaxUint64 - 15, 16})
	}
	random.Shuffle(len(ranges), func(i, j int) { ranges[i], ranges[j] = ranges[j], ranges[i] })
	return ranges
}

func randomBytes(random *rand.Rand, n int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(random.Uint32())
	}
	return data
}

func randomPayload(random *rand.Rand, address uint64) *tlm.Payload {
	p := &tlm.Payload{Command: tlm.Command(random.IntN(2)), Address: address, Data: randomBytes(random, 1+random.IntN(8))}
	if random.IntN(4) == 0 {
		p.Enable = randomBytes(random, 1+random.IntN(3))
	}
	if random.IntN(4) == 0 {
		p.Width = 1 + random.IntN(5)
	}
	return p
}

func spanOf(p *tlm.Payload) uint64 {
	if p.Width == 0 {
		return uint64(len(p.Data))
	}
	return uint64(min(p.Width, len(p.Data)))
}

// apply carries the payload out on a map of bytes, and returns the data that it should then hold.
func apply(cells map[uint64]byte, p *tlm.Payload) []byte {
	data := slices.Clone(p.Data)
	for i := range data {
		at, mask := p.Address+uint64(i)%spanOf(p), byte(0xff)
		if p.Enable != nil {
			mask = p.Enable[i%len(p.Enable)]
		}
		if p.Command == tlm.Write {
			cells[at] = cells[at]&^mask | data[i]&mask
		} else {
			data[i] = data[i]&^mask | cells[at]&mask
		}
	}
	return data
}

func TestRandomAddressMapsBehaveAsAMapOfBytes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		ranges, cells := randomRanges(random), map[uint64]byte{}
		r, _ := mapped(ranges...)
		start(t, r)
		for range 200 {
			address := ranges[random.IntN(len(ranges))].base + random.Uint64N(30) - 3
			p := randomPayload(random, address)
			data, response, end := slices.Clone(p.Data), tlm.AddressError, 5*ns
			if slices.ContainsFunc(ranges, func(m mapping) bool {
				return address >= m.base && address-m.base < m.size && address-m.base+spanOf(p) <= m.size
			}) {
				data, response, end = apply(cells, p), tlm.OK, (16+10*tlm.Duration(p.Command))*ns
			}
			if got := r.Probe.Bus.Transport(p, 5*ns); got != end || p.Response != response || p.Address != address || !bytes.Equal(p.Data, data) {
				t.Fatalf("in %v, got %+v after %d ps, want %v and %v after %d ps", ranges, p, got, response, data, end)
			}
		}
	}
}

func TestWrongRangesAreRefused(t *testing.T) {
	r, _ := mapped(mapping{0, 0x100}, mapping{0x10, 1}, mapping{0xff, 2}, mapping{0x200, 0}, mapping{math.MaxUint64, 2})
	fails(t, r,
		"bus: parts[1].socket at 0x10 to 0x10 overlaps parts[0].socket at 0x0 to 0xff; move or shrink",
		"parts[2].socket at 0xff to 0x100 overlaps parts[0].socket",
		"parts[3].socket at 0x200", "has 0 addresses", "parts[4].socket at 0xffffffffffffffff")
}

func TestLoopInTheAddressMapEndsWithAnError(t *testing.T) {
	for _, act := range []func(*tlm.Bus){
		func(b *tlm.Bus) { b.Load(0, 4, 0) },
		func(b *tlm.Bus) { b.Debug(&tlm.Payload{Data: []byte{0}}) },
		func(b *tlm.Bus) { b.Direct(0) },
	} {
		other := &tlm.Router{}
		r := &rig{Parts: []any{other}}
		r.wire = func(w *kernel.Wiring) {
			r.Bus.Map(w, 0, 16, &other.Socket)
			other.Map(w, 0, 16, &r.Bus.Socket)
		}
		r.Probe.atStart = func() { act(&r.Probe.Bus) }
		fails(t, r, "bus.ports[0]: a transaction has passed this socket 100 times")
	}
}

func TestDebugCrossesAdjacentRangesAndStopsAtAGap(t *testing.T) {
	r, memories := mapped(mapping{4, 2}, mapping{6, 3}, mapping{10, 4})
	memories[1].ReadOnly, memories[0].Size = true, 8
	start(t, r)
	r.store(t, 6, 1, 9, tlm.CommandError)
	if moved := r.Probe.Bus.Debug(&tlm.Payload{Command: tlm.Write, Address: 5, Data: []byte("abcdefg")}); moved != 4 {
		t.Errorf("%d bytes were written, want 4", moved)
	}
	p := &tlm.Payload{Address: 4, Data: []byte("-------")}
	if moved := r.Probe.Bus.Debug(p); moved != 5 || string(p.Data) != "\x00abcd--" || p.Address != 4 || memories[0].Bytes()[2] != 0 {
		t.Errorf("%d bytes were read: %+v", moved, p)
	}
}

func TestWrongMemoriesAreRefused(t *testing.T) {
	fails(t, &struct{ Empty, Huge, Full, Early tlm.Memory }{
		Huge: tlm.Memory{Size: 1 << 40}, Full: tlm.Memory{Size: 1, Image: []byte{1, 2}}, Early: tlm.Memory{Size: 1, ReadLatency: -1},
	}, "empty: the memory's Size is 0", "huge: the memory's Size", "full: the Image has 2 bytes", "early: a latency is negative")
}

func TestDirectAccessThroughTwoRoutersAndAnAlias(t *testing.T) {
	inner, memory := &tlm.Router{Latency: ns}, &tlm.Memory{Size: 64, Image: []byte{1}, Fill: 7, ReadLatency: 10 * ns}
	r := &rig{Parts: []any{inner, memory}, Bus: tlm.Router{Latency: 2 * ns}}
	r.wire = func(w *kernel.Wiring) {
		r.Bus.Map(w, 0x1000, 0x100, &inner.Socket)
		inner.Map(w, 0x10, 32, &memory.Socket)
		inner.Map(w, 0x80, 8, &memory.Socket)
	}
	start(t, r)
	region, granted := r.Probe.Bus.Direct(0x1015)
	if !granted || region.Start != 0x1010 || len(region.Data) != 32 || region.ReadLatency != 13*ns || region.WriteLatency != 3*ns {
		t.Fatalf("got %+v, %v", region, granted)
	}
	region.Bytes(0x1011, 1)[0] = 0xab
	r.load(t, 0x1080, 3, 0x07ab01)
	if region.Bytes(0x100f, 1) != nil || region.Bytes(0x102f, 2) != nil || !region.Overlaps(0x102f, 0x2000) || region.Overlaps(0x1030, 0x2000) {
		t.Error("the region has the wrong bounds")
	}
	if _, granted := r.Probe.Bus.Direct(0x1030); granted {
		t.Error("an unmapped address was granted")
	}
	memory.Socket.Invalidate(4, 40)
	memory.Socket.Invalidate(9, 9)
	if want := [][2]uint64{{0x1014, 0x102f}, {0x1084, 0x1087}, {0x1019, 0x1019}}; !slices.Equal(r.Probe.invalidated, want) {
		t.Errorf("invalidated %x, want %x", r.Probe.invalidated, want)
	}
}
