package fsm_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/monitor"
)

// sampledCircuit is EN under TDF.
type sampledCircuit struct {
	stairs tdfStairs
	lag    enLag
}

func (r *sampledCircuit) Connect(w *kernel.Wiring) { kernel.Connect(w, &r.stairs.Y, &r.lag.source.In) }

func (r *sampledCircuit) ports() (in, out kernel.PortOf[volts]) { return &r.stairs.U, &r.lag.meter.Out }

func TestARollbackInAModeLeavesNothingInTheTrace(t *testing.T) {
	trace := func(t *testing.T, newRiser func() riser, detours bool) []byte {
		file := filepath.Join(t.TempDir(), "trace.csv")
		sim := start(t, newModal(newRiser(), newRiser(), byKey), &monitor.Trace{File: file, Probes: []string{"*"}})
		for turn, key := range []int{4, 6, 1, 2, 3, 0} {
			now := 1.3 * float64(turn)
			state, err := sim.to(now).Save(nil)
			if err == nil && detours {
				err = sim.to(now + 3).Restore(state)
			}
			if err != nil {
				t.Fatal(err)
			}
			sim.to(now+0.2).set("key", key)
		}
		if err := sim.Close(); err != nil {
			t.Fatal(err)
		}
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	all := map[string]func() riser{"EN under TDF": func() riser { return new(sampledCircuit) }}
	for name, r := range tunables {
		all[name] = r.new
	}
	for name, newRiser := range all {
		t.Run(name, func(t *testing.T) {
			if straight := trace(t, newRiser, false); len(straight) == 0 || !bytes.Equal(straight, trace(t, newRiser, true)) {
				t.Error("the traces differ")
			}
		})
	}
}
