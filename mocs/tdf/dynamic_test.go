package tdf_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/tdf"
	"github.com/fmugen/fmugen/mocs/tdf/blocks"
)

// agile is a dynamic module that a test shapes. It writes the sum of its input samples, and notes each activation.
type agile struct {
	In      tdf.In[float64]
	Out     tdf.Out[float64]
	log     []string
	timing  *tdf.Timing
	pacing  *tdf.Pacing
	setup   func(*agile, *tdf.Setup) `fmi:"-"`
	process func(a *agile, n int)    `fmi:"-"`
}

func (a *agile) Setup(s *tdf.Setup) {
	a.timing = s.Timing()
	a.setup(a, s)
}

func (a *agile) Process() {
	var sum float64
	for _, x := range a.In.Block() {
		sum += x
	}
	a.Out.Write(sum)
	a.log = append(a.log, fmt.Sprintf("%g:%g", float64(a.timing.Now().Seconds()), sum))
	if a.process != nil {
		a.process(a, len(a.log)-1)
	}
}

func (a *agile) expect(t *testing.T, want string) {
	t.Helper()
	if got := strings.Join(a.log, " "); got != want {
		t.Errorf("the activations, as time:sum, are\n%s\nwant\n%s", got, want)
	}
}

func paced(step unit.Time) func(*agile, *tdf.Setup) {
	return func(a *agile, s *tdf.Setup) {
		if a.pacing = s.Pacing(); step != 0 {
			s.SetStep(step)
		}
	}
}

func listening(a *agile, s *tdf.Setup) {
	s.SetStep(1)
	a.pacing = s.Pacing(&a.In)
}

func following(_ *agile, s *tdf.Setup) { s.AcceptChanges() }

// pair is a chain of two modules from an input to an output.
type pair struct {
	U    kernel.In[float64]
	Y    kernel.Out[float64]
	A, B agile
}

func (p *pair) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &p.U, &p.A.In)
	kernel.Connect(w, &p.A.Out, &p.B.In)
	kernel.Connect(w, &p.B.Out, &p.Y)
}

func TestTheClusterTakesTheEarliestRequest(t *testing.T) {
	every := func(period float64) func(*agile, int) {
		return func(a *agile, _ int) {
			now := float64(a.timing.Now().Seconds())
			a.pacing.NextAt(kernel.TimeOf(unit.Time(period * float64(int(now/period)+1))))
		}
	}
	p := &pair{A: agile{setup: paced(1), process: every(3)}, B: agile{setup: paced(0), process: every(5)}}
	advance(t, start(t, p, kernel.Options{}), 16)
	p.B.expect(t, "0:0 3:0 5:0 6:0 9:0 10:0 12:0 15:0")
}

func TestARequestHoldsOnceAndAStepStands(t *testing.T) {
	var elapsed []unit.Time
	p := &pair{
		A: agile{setup: paced(1), process: func(a *agile, n int) {
			switch n {
			case 1:
				a.pacing.NextAfter(0.25)
			case 3:
				a.pacing.SetStep(4)
			case 5:
				a.pacing.NextAfter(10)
			}
		}},
		B: agile{setup: paced(0), process: func(b *agile, n int) {
			if elapsed = append(elapsed, b.timing.Elapsed().Seconds()); n == 7 {
				b.pacing.SetStep(3)
			} else if n == 9 {
				b.pacing.SetStep(50)
			}
		}},
	}
	advance(t, start(t, p, kernel.Options{}), 39)
	p.A.expect(t, "0:0 1:0 1.25:0 2.25:0 6.25:0 10.25:0 20.25:0 24.25:0 27.25:0 30.25:0 34.25:0 38.25:0")
	if want := []unit.Time{1, 1, 0.25, 1, 4, 4, 10, 4, 3, 3, 4, 4}; !slices.Equal(elapsed, want) {
		t.Errorf("elapsed %v, want %v", elapsed, want)
	}
}

func TestAChangeOfAnInputStartsAnActivationThatSeesIt(t *testing.T) {
	var woken []bool
	p := &pair{B: agile{setup: following}, A: agile{setup: listening, process: func(a *agile, _ int) {
		woken = append(woken, a.timing.Woken())
		if a.pacing.NextOnChange(); a.In.Read() != 0 {
			a.pacing.NextAfter(2)
		}
	}}}
	sim := start(t, p, kernel.Options{})
	for _, change := range [][2]float64{{1e6, 7}, {1e6 + 1, 7}, {1e6 + 4, 8}, {1e6 + 4.5, 0}} {
		advance(t, sim, unit.Time(change[0]))
		set(t, sim, "u", change[1])
		if advance(t, sim, unit.Time(change[0])); get[float64](t, sim, "y") != change[1] {
			t.Errorf("at %v s the output does not follow at once", change[0])
		}
	}
	advance(t, sim, 1e9)
	p.B.expect(t, "0:0 1e+06:7 1.000002e+06:7 1.000004e+06:7 1.000004e+06:8 1.0000045e+06:0")
	if want := []bool{false, true, false, false, true, true}; !slices.Equal(woken, want) {
		t.Errorf("woken %v, want %v", woken, want)
	}
}

func TestOnlyAnInputThatCanWakeFeedsThrough(t *testing.T) {
	for want, setup := range []func(*agile, *tdf.Setup){paced(1), listening} {
		sim := start(t, &pair{A: agile{setup: setup}, B: agile{setup: following}}, kernel.Options{})
		if direct, _ := sim.Dependencies(); len(direct[sim.Variables()[1]]) != want {
			t.Errorf("y depends directly on %d inputs, want %d", len(direct[sim.Variables()[1]]), want)
		}
	}
}

func TestAChangeAmongAPeriodsSamplesWaitsForItsEnd(t *testing.T) {
	p := &pair{
		A: agile{setup: func(a *agile, s *tdf.Setup) {
			listening(a, s)
			a.Out.SetRate(4)
		}, process: func(a *agile, _ int) { a.pacing.NextOnChange() }},
		B: agile{setup: following},
	}
	sim := start(t, p, kernel.Options{})
	for _, change := range [][2]float64{{0.3, 1}, {1.8, 2}} {
		advance(t, sim, unit.Time(change[0]))
		set(t, sim, "u", change[1])
	}
	advance(t, sim, 100)
	p.A.expect(t, "0:0 1:1 1.8:2")
	p.B.expect(t, "0:0 0.25:0 0.5:0 0.75:0 1:1 1.25:0 1.5:0 1.75:0 1.8:2 2.05:0 2.3:0 2.55:0")
}

// windows sums the samples 0, 1, 2, ... of a ramp, after a filter that needs its constant step.
type windows struct {
	Y      kernel.Out[float64]
	Source blocks.Ramp[float64]
	Filter blocks.FIR[float64]
	Sum    agile
}

func newWindows(rates ...int) *windows {
	return &windows{
		Source: blocks.Ramp[float64]{Step: 1, Slope: 1}, Filter: blocks.FIR[float64]{Taps: []float64{1}},
		Sum: agile{
			setup: func(a *agile, s *tdf.Setup) {
				a.In.SetDelay(2)
				s.VaryRate(&a.In)
			},
			process: func(a *agile, n int) { a.In.SetRate(rates[n%len(rates)]) },
		},
	}
}

func (m *windows) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &m.Source.Out, &m.Filter.In)
	kernel.Connect(w, &m.Filter.Out, &m.Sum.In)
	kernel.Connect(w, &m.Sum.Out, &m.Y)
}

func TestANewRateLosesNoSampleAndAStateCrossesIt(t *testing.T) {
	// Two zeros of the delay come first: {0} {0 0 1} {2 3} {4 ... 1003} {1004 1005 1006}.
	const want = "0:0 1:1 4:5 6:503500 1006:3015"
	first := newWindows(3, 2, 1000)
	sim := start(t, first, kernel.Options{})
	var states [][]byte
	for _, at := range []unit.Time{0, 2.5, 4, 500, 1006} {
		advance(t, sim, at)
		state, err := sim.Save(nil)
		if err != nil {
			t.Fatal(err)
		}
		states = append(states, state)
	}
	first.Sum.expect(t, want)
	for _, state := range states {
		fresh := newWindows(3, 2, 1000)
		for model, sim := range map[*windows]*kernel.Sim{first: sim, fresh: start(t, fresh, kernel.Options{})} {
			if err := sim.Restore(state); err != nil {
				t.Fatal(err)
			}
			advance(t, sim, 1008)
			model.Sum.expect(t, want)
		}
	}
}

// diamond has two ways from A to C, whose rates must agree.
type diamond struct {
	A agile
	C struct {
		agile
		Direct tdf.In[float64]
	}
}

func (d *diamond) Connect(w *kernel.Wiring) {
	kernel.Tie(w, &d.A.In, 1)
	kernel.Connect(w, &d.A.Out, &d.C.In, &d.C.Direct)
}

func TestAnInconsistentRateEndsTheRunUntilARollback(t *testing.T) {
	d, both := &diamond{A: agile{setup: func(_ *agile, s *tdf.Setup) { s.SetStep(1) }}}, false
	d.C.setup = func(_ *agile, s *tdf.Setup) { s.VaryRate(&d.C.In, &d.C.Direct) }
	d.C.process = func(_ *agile, n int) {
		if n == 1 {
			if d.C.In.SetRate(2); both {
				d.C.Direct.SetRate(2)
			}
		}
	}
	sim := start(t, d, kernel.Options{})
	state, _ := sim.Save(nil)
	want := "at t = 2 s: c.direct: with the new rate of 2 at c.in and 1 at c.direct, the rates are inconsistent"
	if err := sim.AdvanceTo(9); err == nil || !strings.HasPrefix(err.Error(), want) || !strings.HasSuffix(err.Error(), "set the rate of c.direct to 2") {
		t.Errorf("want %q, got %v", want, err)
	}
	if both = true; sim.Restore(state) != nil {
		t.Fatal("no rollback")
	}
	advance(t, sim, 5)
	d.C.expect(t, "0:1 1:1 2:2 4:2")
}

func TestWrongDynamicModelsAreNamedWithTheCure(t *testing.T) {
	once := func(do func(*agile)) *pair {
		return &pair{A: agile{setup: paced(1), process: func(a *agile, _ int) { do(a) }}, B: agile{setup: following}}
	}
	varying := func(rate int) *pair {
		return &pair{
			A: agile{setup: func(a *agile, s *tdf.Setup) { s.SetStep(1) }},
			B: agile{process: func(b *agile, _ int) { b.In.SetRate(rate) }, setup: func(b *agile, s *tdf.Setup) { s.VaryRate(&b.In) }},
		}
	}
	late := func(do func(*agile, *tdf.Setup)) *pair {
		return &pair{B: agile{setup: following}, A: agile{setup: func(a *agile, s *tdf.Setup) {
			s.SetStep(1)
			a.process = func(a *agile, _ int) { do(a, s) }
		}}}
	}
	filtered := newWindows()
	filtered.Sum.setup = paced(0)
	for want, model := range map[string]any{
		"filter: its step can change, since sum chooses its activations, but it does not accept that": filtered,
		"b: its step can change, since the rate of a.out varies": &pair{
			A: agile{setup: func(a *agile, s *tdf.Setup) { s.SetStep(1); s.VaryRate(&a.Out) }}, B: agile{setup: func(*agile, *tdf.Setup) {}}},
		"b.in: its changes cannot start an activation": &pair{A: agile{setup: following}, B: agile{setup: listening}},
		"a: VaryRate is given something other than a TDF port of this module": &pair{
			A: agile{setup: func(_ *agile, s *tdf.Setup) { s.VaryRate(&tdf.In[int]{}) }}, B: agile{setup: paced(1)}},
		"a: Pacing is given something other": &pair{A: agile{setup: func(_ *agile, s *tdf.Setup) { s.Pacing(nil) }}, B: agile{setup: paced(1)}},
		"a: its Pacing is used outside an activation": &pair{
			A: agile{setup: func(_ *agile, s *tdf.Setup) { s.Pacing().NextAfter(1) }}, B: agile{setup: paced(1)}},
		"a: its activation at 0 s asks for the next at 0 s":     once(func(a *agile) { a.pacing.NextAt(kernel.Time{}) }),
		"a: it asks for its next activation after -1 s":         once(func(a *agile) { a.pacing.NextAfter(-1) }),
		"a: the step is 0 s":                                    once(func(a *agile) { a.pacing.SetStep(0) }),
		"a: NextOnChange has no input to wait for":              once(func(a *agile) { a.pacing.NextOnChange() }),
		"or pass the port to VaryRate in Setup":                 once(func(a *agile) { a.In.SetRate(2) }),
		"a: its tdf.Setup is used after its method Setup":       late(func(_ *agile, s *tdf.Setup) { s.SetStep(2) }),
		"keep what s.Pacing() returns":                          late(func(a *agile, s *tdf.Setup) { s.VaryRate(&a.Out) }),
		"b.in: the rate is 0; give one from 1":                  varying(0),
		"with the new rate of 3 at b.in, its samples leave the": varying(3),
	} {
		sim, err := kernel.New(model, kernel.Options{})
		if err == nil {
			err = sim.AdvanceTo(5)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	stepped := newWindows(3)
	stepped.Sum.setup = func(a *agile, s *tdf.Setup) { s.SetStep(1); s.VaryRate(&a.In) }
	want := "at t = 1 s: sum: with the new rate of 3 at sum.in, its step is 1 s, but the step of source, 1 s, and the rates between them make it 3 s"
	if err := start(t, stepped, kernel.Options{}).AdvanceTo(5); err == nil || !strings.HasPrefix(err.Error(), want) {
		t.Errorf("want %q, got %v", want, err)
	}
}
