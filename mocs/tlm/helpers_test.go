package tlm_test

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/tlm"
)

const ns = tlm.Nanosecond

// probe is an initiator that a test drives itself.
type probe struct {
	Bus         tlm.Bus
	invalidated [][2]uint64
	atStart     func()
}

func (p *probe) Setup(s *de.Setup) {
	if p.atStart != nil {
		s.OnStart(p.atStart)
	}
}

func (p *probe) Invalidate(first, last uint64) {
	p.invalidated = append(p.invalidated, [2]uint64{first, last})
}

// rig is a model whose parts and wiring a test chooses.
type rig struct {
	Probe probe
	Bus   tlm.Router
	Parts []any
	wire  func(*kernel.Wiring)
}

func (r *rig) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &r.Probe.Bus, &r.Bus.Socket)
	r.wire(w)
}

// newRig maps one target at 0x100 to 0x1ff.
func newRig(part any, socket kernel.PortOf[*tlm.Payload]) *rig {
	r := &rig{Parts: []any{part}}
	r.wire = func(w *kernel.Wiring) { r.Bus.Map(w, 0x100, 0x100, socket) }
	return r
}

func start(t *testing.T, model any) *kernel.Sim {
	t.Helper()
	sim, err := kernel.New(model, kernel.Options{})
	if err != nil {
		t.Fatal(err)
	}
	advance(t, sim, 0)
	return sim
}

func advance(t *testing.T, sim *kernel.Sim, to unit.Time) {
	t.Helper()
	if err := sim.AdvanceTo(to); err != nil {
		t.Fatal(err)
	}
}

// fails expects an error with all the texts, at elaboration or within a second.
func fails(t *testing.T, model any, texts ...string) {
	t.Helper()
	sim, err := kernel.New(model, kernel.Options{})
	if err == nil {
		err = sim.AdvanceTo(1)
	}
	for _, text := range texts {
		if err == nil || !strings.Contains(err.Error(), text) {
			t.Errorf("got %v, want an error with %q", err, text)
		}
	}
}

func (r *rig) load(t *testing.T, address uint64, size int, want uint64) {
	t.Helper()
	if got, _, response := r.Probe.Bus.Load(address, size, 0); got != want || response != tlm.OK {
		t.Errorf("%d bytes at %#x are %#x (%v), want %#x", size, address, got, response, want)
	}
}

func (r *rig) store(t *testing.T, address uint64, size int, value uint64, want tlm.Response) {
	t.Helper()
	if _, got := r.Probe.Bus.Store(address, size, value, 0); got != want {
		t.Errorf("writing %d bytes at %#x gives %v, want %v", size, address, got, want)
	}
}
