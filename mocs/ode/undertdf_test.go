package ode_test

import (
	"math"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/mocs/tdf"
)

const samplePeriod = 0.1

// controller writes 1 - In.
type controller struct {
	In  tdf.In[float64]
	Out tdf.Out[float64]
}

func (*controller) Setup(s *tdf.Setup) { s.SetStep(samplePeriod) }
func (c *controller) Process()         { c.Out.Write(1 - c.In.Read()) }

// sampledLoop has no delay, and its path to the state passes through an Out.
type sampledLoop struct {
	controller controller
	amplifier  affine
	plant      integrator
	X          kernel.Out[float64]
}

func newSampledLoop() *sampledLoop { return &sampledLoop{amplifier: affine{gain: 2}} }

func (m *sampledLoop) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &m.controller.Out, &m.amplifier.In)
	kernel.Connect(w, &m.amplifier.Out, &m.plant.In)
	kernel.Connect(w, &m.plant.X, &m.controller.In, &m.X)
}

func TestALoopThroughAStateNeedsNoDelay(t *testing.T) {
	sim := start(t, newSampledLoop(), kernel.Options{})
	for k := 0.0; k < 20; k++ {
		sim.to((k + 0.5) * samplePeriod)
		x, _ := sim.Get("x")
		near(t, "x", x.(float64), 1-math.Pow(1-2*samplePeriod, k), 1e-13)
	}
	check(t, 3, func() any { return newSampledLoop() })
}

// underTDF passes the host's input through a controller to a plant.
type underTDF struct {
	U          kernel.In[float64]
	Y          kernel.Out[float64]
	Count      kernel.Out[int32]
	Gain       float64 `fmi:"gain,tunable"`
	controller controller
	plant      *sketch
	closed     bool
}

func (m *underTDF) Calculate() { m.plant.mode = m.Gain }

func (m *underTDF) Connect(w *kernel.Wiring) {
	if m.closed {
		kernel.Connect(w, &m.plant.Y, &m.controller.In)
	} else {
		kernel.Connect(w, &m.U, &m.controller.In)
	}
	kernel.Connect(w, &m.controller.Out, &m.plant.U)
	kernel.Connect(w, &m.plant.Y, &m.Y)
	kernel.Connect(w, &m.plant.Count, &m.Count)
}

func leadLag(m *sketch) {
	m.X.SetRate(m.mode*m.U.Read() - m.X.Read())
	m.Y.Write(m.X.Read() + 10*m.U.Read())
}

func TestAnOutSeesTheSampleOfItsOwnTime(t *testing.T) {
	build := func() *underTDF { return &underTDF{Gain: 1, plant: newSketch(0, 0, leadLag, nil)} }
	sim := run(t, build(), 0.95)
	sim.set("u", -1)
	sim.to(1)
	x := 1 - math.Exp(-1)
	y, _ := sim.Get("y")
	near(t, "y", y.(float64), x+20, 1e-7)
	sim.set("gain", 3)
	sim.to(2)
	y, _ = sim.Get("y")
	near(t, "y", y.(float64), 6+(x-6)*math.Exp(-1)+20, 1e-7)
	check(t, 3, func() any { return build() })
}

func TestALoopThroughAnOutNeedsADelay(t *testing.T) {
	_, err := kernel.New(&underTDF{closed: true, plant: newSketch(0, 0, leadLag, nil)}, kernel.Options{})
	mentions(t, err, "delay", "plant.y")
}

func TestEventsBetweenSamplesAreLocated(t *testing.T) {
	build := func() *underTDF {
		return &underTDF{plant: newSketch(0, 0, func(m *sketch) { m.X.SetRate(m.U.Read()) }, func(m *sketch, s *ode.Setup) {
			s.OnRise(func() float64 { return m.X.Read() - 0.037 }, func() { m.X.Set(0); m.count(); m.note() })
		})}
	}
	m := build()
	sim := run(t, m, 0.2)
	sameTimes(t, m.plant.times, []float64{0.037, 0.074, 0.111, 0.148, 0.185}, 1e-13)
	if count, _ := sim.Get("count"); count != int32(5) {
		t.Errorf("count = %v, want 5", count)
	}
	check(t, 2, func() any { return build() })
}

func TestAFailureUnderTDFIsNamed(t *testing.T) {
	m := &underTDF{plant: withRate(1, func(_, x float64) float64 { return x * x })}
	mentions(t, start(t, m, kernel.Options{}).AdvanceTo(2), "plant.x: the step has vanished")
}
