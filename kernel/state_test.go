package kernel_test

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"runtime/metrics"
	"slices"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/de"
)

// busy has every kind of state that the scheduler and the snapshots know.
type busy struct {
	Graph graph
	Clock de.Clock
	Diary diary
	Sized resizable
	In    kernel.In[int]
	Out   kernel.Out[int]
}

func newBusy() any {
	return &busy{
		Graph: graph{plan: []nodePlan{{dynamic, 0, 1}, {delayed, 3, 2}}},
		Clock: de.Clock{Period: 0.1},
		Diary: diary{counts: map[int]string{}, note: 0},
		Sized: resizable{N: 2},
	}
}

func (b *busy) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &b.In, &b.Graph.U, &b.Graph.V, &b.Graph.W)
	kernel.Connect(w, &b.Graph.Y, &b.Out)
	kernel.Connect(w, &b.Clock.Out, &b.Diary.Clock)
}

type diary struct {
	Clock   de.In[bool]
	Sum     int `fmi:"sum,output"`
	noise   kernel.Random
	history []int
	counts  map[int]string
	note    any
	edge    de.Trigger
	process *de.Process
}

func (d *diary) Setup(s *de.Setup) {
	d.edge = de.Rising(&d.Clock)
	d.process = s.Process(d.write)
}

func (d *diary) write() {
	n := d.noise.IntN(5)
	d.history, d.counts[n], d.note = append(d.history, n), d.counts[n]+"x", d.counts[n]
	d.Sum += d.history[len(d.history)/2] + len(d.counts[n])
	d.process.Next(d.edge)
}

func save(t testing.TB, sim *kernel.Sim) []byte {
	t.Helper()
	state, err := sim.Save(nil)
	must(t, err)
	return state
}

func TestGrowingStateRollsBackAndMoves(t *testing.T) {
	must(t, start(t, newBusy(), nil).Savable())
	must(t, modeltest.Check(newBusy, modeltest.Trial{Stop: 3}))
}

func TestEqualRunsGiveEqualBytes(t *testing.T) {
	a, b := start(t, newBusy(), nil), start(t, newBusy(), nil)
	must(t, a.AdvanceTo(2))
	must(t, b.AdvanceTo(2))
	if !bytes.Equal(save(t, a), save(t, b)) {
		t.Error("the states differ")
	}
}

func TestPendingInputsAndParametersAreSaved(t *testing.T) {
	sim := elaborate(t, &hosted{}, kernel.Options{})
	beforeStart := save(t, sim)
	must(t, sim.AdvanceTo(1))
	must(t, sim.Set("u", 3))
	must(t, sim.Set("gain", 5))
	other := start(t, &hosted{}, nil)
	must(t, other.Restore(save(t, sim)))
	must(t, other.AdvanceTo(1.001))
	wantValue(t, other, "y", 30.0)
	must(t, other.Restore(beforeStart))
	must(t, other.AdvanceTo(0.001))
	wantValue(t, other, "y", 0.0)
}

func TestSavingAndRestoringASimpleModelAllocateNothing(t *testing.T) {
	sim := start(t, &hosted{}, nil)
	var state []byte
	allocations := testing.AllocsPerRun(50, func() {
		var err error
		state, err = sim.Save(state[:0])
		must(t, err)
		must(t, sim.AdvanceTo(0.01))
		must(t, sim.Restore(state))
	})
	wantEqual(t, "allocations", allocations, 0.0)
}

func TestAnUnsavableModelRunsButSaysWhy(t *testing.T) {
	type stage struct {
		sampler
		callback func()
	}
	sim := start(t, &struct{ Stage stage }{stage{sampler{Period: 1}, func() {}}}, nil)
	must(t, sim.AdvanceTo(1))
	_, err := sim.Save(nil)
	for _, err := range []error{sim.Savable(), err, sim.Restore(nil)} {
		wantError(t, err, "the field model.Stage.callback is a function")
	}
}

func TestAStateOfAnotherModelIsRefused(t *testing.T) {
	sim := start(t, &product{N: 2}, nil)
	wantError(t, sim.Restore(save(t, start(t, &product{N: 3}, nil))), "belongs to another model")
	wantError(t, sim.AdvanceTo(1), "belongs to another model")
}

func TestEveryFlippedOrMissingByteIsNoticed(t *testing.T) {
	sim := start(t, newBusy(), nil)
	state := save(t, sim)
	for i := range state {
		wantError(t, sim.Restore(state[:i]), "damaged")
		state[i] ^= 0x10
		wantError(t, sim.Restore(state), "damaged")
		state[i] ^= 0x10
	}
	must(t, sim.Restore(state))
}

// unsealed returns states of the busy model without their checksums.
func unsealed(t testing.TB) (states [][]byte) {
	sim := start(t, newBusy(), nil)
	for i := range 3 {
		must(t, sim.Set("in", i))
		must(t, sim.Set("sized.n", i))
		state := save(t, sim)
		states = append(states, state[:len(state)-crc32.Size])
		must(t, sim.AdvanceTo(sim.Now()+0.55))
	}
	return states
}

// wantNoHarm gives the bytes a right checksum, so that they reach the decoder and then the scheduler.
func wantNoHarm(t *testing.T, sim *kernel.Sim, good, body []byte) {
	if sim.Restore(binary.LittleEndian.AppendUint32(slices.Clip(body), crc32.ChecksumIEEE(body))) == nil {
		sim.NextEvent()
		// A changed state may hold other values, and fail. It must not crash or hang.
		if now := sim.Now(); sim.AdvanceTo(now+0.3) == nil && sim.Now() < now {
			t.Errorf("time went back from %v to %v", now, sim.Now())
		}
		for _, v := range sim.Variables() {
			_, _ = sim.Get(v.Name)
		}
	}
	must(t, sim.Restore(good))
	must(t, sim.AdvanceTo(1))
	wantValue(t, sim, "out", 4)
}

func TestForgedStatesDoNoHarm(t *testing.T) {
	sim := start(t, newBusy(), nil)
	good, body := save(t, sim), unsealed(t)[2]
	for i := range body {
		for _, mask := range []byte{0x01, 0xff} {
			body[i] ^= mask
			wantNoHarm(t, sim, good, body)
			body[i] ^= mask
		}
	}
}

func allocatedBytes() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

func FuzzRestore(f *testing.F) {
	for _, body := range unsealed(f) {
		f.Add(body)
	}
	sim := start(f, newBusy(), nil)
	good := save(f, sim)
	f.Fuzz(func(t *testing.T, body []byte) {
		before := allocatedBytes()
		wantNoHarm(t, sim, good, body)
		if allocated := allocatedBytes() - before; allocated > 16<<20+1024*uint64(len(body)) {
			t.Errorf("%d bytes of state made it allocate %d", len(body), allocated)
		}
	})
}
