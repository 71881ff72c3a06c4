package en_test

import (
	"math"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/en"
)

func TestErrorsNameNodesElementsAndTheTime(t *testing.T) {
	atHalf := func(d *drawing) en.Signal {
		return d.Compare("timer", d.Follow("clock", d.Waveform(en.PWL{{Time: 0.5, Value: 0}, {Time: 0.5, Value: 1}})), 0.5, 0.5, false)
	}
	for name, c := range map[string]struct {
		draw  func(*drawing)
		words []string
	}{
		"floating": {func(d *drawing) {
			d.Resistor("r9", d.n("left"), d.n("right"), 1)
		}, []string{"floating node", "left", "right", "r9", "t = 0 s"}},
		"floating in the operating point": {func(d *drawing) {
			d.StartAtOperatingPoint()
			d.VariableCapacitor("c9", d.n("out"), d.n("plate"), en.Constant(1))
		}, []string{"floating node", "plate", "c9", "uic"}},
		"floating between capacitors": {func(d *drawing) {
			d.StartAtOperatingPoint()
			d.Capacitor("c9", d.n("left"), d.n("right"), 1)
		}, []string{"floating node", "left", "right", "c9"}},
		"floating later": {func(d *drawing) {
			d.VoltageSource("one", d.n("one"), d.n("open"), atHalf(d))
			d.VoltageSource("base", d.n("one"), ground, en.Constant(1))
			d.Switch("s9", d.n("out"), d.n("left"), 0, math.Inf(1), d.Compare("", d.v("open"), 0.5, 0.5, true))
			d.Resistor("r9", d.n("left"), d.n("right"), 1)
		}, []string{"floats", "left", "right", "s9", "t = 0.5 s"}},
		"loop": {func(d *drawing) {
			d.VoltageSource("v8", d.n("in"), d.n("top"), en.Constant(1))
			d.VoltageSource("v9", d.n("top"), ground, en.Constant(1))
		}, []string{"loop of voltage sources", "v8", "v9", "top", "t = 0 s"}},
		"loop in the operating point": {func(d *drawing) {
			d.StartAtOperatingPoint()
			d.VariableInductor("l9", d.n("in"), ground, en.Constant(1))
		}, []string{"loop of voltage sources", "l9", "uic"}},
		"loop later": {func(d *drawing) {
			d.VoltageSource("v9", d.n("top"), ground, en.Constant(1))
			d.Switch("s9", d.n("top"), ground, 0, 1e9, atHalf(d))
		}, []string{"loop of sources", "v9", "s9", "node", "top", "t = 0.5 s"}},
		"no solution": {func(d *drawing) {
			d.CurrentSource("i", ground, d.n("top"), d.Waveform(en.PWL{{Time: 0.5, Value: 0}, {Time: 0.5, Value: 2}}))
			d.CurrentLaw("b9", d.n("top"), ground, lawOf(math.Sin), d.v("top"))
		}, []string{"does not converge", "b9", "top", "t = 0.5 s"}},
		"no solution by and by": {func(d *drawing) {
			d.CurrentSource("i", ground, d.n("top"), d.Waveform(en.PWL{{Time: 0, Value: 0}, {Time: 1, Value: 2}}))
			d.CurrentLaw("b9", d.n("top"), ground, lawOf(math.Tanh), d.v("top"))
		}, []string{"b9", "top", "t = 0.5"}},
		"runaway": {func(d *drawing) {
			d.Tolerance(1e-3)
			d.Capacitor("c9", d.n("top"), ground, 1e-3, 1)
			d.Resistor("r9", d.n("top"), ground, -1)
		}, []string{"beyond all bounds", "top", "t = 0."}},
		"too fast": {func(d *drawing) { // It rings at 1e16 rad/s.
			d.Capacitor("c9", d.n("top"), ground, 1e-16, 1)
			d.Inductor("l9", d.n("top"), ground, 1e-16)
		}, []string{"too fast for the shortest step", "t = "}},
		"chatter": {func(d *drawing) {
			d.Switch("s9", d.n("out"), ground, 0.01, 1e9, d.Compare("s9", d.v("out"), 0.3, 0.3, false))
		}, []string{"back and forth", "s9", "out", "t = 0.35"}},
		"bad value": {func(d *drawing) {
			d.Resistor("r9", d.n("out"), ground, math.NaN())
			d.Diode("d9", d.n("out"), ground, en.DiodeModel{})
			d.CurrentSource("i9", d.n("out"), ground, d.Waveform(en.PWL{{Time: 1, Value: 0}, {Time: 0, Value: 1}}))
		}, []string{"r9", "NaN", "d9", "DefaultDiode", "back in time"}},
	} {
		t.Run(name, func(t *testing.T) {
			sim, err := kernel.New(newSketch(func(d *drawing) {
				d.lowPass(en.Constant(1), 1, 1)
				c.draw(d)
				d.show(d.v("out"))
			}), kernel.Options{})
			if err == nil {
				err = sim.AdvanceTo(2)
			}
			mentions(t, err, c.words...)
		})
	}
}
