package blocks_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/lsf"
	"github.com/fmugen/fmugen/mocs/tdf/blocks"
)

func TestResamplerHoldsOrDrawsLines(t *testing.T) {
	held := &blocks.Resampler[float64]{Up: 6, Down: 4}
	equal(t, respond(t, held, &held.In, &held.Out, 3, 6, 12, 0), 3, 3, 6, 12, 12, 0)
	picked := &blocks.Resampler[float64]{Down: 3}
	equal(t, respond(t, picked, &picked.In, &picked.Out, 1, 2, 3, 4, 5, 6), 1, 4)
	lines := &blocks.Resampler[float64]{Up: 3, Down: 2, Linear: true}
	near(t, respond(t, lines, &lines.In, &lines.Out, 3, 6, 12, 0), 0, 2, 4, 6, 10, 8) // numpy.interp of 0, 3, 6, 12, 0 at steps of 2/3
}

func TestTypesAreRoundedAndSaturate(t *testing.T) {
	signed := &blocks.ToInteger[unit.Voltage, int8]{Unit: 0.5}
	equal(t, respond(t, signed, &signed.In, &signed.Out, 0.2, 0.25, -0.25, 63.4, 64, -64, -65), 0, 1, -1, 127, 127, -128, -128)
	wide := &blocks.ToInteger[float64, int64]{}
	equal(t, respond(t, wide, &wide.In, &wide.Out, 0x1p63, math.Inf(-1), 0x1p62), math.MaxInt64, math.MinInt64, 1<<62)
	unsigned := &blocks.ToInteger[float32, uint64]{}
	equal(t, respond(t, unsigned, &unsigned.In, &unsigned.Out, -3, 0x1p63, 0x1p64), 0, 1<<63, math.MaxUint64)
	back := &blocks.FromInteger[int8, unit.Voltage]{Unit: 0.5}
	equal(t, respond(t, back, &back.In, &back.Out, -128, 3), -64, 1.5)
	levels := &blocks.FromBool[unit.Voltage]{Low: -1, High: 5}
	equal(t, respond(t, levels, &levels.In, &levels.Out, true, false), 5, -1)
}

// crossing takes a ramp of 1 V/s from LSF through a circuit, and then to a cluster with another step.
type crossing struct {
	Y      kernel.Out[unit.Voltage]
	ramp   lsf.Integrator[unit.Voltage]
	fast   blocks.Sampler[unit.Voltage]
	source en.DrivenVoltage
	meter  en.Voltmeter
	after  blocks.Sampler[unit.Voltage]
	bridge blocks.Bridge[unit.Voltage]
	slow   blocks.Sampler[unit.Voltage]
}

func newCrossing() any {
	return &crossing{fast: blocks.Sampler[unit.Voltage]{Step: 0.25}, slow: blocks.Sampler[unit.Voltage]{Step: math.Pi}}
}

func (c *crossing) Connect(w *kernel.Wiring) {
	kernel.Tie(w, &c.ramp.In, 1)
	kernel.Connect(w, &c.ramp.Out, &c.fast.In)
	kernel.Connect(w, &c.fast.Out, &c.source.In)
	kernel.Connect(w, &c.source.P, &c.meter.P)
	en.Ground(w, &c.source.N, &c.meter.N)
	kernel.Connect(w, &c.meter.Out, &c.after.In)
	kernel.Connect(w, &c.after.Out, &c.bridge.In)
	kernel.Connect(w, &c.bridge.Out, &c.slow.In)
	kernel.Connect(w, &c.slow.Out, &c.Y)
}

func TestSamplersAndABridgeJoinMoCsAndUnrelatedSteps(t *testing.T) {
	sim, err := kernel.New(newCrossing(), kernel.Options{})
	if err == nil {
		err = sim.AdvanceTo(7)
	}
	if err != nil {
		t.Fatal(err)
	}
	if y, _ := sim.Get("y"); math.Abs(float64(y.(unit.Voltage))-6.25) > 1e-9 {
		t.Errorf("y = %v, want the last quarter of a second before 2π", y)
	}
	if err := modeltest.Check(newCrossing, modeltest.Trial{Stop: 10}); err != nil {
		t.Error(err)
	}
}
