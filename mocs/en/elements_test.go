package en_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/en"
)

// rig feeds 2 V through 1 Ω to the net in, and measures the net out, which has a load of 4 Ω.
type rig struct {
	source     en.VoltageSource
	feed, load en.Resistor
	meter      en.Voltmeter
	part       any
	in, out    []*en.Terminal `fmi:"-"`
	grounded   []*en.Terminal `fmi:"-"`
}

func (r *rig) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &r.source.P, &r.feed.P)
	kernel.Connect(w, &r.load.P, &r.meter.P)
	en.Ground(w, &r.source.N, &r.load.N, &r.meter.N)
	for _, terminal := range r.in {
		kernel.Connect(w, &r.feed.N, terminal)
	}
	for _, terminal := range r.out {
		kernel.Connect(w, &r.load.P, terminal)
	}
	for _, terminal := range r.grounded {
		en.Ground(w, terminal)
	}
	if tie, tied := r.part.(interface{ tie(*kernel.Wiring) }); tied {
		tie.tie(w)
	}
}

func terminals(list ...*en.Terminal) []*en.Terminal { return list }

func series(part any, p, n *en.Terminal) *rig {
	return &rig{part: part, in: terminals(p), out: terminals(n)}
}

func twoPort(part any, p1, n1, p2, n2 *en.Terminal) *rig {
	return &rig{part: part, in: terminals(p1), out: terminals(p2), grounded: terminals(n1, n2)}
}

// driven ties the input of an element to a value.
type driven[T ~float64 | ~bool] struct {
	element any
	port    *en.In[T] `fmi:"-"`
	value   T
}

func (d *driven[T]) tie(w *kernel.Wiring) { kernel.Tie(w, d.port, d.value) }

func drive[T ~float64 | ~bool](element any, port *en.In[T], value T) any {
	return &driven[T]{element, port, value}
}

func TestEachElementObeysItsEquation(t *testing.T) {
	var (
		capacitor   = &en.Capacitor{C: 0.2, Initial: 0.5}
		inductor    = &en.Inductor{L: 5, Initial: 1}
		coils       = &en.CoupledInductors{L1: 1, L2: 4, K: 1}
		transformer = &en.Transformer{Ratio: 2}
		opAmp       = &en.OpAmp{}
		diode       = &en.Diode{}
		bjt         = &en.BJT{}
		mosfet      = &en.MOSFET{}
		current     = &en.CurrentSource{Waveform: en.DC(3)}
		vcvs        = &en.VCVS{Gain: 3}
		vccs        = &en.VCCS{Gain: 3}
		ccvs        = &en.CCVS{Gain: 3}
		cccs        = &en.CCCS{Gain: 3}
		relay       = &en.VoltageSwitch{Low: 0.5, High: 1, On: 3}
		ammeter     = &en.Ammeter{}
		closed      = &en.Switch{On: 3}
		open        = &en.Switch{Off: 11}
		volts       = &en.DrivenVoltage{}
		amperes     = &en.DrivenCurrent{}
		ohms        = &en.VariableResistor{}
		farads      = &en.VariableCapacitor{}
		henries     = &en.VariableInductor{}
	)
	junction := func(saturation float64) float64 {
		return 4 * root(0, 1, func(i float64) float64 { return thermalVoltage*math.Log1p(i/saturation) + 5*i - 2 })
	}
	for name, c := range map[string]struct {
		rig  *rig
		want float64 // after 1 s
	}{
		"capacitor":          {series(capacitor, &capacitor.P, &capacitor.N), 1.2 / math.E},
		"inductor":           {series(inductor, &inductor.P, &inductor.N), 1.6 + 2.4/math.E},
		"coupled inductors":  {twoPort(coils, &coils.P1, &coils.N1, &coils.P2, &coils.N2), 2 * math.Exp(-0.5)},
		"transformer":        {twoPort(transformer, &transformer.P1, &transformer.N1, &transformer.P2, &transformer.N2), 16.0 / 17},
		"op-amp":             {&rig{part: opAmp, in: terminals(&opAmp.Plus), out: terminals(&opAmp.Minus, &opAmp.Out)}, 2},
		"diode":              {series(diode, &diode.P, &diode.N), junction(1e-14)},
		"BJT":                {&rig{part: bjt, in: terminals(&bjt.C, &bjt.B), out: terminals(&bjt.E)}, junction(1.01e-16)},
		"MOSFET":             {&rig{part: mosfet, in: terminals(&mosfet.D, &mosfet.G), out: terminals(&mosfet.S, &mosfet.B)}, 1.6e-4},
		"current source":     {series(current, &current.P, &current.N), 12},
		"VCVS":               {twoPort(vcvs, &vcvs.CP, &vcvs.CN, &vcvs.P, &vcvs.N), 6},
		"VCCS":               {twoPort(vccs, &vccs.CP, &vccs.CN, &vccs.P, &vccs.N), -24},
		"CCVS":               {twoPort(ccvs, &ccvs.CP, &ccvs.CN, &ccvs.P, &ccvs.N), 6},
		"CCCS":               {twoPort(cccs, &cccs.CP, &cccs.CN, &cccs.P, &cccs.N), -24},
		"voltage switch":     {&rig{part: relay, in: terminals(&relay.P, &relay.CP), out: terminals(&relay.N), grounded: terminals(&relay.CN)}, 1},
		"ammeter":            {series(ammeter, &ammeter.P, &ammeter.N), 1.6},
		"closed switch":      {series(drive(closed, &closed.Closed, true), &closed.P, &closed.N), 1},
		"open switch":        {series(drive(open, &open.Closed, false), &open.P, &open.N), 0.5},
		"driven voltage":     {series(drive(volts, &volts.In, 7), &volts.P, &volts.N), -4},
		"driven current":     {series(drive(amperes, &amperes.In, 3), &amperes.P, &amperes.N), 12},
		"variable resistor":  {series(drive(ohms, &ohms.In, 3), &ohms.P, &ohms.N), 1},
		"variable capacitor": {series(drive(farads, &farads.In, 0.2), &farads.P, &farads.N), 1.6 / math.E},
		"variable inductor":  {series(drive(henries, &henries.In, 5), &henries.P, &henries.N), 1.6 - 1.6/math.E},
	} {
		t.Run(name, func(t *testing.T) {
			c.rig.source.Waveform, c.rig.feed.R, c.rig.load.R = en.DC(2), 1, 4
			start(t, c.rig, kernel.Options{}).to(1)
			near(t, "the voltage", float64(c.rig.meter.Out.Read()), c.want, 1e-5)
			if name == "ammeter" {
				near(t, "the current", float64(ammeter.Out.Read()), 0.4, 1e-12)
			}
		})
	}
}

// timer hears a threshold, and closes a switch while that is true.
type timer struct {
	kernel.Context
	High  de.In[bool]
	Reset de.Out[bool]
	times []unit.Time
}

func (m *timer) Setup(s *de.Setup) { s.On(m.react, &m.High) }

func (m *timer) react() {
	m.times = append(m.times, m.Now())
	m.Reset.Write(m.High.Read())
}

// sawtooth charges a capacitor with 1 V/s, and lets DE drain it from 2 V to 1 V.
type sawtooth struct {
	source    en.CurrentSource
	c         en.Capacitor
	drain     en.Switch
	threshold en.Threshold
	settings  en.Settings
	timer     timer
}

func newSawtooth() *sawtooth {
	return &sawtooth{
		source: en.CurrentSource{Waveform: en.DC(1)}, c: en.Capacitor{C: 1}, drain: en.Switch{On: 0.5},
		threshold: en.Threshold{Low: 1, High: 2}, settings: en.Settings{Tolerance: 1e-8},
	}
}

func (m *sawtooth) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &m.source.N, &m.c.P, &m.drain.P, &m.threshold.P, &m.settings.P)
	en.Ground(w, &m.source.P, &m.c.N, &m.drain.N, &m.threshold.N)
	kernel.Connect(w, &m.threshold.Out, &m.timer.High)
	kernel.Connect(w, &m.timer.Reset, &m.drain.Closed)
}

func TestDEHearsAThresholdAndAnswersAtThatInstant(t *testing.T) {
	m := newSawtooth()
	start(t, m, kernel.Options{}).to(6)
	events := m.timer.times[1:] // A method also runs at the start.
	near(t, "the number of events", float64(len(events)), 6, 0)
	for i, got := range events {
		near(t, "a time", float64(got), 2+float64(i/2)+float64((i+1)/2)*0.5*math.Log(3), 1e-5)
	}
	check(t, 6, func() any { return newSawtooth() })
}
