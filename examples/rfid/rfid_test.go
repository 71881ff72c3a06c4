package rfid_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/examples/rfid"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
)

func run(t *testing.T, values map[string]any, stop unit.Time) func(name string) any {
	t.Helper()
	sim, err := kernel.New(rfid.New(), kernel.Options{Values: values})
	if err == nil {
		err = sim.AdvanceTo(stop)
	}
	if err != nil {
		t.Fatal(err)
	}
	return func(name string) any {
		value, _ := sim.Get(name)
		return value
	}
}

func TestARandomIDIsReadBy40Milliseconds(t *testing.T) {
	id := rand.New(rand.NewPCG(1, 2)).Uint64()
	if get := run(t, map[string]any{"tag_id": id}, 0.04); get("read_id") != id || get("read_ok") != true {
		t.Errorf("the reader has %#x (%v), want %#x", get("read_id"), get("read_ok"), id)
	}
}

// A tag that has power changes its load every 0.2 ms at first, so it is on at 0.7 ms.
func TestADistantTagStaysSilent(t *testing.T) {
	for k, want := range map[float64]bool{0.25: true, 0.001: false} {
		if got := run(t, map[string]any{"k": k}, 7e-4)("tag.sender.load"); got != want {
			t.Errorf("with k = %g the load is %v", k, got)
		}
	}
}

// The values are those of ngspice at a step of 10 ns, before the tag first loads its coil.
func TestTheEnvelopeStartsAsInNgspice(t *testing.T) {
	for at, want := range map[unit.Time]float64{20e-6: 7.16943, 52e-6: 3.92470, 100e-6: 5.28364, 188e-6: 5.72386} {
		if got := run(t, nil, at)("env"); !(math.Abs(float64(got.(unit.Voltage))/want-1) < 0.01) {
			t.Errorf("at %v the envelope is %v, want %g V", at, got, want)
		}
	}
}

func TestKeepsThePromises(t *testing.T) {
	if err := modeltest.Check(func() any { return rfid.New() }, modeltest.Trial{Stop: 7e-4}); err != nil {
		t.Error(err)
	}
}
