package tlm_test

import (
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tlm"
)

type plain struct{ Socket tlm.Target[tlm.Payload] }

func (*plain) Transport(_ *tlm.Payload, delay tlm.Duration) tlm.Duration { return delay }

// askew has each optional method a little wrong.
type askew struct{ plain }

func (*askew) Debug(tlm.Payload) int                     { return 0 }
func (*askew) Grant(uint32) (tlm.Region, bool)           { return tlm.Region{}, false }
func (*askew) Forward(*tlm.Payload, tlm.Phase) tlm.Reply { return tlm.Reply{} }

// motor uses the names for other things.
type motor struct{ plain }

func (*motor) Debug(bool)     {}
func (*motor) Forward()       {}
func (*motor) Grant(int) bool { return true }

func TestAMethodThatIsMeantForTheSocketMustFit(t *testing.T) {
	a, m := &askew{}, &motor{}
	fails(t, newRig(a, &a.Socket), "Debug(*tlm.Payload) int", "Grant(address uint64) (tlm.Region, bool)", "the method Forward of *tlm_test.askew has the wrong signature")
	start(t, newRig(m, &m.Socket))
}

func TestARoundThatAddsNoTimeCannotHang(t *testing.T) {
	m := newWalk(1000 * ns)
	m.Latency, m.memory.WriteLatency = 0, 0
	fails(t, m, "walker.keeper: endless loop", "added no time")
}

// Compilers for 32 bits store the halves of a double in either order, and firmware sets single bytes of a port.
func TestOutputTakesItsBytesInAnyOrder(t *testing.T) {
	step := func(sim *kernel.Sim, r *rig, address uint64, size int, value uint64) {
		r.store(t, address, size, value, tlm.OK)
		advance(t, sim, sim.Now()+1e-6)
	}
	r, wide := looped[uint64](0)
	sim := start(t, r)
	for _, c := range [][3]uint64{{4, 1, 0}, {0, 2, 1<<32 | 2}, {0, 3, 1<<32 | 2}, {4, 4, 4<<32 | 3}} {
		if step(sim, r, c[0], 4, c[1]); wide.Out.Read() != c[2] {
			t.Errorf("after %d at %d the signal is %#x, want %#x", c[1], c[0], wide.Out.Read(), c[2])
		}
	}
	r, port := looped[uint32](0x11223344)
	if step(start(t, r), r, 1, 1, 0xff); port.Out.Read() != 0x1122ff44 {
		t.Errorf("the port is %#x", port.Out.Read())
	}
}
