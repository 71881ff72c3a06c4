package rfid

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// wired joins the sender to the receiver, with no circuit between them.
type wired struct {
	Powered  kernel.In[bool]
	clock    de.Clock
	sender   sender
	receiver receiver
}

func (m *wired) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &m.Powered, &m.sender.Powered)
	kernel.Connect(w, &m.clock.Out, &m.sender.Clock)
	kernel.Connect(w, &m.sender.Load, &m.receiver.In)
}

func start(t *testing.T, frame []int) (*receiver, *kernel.Sim) {
	t.Helper()
	m := &wired{clock: de.Clock{Period: 1 / carrier}, sender: sender{frame: frame}}
	sim, err := kernel.New(m, kernel.Options{Values: map[string]any{"powered": true}})
	if err != nil {
		t.Fatal(err)
	}
	return &m.receiver, sim
}

func TestChecksumIsThatOfPythonsBinascii(t *testing.T) {
	if got := checksum(0x3132333435363738); got != 0xA12B { // crc_hqx(b"12345678", 0xFFFF)
		t.Errorf("the checksum is %#x", got)
	}
}

func TestAnyIDPassesAndADamagedOneDoesNot(t *testing.T) {
	random, ids := rand.New(rand.NewPCG(3, 4)), []uint64{0, math.MaxUint64}
	for range 10 {
		ids = append(ids, random.Uint64())
	}
	for _, id := range ids {
		r, sim := start(t, encode(id))
		if err := sim.AdvanceTo(0.036); err != nil || !r.OK.Read() || r.ID.Read() != id {
			t.Errorf("%#x is read as %#x (%v)", id, r.ID.Read(), err)
		}
	}
	damaged := encode(0)
	damaged = append(damaged[:preamble+1:preamble+1], append([]int{short, short}, damaged[preamble+2:]...)...) // The first bit is now 1.
	r, sim := start(t, damaged)
	if err := sim.AdvanceTo(0.08); err != nil || r.OK.Read() {
		t.Errorf("a damaged frame is read as %#x (%v)", r.ID.Read(), err)
	}
}

func TestTheTagStartsAgainAfterALossOfPower(t *testing.T) {
	r, sim := start(t, encode(42))
	for _, err := range []error{sim.AdvanceTo(0.02), sim.Set("powered", false), sim.AdvanceTo(0.03), sim.Set("powered", true), sim.AdvanceTo(0.065)} {
		if err != nil || r.OK.Read() {
			t.Fatalf("an id is read too early (%v)", err)
		}
	}
	if err := sim.AdvanceTo(0.066); err != nil || r.ID.Read() != 42 {
		t.Errorf("the id is %d (%v), want 42", r.ID.Read(), err)
	}
}
