package pfn_test

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/network/view/viewtest"
	"github.com/fmugen/fmugen/mocs/pfn"
)

type (
	bench = viewtest.Bench
	place = kernel.PortOf[pfn.Tube] // nil for the surroundings
)

// A tube of this radius, full of water, has a resistance and a volume for each metre.
const (
	water, radius = 1e-3, 2e-4
	resistance    = 8 * water / (math.Pi * radius * radius * radius * radius)
	volume        = math.Pi * radius * radius
)

func add[T any](b *bench, part *T) *T { return viewtest.Add(b, part) }

func join(b *bench, terminal *pfn.Terminal, to place) {
	if to == nil {
		pfn.Vent(b.W, terminal)
	} else {
		kernel.Connect(b.W, to, terminal)
	}
}

// between connects the terminal P of an element, and returns its N.
func between(b *bench, p, n *pfn.Terminal, from place) place {
	join(b, p, from)
	return n
}

// wet fills the network at a terminal with water.
func wet(b *bench, at *pfn.Terminal) place {
	join(b, &add(b, &pfn.Fluid{Viscosity: water}).P, at)
	return at
}

func tank(b *bench, pressure float64) place {
	s := add(b, &pfn.PressureSource{Pressure: unit.Pressure(pressure)})
	pfn.Vent(b.W, &s.N)
	return wet(b, &s.P)
}

func pump(b *bench, flow float64, w pfn.Waveform) place {
	s := add(b, &pfn.FlowSource{Flow: pfn.Flow(flow), Waveform: w})
	pfn.Vent(b.W, &s.N)
	return wet(b, &s.P)
}

// tube adds a round channel and returns its far end.
func tube(b *bench, from place, length float64) place {
	c := add(b, &pfn.RoundChannel{Length: unit.Length(length), Radius: radius})
	return between(b, &c.P, &c.N, from)
}

// valve adds one that opens or closes at a time.
func valve(b *bench, from place, at unit.Time, opens bool) place {
	v := add(b, new(pfn.Valve))
	viewtest.Jump(b, !opens, at, opens, kernel.PortOf[bool](&v.Open))
	return between(b, &v.P, &v.N, from)
}

// drain leads to the surroundings through a flowmeter.
func drain(b *bench, from place) *pfn.Out[pfn.Flow] {
	m := add(b, new(pfn.Flowmeter))
	pfn.Vent(b.W, between(b, &m.P, &m.N, from))
	return &m.Out
}

func gauge(b *bench, at place) *pfn.Out[unit.Pressure] {
	m := add(b, new(pfn.Manometer))
	pfn.Vent(b.W, between(b, &m.P, &m.N, at))
	return &m.Out
}

func inject(b *bench, at place) place {
	d := add(b, new(pfn.Dye))
	kernel.Tie(b.W, &d.Inject, true)
	join(b, &d.P, at)
	return at
}

// arrives expects the dye at a time, which may be infinite.
func arrives(b *bench, at place, when float64) place {
	d := add(b, new(pfn.Detector))
	join(b, &d.P, at)
	viewtest.Expect(b, &d.Reached, from(when, 0, 1))
	viewtest.Expect(b, &d.Time, from(when, 0, when))
	return at
}

// from is one value before a time, and another after it.
func from(when, before, after float64) func(float64) float64 {
	return func(t float64) float64 {
		if t < when {
			return before
		}
		return after
	}
}

func constant(value float64) func(float64) float64 { return from(0, value, value) }
