package tdf_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/kernel/monitor"
	"github.com/fmugen/fmugen/mocs/lsf"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/mocs/tdf"
	"github.com/fmugen/fmugen/mocs/tdf/blocks"
)

// repeater passes each change on at once, and otherwise samples at intervals that double.
type repeater struct {
	In     tdf.In[float64]
	Out    tdf.Out[float64]
	wait   unit.Time
	timing *tdf.Timing
	pacing *tdf.Pacing
}

func (r *repeater) Setup(s *tdf.Setup) {
	s.SetStep(1)
	r.timing, r.pacing = s.Timing(), s.Pacing(&r.In)
}

func (r *repeater) Process() {
	if r.wait *= 2; r.wait == 0 || r.timing.Woken() {
		r.wait = 0.25
	}
	r.Out.Write(r.In.Read())
	r.pacing.NextAfter(r.wait)
	r.pacing.NextOnChange()
}

type lag struct {
	In ode.In[float64]
	X  ode.State[float64]
}

func (l *lag) Derive() { l.X.SetRate(l.In.Read() - l.X.Read()) }

// lags has 1/(s + 1) in two MoCs, and an integrator.
type lags struct {
	U                  kernel.In[float64]
	ODE, LSF, Integral kernel.Out[float64]
	Repeater           repeater
	Lag                lag
	Filter             lsf.TransferFunction[float64]
	PID                blocks.PID[float64, float64]
}

func newLags() any {
	return &lags{Filter: lsf.TransferFunction[float64]{Num: []float64{1}, Den: []float64{1, 1}}, PID: blocks.PID[float64, float64]{Ki: 1}}
}

func (m *lags) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &m.U, &m.Repeater.In)
	kernel.Connect(w, &m.Repeater.Out, &m.Lag.In, &m.Filter.In, &m.PID.In)
	kernel.Connect(w, &m.Lag.X, &m.ODE)
	kernel.Connect(w, &m.Filter.Out, &m.LSF)
	kernel.Connect(w, &m.PID.Out, &m.Integral)
}

func TestSlavesAndControllersFollowAChangingStep(t *testing.T) {
	// A probe of the input and of a sample that it starts must never see the two differ.
	agree := monitor.Always("relayed", monitor.Where(func(v []float64) bool { return v[0] == v[1] }, "u", "repeater.out"))
	crossing := &monitor.Threshold{Probes: []string{"filter.out"}, Level: 0.99}
	sim := start(t, newLags(), kernel.Options{Monitors: []kernel.Monitor{agree, crossing}})
	for _, edge := range []struct{ at, from, to, area float64 }{{0.75, 0, 1, 0}, {100, 1, 3, 99.25}} { // The first is at a timed activation.
		advance(t, sim, unit.Time(edge.at))
		set(t, sim, "u", edge.to)
		for _, since := range []float64{0, 0.25, 0.75, 1.75, 3.75, 7.75} {
			advance(t, sim, unit.Time(edge.at+since))
			want := edge.to + (edge.from-edge.to)*math.Exp(-since)
			for _, name := range []string{"ode", "lsf"} {
				if got := get[float64](t, sim, name); math.Abs(got-want) > 1e-4 {
					t.Errorf("%v s after the edge at %v s, %s = %v, want %v", since, edge.at, name, got, want)
				}
			}
			if got := get[float64](t, sim, "integral"); got != edge.area+edge.to*since {
				t.Errorf("%v s after the edge at %v s, the integral is %v", since, edge.at, got)
			}
		}
	}
	if err := sim.Close(); err != nil {
		t.Error(err)
	}
	if got := crossing.Crossings(); len(got) != 1 || got[0].Time != 0.75+7.75 {
		t.Errorf("the crossings are %v, want one at the sample of 8.5 s", got)
	}
	if err := modeltest.Check(newLags, modeltest.Trial{Stop: 15}); err != nil {
		t.Error(err)
	}
}

// chopper is 1 for the first fifth of each second, and runs only at its edges.
type chopper struct {
	Out    tdf.Out[float64]
	high   bool
	pacing *tdf.Pacing
}

func (c *chopper) Setup(s *tdf.Setup) {
	s.SetStep(1)
	c.pacing = s.Pacing()
}

func (c *chopper) Process() {
	if c.high = !c.high; c.high {
		c.Out.Write(1)
		c.pacing.NextAfter(0.2)
	} else {
		c.pacing.NextAfter(0.8)
	}
}

// chopped integrates the chopper's output, directly and behind a bridge.
type chopped struct {
	Lines, Edges    kernel.Out[float64]
	Chopper         chopper
	Bridge          blocks.Bridge[float64]
	Direct, Bridged lsf.TransferFunction[float64]
}

func (m *chopped) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &m.Chopper.Out, &m.Direct.In, &m.Bridge.In)
	kernel.Connect(w, &m.Bridge.Out, &m.Bridged.In)
	kernel.Connect(w, &m.Direct.Out, &m.Lines)
	kernel.Connect(w, &m.Bridged.Out, &m.Edges)
}

func TestANetworkSeesLinesBetweenSamplesAndEdgesBehindABridge(t *testing.T) {
	one, s := []float64{1}, []float64{1, 0}
	sim := start(t, &chopped{Direct: lsf.TransferFunction[float64]{Num: one, Den: s}, Bridged: lsf.TransferFunction[float64]{Num: one, Den: s}}, kernel.Options{})
	advance(t, sim, 10)
	for name, want := range map[string]float64{"lines": 5, "edges": 2} {
		if got := get[float64](t, sim, name); math.Abs(got-want) > 1e-9 {
			t.Errorf("%s = %v, want %v", name, got, want)
		}
	}
}
