package kernel_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"runtime/metrics"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/kernel/monitor"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// The modules below are heavy because they sleep, so that they overlap on a busy machine too.
var toiling, overlaps atomic.Int32

func toil() {
	if toiling.Add(1) > 1 {
		overlaps.Add(1)
	}
	time.Sleep(400 * time.Microsecond)
	toiling.Add(-1)
}

func useCores(t *testing.T, n int) {
	before := runtime.GOMAXPROCS(n)
	t.Cleanup(func() { runtime.GOMAXPROCS(before) })
	overlaps.Store(0)
}

func goroutine() string {
	var trace [64]byte
	return string(bytes.Fields(trace[:runtime.Stack(trace[:], false)])[1])
}

func goroutinesCreated() uint64 {
	created := []metrics.Sample{{Name: "/sched/goroutines-created:goroutines"}}
	metrics.Read(created)
	return created[0].Value.Uint64()
}

type mishap int

const (
	none mishap = iota
	givingUp
	panicking
	notANumber
)

// walker is a TDF module that takes a random walk at 10 Hz, and toils once a second.
type walker struct {
	kernel.Context
	Drift    tdf.In[float64]
	Out      tdf.Out[float64]
	Steps    int `fmi:"steps,local"`
	random   kernel.Random
	x        float64
	dynamic  bool
	light    bool
	tireless bool // it toils in each step
	mishap   mishap
	at       int
}

func (w *walker) Setup(s *tdf.Setup) {
	if s.SetStep(0.1); w.dynamic {
		s.Pacing()
	}
}

func (w *walker) Process() {
	if w.Steps%10 == 0 && !w.light || w.tireless {
		toil()
		w.Logf("at %v", w.x)
	}
	w.x += w.random.Normal() + w.Drift.Read()
	if w.Steps++; w.Steps == w.at {
		switch w.mishap {
		case givingUp:
			w.Failf("lost at %v", w.x)
		case panicking:
			panic(w.x)
		case notANumber:
			w.x = math.NaN()
		case none:
		}
	}
	w.Out.Write(w.x)
}

// decimator passes on one sample in ten.
type decimator struct {
	In  tdf.In[float64]
	Out tdf.Out[float64]
}

func (d *decimator) Setup(*tdf.Setup) {
	d.In.SetRate(10)
	d.Out.SetDelay(1)
}
func (d *decimator) Process() { d.Out.Write(d.In.At(0)) }

// scribe logs each change of its input.
type scribe struct {
	kernel.Context
	In de.In[float64]
}

func (m *scribe) Setup(s *de.Setup) { s.On(func() { m.Logf("saw %v", m.In.Read()) }, &m.In) }

// stroll is a branch of TDF.
type stroll struct {
	Drift     kernel.In[float64]
	Position  kernel.Out[float64] `fmi:",output"`
	Walker    walker
	Decimator *decimator
	Scribe    *scribe
}

func (s *stroll) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &s.Drift, &s.Walker.Drift)
	if s.Scribe == nil {
		kernel.Connect(w, &s.Walker.Out, &s.Position)
		return
	}
	kernel.Connect(w, &s.Walker.Out, &s.Decimator.In)
	kernel.Connect(w, &s.Decimator.Out, &s.Position, &s.Scribe.In)
}

// sawtooth is a branch of ODE: x rises at the rate 1 + drift, and falls from 0.7 to 0.
type sawtooth struct {
	kernel.Context
	Drift    ode.In[float64]
	Position ode.State[float64] `fmi:",output"`
	Teeth    ode.Held[int]      `fmi:",output"`
	breaksAt int
}

func (m *sawtooth) Setup(s *ode.Setup) {
	s.OnRise(func() float64 { return m.Position.Read() - 0.7 }, func() {
		toil()
		m.Logf("falls at %v", m.Now())
		m.Position.Set(0)
		if m.Teeth.Write(m.Teeth.Read() + 1); m.Teeth.Read() == m.breaksAt {
			panic("a tooth broke")
		}
	})
	s.Every(2.5, func() { m.Logf("is at %v", m.Position.Read()) })
}

func (m *sawtooth) Derive() { m.Position.SetRate(1 + m.Drift.Read()) }

// lowPass is a branch of EN.
type lowPass struct {
	Out    kernel.Out[unit.Voltage] `fmi:",output"`
	source en.VoltageSource
	r      en.Resistor
	c      en.Capacitor
	meter  en.Voltmeter
	// breaksAt is when the source turns to NaN, unless it is zero.
	breaksAt float64
}

func (f *lowPass) Connect(w *kernel.Wiring) {
	f.source.Waveform, f.r.R, f.c.C = rampWave{f.breaksAt}, 1, 0.01
	kernel.Connect(w, &f.source.P, &f.r.P)
	kernel.Connect(w, &f.r.N, &f.c.P, &f.meter.P)
	en.Ground(w, &f.source.N, &f.c.N, &f.meter.N)
	kernel.Connect(w, &f.meter.Out, &f.Out)
}

type rampWave struct{ breaksAt float64 }

func (rampWave) NextCorner(float64) float64 { return math.Inf(1) }
func (rampWave) MaxStep(float64) float64    { return 1 }

func (r rampWave) At(t float64) float64 {
	if r.breaksAt > 0 && t > r.breaksAt {
		return math.NaN()
	}
	if t > 1 && (r.breaksAt == 0 || t < r.breaksAt-1) {
		toil()
	}
	return t
}

// weather changes the drift every three seconds.
type weather struct {
	kernel.Context
	Drift de.Out[float64]
}

func (m *weather) Setup(s *de.Setup) {
	s.Every(3, func() {
		m.Logf("changes")
		m.Drift.Write(m.Drift.Read() + 0.125)
	})
}

type forest struct {
	Weather weather
	Strolls []stroll
	Saws    []sawtooth
}

func (f *forest) Connect(w *kernel.Wiring) {
	for i := range f.Strolls {
		kernel.Connect(w, &f.Weather.Drift, &f.Strolls[i].Drift)
	}
	for i := range f.Saws {
		kernel.Connect(w, &f.Weather.Drift, &f.Saws[i].Drift)
	}
}

// wiredForest also has circuits. A model whose slice of them is empty cannot be saved, as its Waveforms have no known type.
type wiredForest struct {
	forest
	Filters []lowPass
}

func randomForest(r *rand.Rand) any {
	f := &forest{Strolls: make([]stroll, 1+r.IntN(3)), Saws: make([]sawtooth, r.IntN(3))}
	heard, unlucky := r.IntN(3), r.IntN(2) == 0
	for i := range f.Strolls {
		s := &f.Strolls[i]
		if s.Walker.dynamic = r.IntN(4) == 0; heard > r.IntN(2) && !s.Walker.dynamic {
			s.Decimator, s.Scribe = &decimator{}, &scribe{}
		}
		if unlucky {
			s.Walker.mishap, s.Walker.at = mishap(r.IntN(4)), 52+r.IntN(12)
		}
	}
	for i := 0; unlucky && i < len(f.Saws); i++ {
		f.Saws[i].breaksAt = 8 + r.IntN(8)
	}
	filters := make([]lowPass, r.IntN(3))
	for i := 0; unlucky && i < len(filters); i++ {
		filters[i].breaksAt = 5 + 4*r.Float64()
	}
	if len(filters) > 0 {
		return &wiredForest{*f, filters}
	}
	return f
}

type instantMarker struct{ text *strings.Builder }

func (m instantMarker) BeforeInstant()   { m.text.WriteString("instant\n") }
func (instantMarker) AfterInstant() bool { return false }

// chronicle runs a random forest with rollbacks, and returns all that a host can see of it.
func chronicle(t *testing.T, seed uint64) string {
	var text strings.Builder
	r, caller := rand.New(rand.NewPCG(seed, 0)), goroutine()
	options := kernel.Options{Profile: kernel.Profile(r.IntN(2)), Log: func(path, message string) {
		fmt.Fprintln(&text, path, message, goroutine() == caller)
	}}
	if r.IntN(4) == 0 {
		options.Watcher = instantMarker{&text}
	}
	trace := &monitor.Trace{File: filepath.Join(t.TempDir(), "trace.csv"), Probes: []string{[]string{"strolls*", "*", ""}[r.IntN(3)]}}
	if trace.Probes[0] != "" {
		options.Monitors = []kernel.Monitor{trace}
	}
	sim := elaborate(t, randomForest(r), options)
	saved, err := sim.Save(nil)
	must(t, err)
	for step, now, rollbacks := unit.Time(1+r.IntN(3)), unit.Time(0), r.IntN(2); ; {
		now += step
		err := sim.AdvanceTo(now)
		if fmt.Fprintln(&text, "step to", now, err); err == nil {
			for _, v := range sim.Variables() {
				value, _ := sim.Get(v.Name)
				fmt.Fprintln(&text, v.Name, value)
			}
		}
		if err == nil && now == 3 {
			saved, _ = sim.Save(nil)
			if options.Monitors == nil { // A trace's state holds the name of its file.
				fmt.Fprintf(&text, "%x\n", saved)
			}
		}
		if err != nil || now >= 8 {
			if rollbacks--; rollbacks < 0 {
				break
			}
			must(t, sim.Restore(saved))
			now = sim.Now()
		}
	}
	must(t, sim.Close())
	rows, _ := os.ReadFile(trace.File)
	return text.String() + string(rows)
}

func TestBranchesGiveTheSameValuesLogsErrorsAndTracesOnAnyNumberOfCores(t *testing.T) {
	overlapping, failed := 0, 0
	for seed := range uint64(60) {
		useCores(t, 1)
		want := strings.Split(chronicle(t, seed), "\n")
		useCores(t, 2+int(seed%3))
		got := chronicle(t, seed)
		for i, line := range strings.Split(got, "\n") {
			if i >= len(want) || line != want[i] {
				t.Fatalf("seed %d, line %d: %q, but on one core %q", seed, i, line, want[min(i, len(want)-1)])
			}
		}
		overlapping += min(int(overlaps.Load()), 1)
		failed += min(strings.Count(got, "at t ="), 1)
	}
	if overlapping < 20 || failed < 15 {
		t.Errorf("only %d runs had branches overlap, and %d failed", overlapping, failed)
	}
}

func TestHeavyBranchesOverlap(t *testing.T) {
	heard := func() stroll { return stroll{Decimator: &decimator{}, Scribe: &scribe{}} }
	for name, c := range map[string]struct {
		model any
		step  unit.Time
	}{
		"that lag":                   {&forest{Strolls: make([]stroll, 2)}, 1},
		"in the first and only step": {&forest{Strolls: make([]stroll, 2)}, 60},
		"that rest in most steps":    {&forest{Strolls: []stroll{{Walker: walker{tireless: true}}, {Walker: walker{tireless: true}}}}, 0.002},
		"with heard outputs":         {&forest{Strolls: []stroll{heard(), heard()}}, 60},
		"of dynamic TDF":             {&forest{Strolls: []stroll{{Walker: walker{dynamic: true}}, {Walker: walker{dynamic: true}}}}, 1},
		"of EN":                      {&wiredForest{Filters: make([]lowPass, 2)}, 1},
		"of ODE":                     {&forest{Saws: make([]sawtooth, 2)}, 1},
	} {
		useCores(t, 2)
		before := runtime.NumGoroutine()
		sim := start(t, c.model, nil)
		for now := c.step; now <= 60 && overlaps.Load() == 0; now += c.step {
			must(t, sim.AdvanceTo(now))
		}
		if overlaps.Load() == 0 {
			t.Errorf("branches %s never overlapped", name)
		}
		wantGoroutines(t, before)
	}
}

// wantGoroutines allows for a helper that ends just after it has reported.
func wantGoroutines(t *testing.T, most int) {
	t.Helper()
	for deadline := time.Now().Add(10 * time.Second); runtime.NumGoroutine() > most; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%d goroutines are left", runtime.NumGoroutine()-most)
		}
	}
}

func TestLightBranchesStartNoGoroutineUntilTheyGrowHeavy(t *testing.T) {
	useCores(t, 2)
	f := &forest{Strolls: []stroll{{Walker: walker{light: true}}, {Walker: walker{light: true}}}}
	sim, now := start(t, f, nil), unit.Time(0)
	run := func(steps int) {
		for range steps {
			now += 0.5
			must(t, sim.AdvanceTo(now))
		}
	}
	run(100)
	before := goroutinesCreated()
	run(10_000)
	// Each step would start two. A few may come from the collector, or from both branches losing their core at once.
	if created := goroutinesCreated() - before; created > 200 {
		t.Errorf("%d goroutines were started", created)
	}
	wantEqual(t, "allocations", testing.AllocsPerRun(10, func() { run(100) }), 0.0)
	f.Strolls[0].Walker.light, f.Strolls[1].Walker.light = false, false
	if run(200); overlaps.Load() == 0 {
		t.Error("they never overlapped once they were heavy")
	}
}

// holder is a TDF module that can reach anything.
type holder struct {
	Out  tdf.Out[float64]
	own  [4]float64
	held any `fmi:"-"`
}

func (h *holder) Setup(s *tdf.Setup) { s.SetStep(1) }
func (h *holder) Process()           {}

type onlooker struct {
	Out  de.Out[int]
	held any `fmi:"-"`
}

func (*onlooker) Setup(*de.Setup) {}

type holders struct {
	kernel.Context
	A, B, C  holder
	Onlooker onlooker
	event    de.Event
}

func independent(sim *kernel.Sim) (paths string) {
	for _, c := range sim.Root().Slaves() {
		if c.Independent() {
			paths += c.Modules()[0].Path()
		}
	}
	return paths
}

func TestABranchThatSharesMemoryIsNotIndependent(t *testing.T) {
	type link struct{ next any }
	numbers, table := make([]float64, 8), map[int]int{}
	for name, c := range map[string]struct {
		share func(*holders)
		want  string
	}{
		"nothing":                  {func(*holders) {}, "abc"},
		"a text":                   {func(h *holders) { h.A.held, h.B.held = "text", "text" }, "abc"},
		"a plain function":         {func(h *holders) { h.A.held, h.B.held = math.Sin, math.Sin }, "abc"},
		"halves of a slice":        {func(h *holders) { h.A.held, h.B.held = numbers[:4:4], numbers[4:] }, "abc"},
		"a cycle of its own":       {func(h *holders) { h.A.held = &link{&h.A} }, "abc"},
		"room to append":           {func(h *holders) { h.A.held, h.B.held = numbers[:4], numbers[4:] }, ""},
		"a map":                    {func(h *holders) { h.A.held, h.B.held = table, table }, ""},
		"an element, far off":      {func(h *holders) { h.A.held = map[int][]link{1: {{&link{&h.B.own[3]}}}} }, ""},
		"a slice with DE":          {func(h *holders) { h.A.held, h.Onlooker.held = numbers, numbers[7:] }, "bc"},
		"a field that DE reads":    {func(h *holders) { h.Onlooker.held = &h.B.own[1] }, "ac"},
		"a closure":                {func(h *holders) { h.C.held = func() { numbers[0]++ } }, "ab"},
		"a method value":           {func(h *holders) { h.C.held = h.A.Process }, "ab"},
		"an event":                 {func(h *holders) { h.C.held = &h.event }, "ab"},
		"the context of its model": {func(h *holders) { h.C.held = &h.Context }, "ab"},
		"the whole model":          {func(h *holders) { h.C.held = h }, ""},
	} {
		h := &holders{}
		c.share(h)
		wantEqual(t, "sharing "+name+", the independent", independent(start(t, h, nil)), c.want)
	}
}

type pointerSink struct {
	In tdf.In[*int]
}

func (*pointerSink) Setup(s *tdf.Setup) { s.SetStep(1) }
func (*pointerSink) Process()           {}

type gauge struct{ In de.In[float64] }

func (m *gauge) Setup(s *de.Setup) { s.Every(1, func() { m.In.Read() }) }

func TestABranchThatOthersReachThroughANetIsNotIndependent(t *testing.T) {
	type parts struct {
		A, B  holder
		Saw   sawtooth
		Gauge gauge
		Sink  pointerSink
	}
	sim := start(t, wire(func(w *kernel.Wiring, p *parts) {
		kernel.Tie(w, &p.Saw.Drift, 0)
		kernel.Connect(w, &p.Saw.Position, &p.Gauge.In)
		kernel.Tie(w, &p.Sink.In, new(int))
	}), nil)
	wantEqual(t, "the independent", independent(sim), "p.ap.b")
}

func TestALoneBranchIsNotIndependent(t *testing.T) {
	wantEqual(t, "the independent", independent(start(t, &forest{Saws: make([]sawtooth, 1)}, nil)), "")
}

func TestALaggingODEKeepsItsTimes(t *testing.T) {
	f := &forest{Saws: []sawtooth{{}, {breaksAt: 4}}}
	sim := start(t, f, nil)
	must(t, sim.AdvanceTo(2.2))
	wantValue(t, sim, "saws[1].teeth", 3)
	if x := f.Saws[0].Position.Read(); math.Abs(x-0.1) > 1e-12 {
		t.Errorf("x = %v, want 0.1", x)
	}
	wantError(t, sim.AdvanceTo(2.9), "at t = 2.8", "saws[1]: panic at branch_test.go:", "a tooth broke")
}

func TestBranchesKeepTheKernelsPromises(t *testing.T) {
	useCores(t, 2)
	model := func() any {
		return &forest{Strolls: []stroll{{}, {Decimator: &decimator{}, Scribe: &scribe{}}}, Saws: make([]sawtooth, 2)}
	}
	must(t, modeltest.Check(model, modeltest.Trial{Stop: 7, Steps: 7}))
}

func TestAStateOfLaggingODEsServesARunWithProbes(t *testing.T) {
	run := func(probed ...bool) (string, []byte) {
		var state []byte
		trace := &monitor.Trace{Probes: []string{"saws[0].teeth"}}
		for i, on := range probed {
			var options kernel.Options
			if on {
				trace = &monitor.Trace{File: filepath.Join(t.TempDir(), "trace.csv"), Probes: trace.Probes}
				options.Monitors = []kernel.Monitor{trace}
			}
			sim := elaborate(t, &forest{Saws: make([]sawtooth, 2)}, options)
			if state != nil {
				must(t, sim.Restore(state))
			}
			must(t, sim.AdvanceTo(unit.Time(i+1)*1.2))
			state, _ = sim.Save(nil)
			if i == len(probed)-1 {
				x, _ := sim.Get("saws[0].position")
				must(t, sim.Close())
				rows, _ := os.ReadFile(trace.File)
				return fmt.Sprint(x), rows
			}
			must(t, sim.Close())
		}
		return "", nil
	}
	want, _ := run(false, false)
	got, _ := run(true, false)
	wantEqual(t, "x after probes", got, want)
	got, rows := run(false, true)
	wantEqual(t, "x with probes", got, want)
	for line, want := range map[int]string{2: "1.4", 3: "2.1"} {
		at, teeth, _ := strings.Cut(strings.Split(string(rows), "\n")[line], ",")
		seconds, _ := strconv.ParseFloat(at, 64)
		wantEqual(t, "a row of the trace", fmt.Sprintf("%.9g %s", seconds, teeth), fmt.Sprint(want, " ", line))
	}
}
