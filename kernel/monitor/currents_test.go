package monitor_test

import (
	"math"
	"testing"

	"github.com/fmugen/fmugen/examples/rfid"
	"github.com/fmugen/fmugen/kernel/monitor"
	"github.com/fmugen/fmugen/mocs/en"
)

// bench drives each device through resistors, whose currents follow from Ohm's law alone.
type bench struct {
	P        en.Terminal
	opposite bool
}

func (b *bench) Stamp(c *en.Circuit) {
	ground, sign := en.Net{}, 1.0
	if b.opposite {
		sign = -1
	}
	supply, wave := c.Net(&b.P), c.NewNet("wave")
	c.VoltageSource("supply", supply, ground, en.Constant(5*sign))
	c.VoltageSource("sine", wave, ground, c.Waveform(en.Sine{Amplitude: 3, Frequency: 1e3}))
	feed := func(name string, from en.Net, ohms float64) en.Net {
		to := c.NewNet("after_" + name)
		c.Resistor(name, from, to, ohms)
		return to
	}
	c.Capacitor("c", feed("rcap", supply, 1e3), ground, 1e-6, 0)
	diode, bjt, mosfet := en.DefaultDiode(), en.DefaultBJT(), en.DefaultMOSFET()
	diode.RS, diode.CJO = 5, 1e-8
	bjt.PNP, bjt.RC, bjt.RB = b.opposite, 2, 10
	mosfet.PMOS, mosfet.VTO, mosfet.KP, mosfet.RD, mosfet.CGDO = b.opposite, sign, 1e-3, 3, 1e-8/mosfet.W
	bjt.CJC, bjt.XCJC, bjt.CJS, mosfet.CBDSW, mosfet.CBSSW = 2e-10, 0.5, 2e-9, 1e-8, 1e-8
	c.Diode("d", feed("rdiode", wave, 1e3), ground, diode)
	c.BJT("q", feed("rc", supply, 1e3), feed("rb", wave, 1e5), feed("re", ground, 10), bjt)
	c.MOSFET("m", feed("rd", supply, 1e3), feed("rg", wave, 100), feed("rs", ground, 10), ground, mosfet)
}

func TestCurrentsOfDevicesObeyKirchhoff(t *testing.T) {
	for _, opposite := range []bool{false, true} {
		worst, peak := map[string]float64{}, map[string]float64{}
		var rules []monitor.Condition
		for device, resistor := range map[string]string{
			"c.i": "rcap", "d.i": "rdiode", "q.ic": "rc", "q.ib": "rb", "q.ie": "re", "m.id": "rd", "m.ig": "rg", "m.is": "rs",
		} {
			rules = append(rules, monitor.Where(func(v []float64) bool {
				worst[device], peak[device] = max(worst[device], math.Abs(v[0]-v[1])), max(peak[device], math.Abs(v[1]))
				return true
			}, "b."+device, "b."+resistor+".i"))
		}
		sim := start(t, &struct{ B bench }{bench{opposite: opposite}}, monitor.Always("compared", monitor.All(rules...)))
		must(t, sim.AdvanceTo(2e-3), sim.Close())
		for device, size := range peak {
			if len(peak) != 8 || size < 1e-5 || !(worst[device] < 0.005*size) {
				t.Errorf("opposite %v: %s is up to %g A off, of %g A", opposite, device, worst[device], size)
			}
		}
	}
}

func TestAGroundedCapacitorCharges(t *testing.T) {
	trace := traceIn(t, "c.csv", "b.c.i")
	sim := start(t, &struct{ B bench }{}, trace)
	must(t, sim.AdvanceTo(2e-3), sim.Close())
	wantCurve(t, trace.File, "b.c.i", 5e-3, func(t float64) float64 { return 5e-3 * math.Exp(-1e3*t) })
}

func TestCurrentsUnderTDFAreKnownAfterTheFirstSample(t *testing.T) {
	samples := 0
	sim := start(t, rfid.New(), monitor.Always("the antenna's node", monitor.Where(func(v []float64) bool {
		samples++
		return samples == 1 || math.Abs(v[0]+v[1]-v[2]) < 1e-6
	}, "reader.circuit.cr.i", "reader.circuit.dr.i", "reader.circuit.rlr.i")))
	must(t, sim.AdvanceTo(1e-5), sim.Close())
	if samples < 60 {
		t.Errorf("only %d samples were compared", samples)
	}
}
