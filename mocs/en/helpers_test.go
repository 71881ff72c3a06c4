package en_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/tdf"
)

const thermalVoltage = 0.025864925786328753 // at 27 °C

var ground en.Net

// sketch is an element whose primitives a test gives as a function.
type sketch struct {
	kernel.Context
	U       en.In[float64]
	Y, Z    en.Out[float64]
	Count   en.Held[int32]
	Tuned   float64 `fmi:"tuned,tunable"`
	toggles []float64
	draw    func(*drawing) `fmi:"-"`
}

// drawing is what that function works with. It names the nets, and must show one quantity or two.
type drawing struct {
	*en.Circuit
	*sketch
	nets map[string]en.Net
}

func newSketch(draw func(*drawing)) *sketch { return &sketch{Tuned: 1, draw: draw} }

func (m *sketch) Stamp(c *en.Circuit) { m.draw(&drawing{c, m, map[string]en.Net{}}) }

func (m *sketch) y() float64 { return m.Y.Read() }
func (m *sketch) z() float64 { return m.Z.Read() }

func (m *sketch) count(bool) { m.Count.Write(m.Count.Read() + 1) }

func (d *drawing) n(name string) en.Net {
	if _, known := d.nets[name]; !known {
		d.nets[name] = d.NewNet(name)
	}
	return d.nets[name]
}

func (d *drawing) v(name string) en.Quantity { return d.Voltage(d.n(name), ground) }

func (d *drawing) show(quantities ...en.Quantity) {
	d.Output(&d.Y, quantities[0])
	d.Output(&d.Z, quantities[len(quantities)-1])
}

// lowPass adds a source at the net in, a resistor to the net out and a capacitor there.
func (d *drawing) lowPass(source en.Signal, ohms, farads float64) {
	d.VoltageSource("v", d.n("in"), ground, source)
	d.Resistor("r", d.n("in"), d.n("out"), ohms)
	d.Capacitor("c", d.n("out"), ground, farads)
}

// law makes a function an [en.Law].
type law struct {
	of func(t float64, controls []float64) float64 `fmi:"-"`
}

func (l *law) Value(t float64, controls []float64) float64 { return l.of(t, controls) }

func lawOf(f func(x float64) float64) *law {
	return &law{func(_ float64, controls []float64) float64 { return f(controls[0]) }}
}

// sampler gives a circuit the sum of the host's input and a function of the time.
type sampler struct {
	kernel.Context
	In   tdf.In[float64]
	Out  tdf.Out[float64]
	step unit.Time
	of   func(t float64) float64 `fmi:"-"`
}

func (s *sampler) Setup(setup *tdf.Setup) { setup.SetStep(s.step) }
func (s *sampler) Process()               { s.Out.Write(s.In.Read() + s.of(float64(s.Now()))) }

// sampled runs a sketch under TDF.
type sampled struct {
	U       kernel.In[float64]
	Y       kernel.Out[float64]
	Count   kernel.Out[int32]
	sampler sampler
	circuit *sketch
}

func newSampled(step unit.Time, of func(t float64) float64, draw func(*drawing)) *sampled {
	return &sampled{sampler: sampler{step: step, of: of}, circuit: newSketch(draw)}
}

func (m *sampled) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &m.U, &m.sampler.In)
	kernel.Connect(w, &m.sampler.Out, &m.circuit.U)
	kernel.Connect(w, &m.circuit.Y, &m.Y)
	kernel.Connect(w, &m.circuit.Count, &m.Count)
}

type simulation struct {
	*kernel.Sim
	t testing.TB
}

func start(t testing.TB, model any, options kernel.Options) simulation {
	t.Helper()
	sim, err := kernel.New(model, options)
	if err != nil {
		t.Fatal(err)
	}
	if err := sim.Savable(); err != nil {
		t.Fatal(err)
	}
	return simulation{sim, t}
}

func (s simulation) to(time float64) {
	s.t.Helper()
	if err := s.AdvanceTo(unit.Time(time)); err != nil {
		s.t.Fatal(err)
	}
}

func (s simulation) set(name string, value any) {
	s.t.Helper()
	if err := s.Set(name, value); err != nil {
		s.t.Fatal(err)
	}
}

// worst returns the largest error of a value at 101 times from the start up to stop.
func (s simulation) worst(stop float64, got func() float64, want func(t float64) float64) (worst float64) {
	s.t.Helper()
	from := float64(s.Now())
	for i := range 101 {
		t := from + (stop-from)*float64(i)/100
		s.to(t)
		worst = max(worst, math.Abs(got()-want(t)))
	}
	return worst
}

// follows checks the first quantity that a circuit shows against a closed form.
func follows(t *testing.T, stop, tolerance float64, want func(t float64) float64, draw func(*drawing)) {
	t.Helper()
	m := newSketch(draw)
	near(t, "the largest error", start(t, m, kernel.Options{}).worst(stop, m.y, want), 0, tolerance)
}

// steady returns the quantities that a circuit shows in its operating point.
func steady(t testing.TB, draw func(*drawing)) (y, z float64) {
	t.Helper()
	m := newSketch(func(d *drawing) {
		d.StartAtOperatingPoint()
		draw(d)
	})
	start(t, m, kernel.Options{}).to(1e-12)
	return m.y(), m.z()
}

// root finds by bisection where a rising function is zero.
func root(low, high float64, f func(float64) float64) float64 {
	for range 100 {
		if middle := (low + high) / 2; f(middle) < 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.12g, want %.12g within %g", what, got, want, tolerance)
	}
}

func check(t *testing.T, stop unit.Time, newModel func() any) {
	t.Helper()
	for seed := range uint64(2) {
		if err := modeltest.Check(newModel, modeltest.Trial{Stop: stop, Steps: 10, Seed: seed, Options: kernel.Options{Tolerance: 1e-4}}); err != nil {
			t.Fatal(err)
		}
	}
}

func mentions(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Fatalf("got the error %v, want one with %q", err, word)
		}
	}
}
