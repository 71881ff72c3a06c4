package ode_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/mocs/sr"
)

// A pulse goes through a stage of each level on its way in, and through another on its way out.
// An ODE stage is a lag. A DE stage compares with a half and delays; an SR stage compares with a half in its ticks.

type stage interface {
	ends() (in, out kernel.PortOf[float64])
}

type lagStage struct {
	In  ode.In[float64]
	X   ode.State[float64] `fmi:",local,nominal=1"`
	tau float64
}

func (s *lagStage) ends() (in, out kernel.PortOf[float64]) { return &s.In, &s.X }
func (s *lagStage) Derive()                                { s.X.SetRate((s.In.Read() - s.X.Read()) / s.tau) }

// edgeStage makes a continuous signal one that DE and SR can wait for.
type edgeStage struct {
	In  ode.In[float64]
	Out ode.Held[float64]
}

func (s *edgeStage) ends() (in, out kernel.PortOf[float64]) { return &s.In, &s.Out }

func (s *edgeStage) Setup(setup *ode.Setup) {
	excess := func() float64 { return s.In.Read() - 0.5 }
	setup.OnRise(excess, func() { s.Out.Write(1) })
	setup.OnFall(excess, func() { s.Out.Write(0) })
}

func level(high bool) float64 {
	if high {
		return 1
	}
	return 0
}

type delayStage struct {
	In    de.In[float64]
	Out   de.Out[float64]
	delay unit.Time
	high  bool
	due   de.Event
}

func (s *delayStage) ends() (in, out kernel.PortOf[float64]) { return &s.In, &s.Out }

func (s *delayStage) Setup(setup *de.Setup) {
	setup.On(func() {
		if high := s.In.Read() > 0.5; high != s.high {
			s.high = high
			s.due.NotifyAfter(s.delay)
		}
	}, &s.In)
	setup.On(func() { s.Out.Write(level(s.high)) }, &s.due)
}

// tickStage ticks periodically, or when its input changes.
type tickStage struct {
	In     sr.In[float64]
	Out    sr.Out[float64]
	period unit.Time
	onIn   bool
}

func (s *tickStage) ends() (in, out kernel.PortOf[float64]) { return &s.In, &s.Out }
func (s *tickStage) React()                                 { s.Out.Write(level(s.In.Read() > 0.5)) }

func (s *tickStage) Setup(setup *sr.Setup) {
	if s.onIn {
		setup.On(&s.In)
	} else {
		setup.Every(s.period)
	}
}

type series struct {
	In     kernel.In[float64]
	Out    kernel.Out[float64]
	stages []stage
}

func (c *series) ends() (in, out kernel.PortOf[float64]) { return &c.In, &c.Out }

func (c *series) Connect(w *kernel.Wiring) {
	var last kernel.PortOf[float64] = &c.In
	for _, s := range c.stages {
		in, out := s.ends()
		kernel.Connect(w, last, in)
		last = out
	}
	kernel.Connect(w, last, &c.Out)
}

type (
	seriesInODE struct {
		ode.Subsystem
		series
	}
	seriesInDE struct {
		de.Subsystem
		series
	}
	seriesInSR struct {
		sr.Subsystem
		series
	}
)

// A waveform is a sum of steps, up and down in turn, that has gone through lags.
type waveform struct{ edges, taus []float64 }

func (w waveform) at(t float64) (value float64) {
	for i, edge := range w.edges {
		if t <= edge {
			break
		}
		response := 1.0
		for _, tau := range w.taus {
			weight := 1.0
			for _, other := range w.taus {
				if other != tau {
					weight *= tau / (tau - other)
				}
			}
			response -= weight * math.Exp((edge-t)/tau)
		}
		value += response * float64(1-2*(i%2))
	}
	return value
}

// compared returns the waveform's comparison with a half, each edge of it moved.
func (w waveform) compared(move func(float64) float64) waveform {
	edges := slices.Clone(w.edges)
	for i, low := range w.edges {
		high := low + pulseWidth
		for range 60 {
			if middle := (low + high) / 2; (w.at(middle) > 0.5) == (i == 0) {
				high = middle
			} else {
				low = middle
			}
		}
		edges[i] = move(high)
	}
	return waveform{edges: edges}
}

const pulseStart, pulseWidth, pulseEnd = 0.1, 1.0, 2.5

// nest builds the levels from depth on, and takes the waveform through them.
func nest(levels []string, depth int, w *waveform) series {
	var c series
	shift := func(by float64) { *w = w.compared(func(t float64) float64 { return t + by }) }
	innermost, period := depth == len(levels)-1, [...]float64{0.0371, 0.0233, 0.0119}[depth]
	tick := func() { *w = w.compared(func(t float64) float64 { return period * math.Ceil(t/period-1e-9) }) }
	add := func(size float64, first bool) {
		switch levels[depth] {
		case "ODE":
			c.stages, w.taus = append(c.stages, &lagStage{tau: size}), append(w.taus, size)
		case "DE":
			c.stages = append(c.stages, &delayStage{delay: unit.Time(size)})
			shift(size)
		case "SR":
			c.stages = append(c.stages, &tickStage{period: unit.Time(period), onIn: innermost && first})
			if innermost {
				shift(0)
			} else {
				tick()
			}
		}
	}
	add(0.05+0.021*float64(depth), true)
	if !innermost {
		inner := nest(levels, depth+1, w)
		c.stages = append(c.stages, map[string]stage{
			"ODE": &seriesInODE{series: inner}, "DE": &seriesInDE{series: inner}, "SR": &seriesInSR{series: inner},
		}[levels[depth]])
		add(0.061+0.023*float64(depth), false)
	}
	if levels[depth] == "ODE" && (depth == 0 || levels[depth-1] != "ODE") {
		c.stages = append(c.stages, &edgeStage{})
		shift(0)
	}
	return c
}

// pulser sends the pulse, and notes when its edges come back.
type pulser struct {
	kernel.Context
	Out   de.Out[float64]
	Back  de.In[float64]
	Times [2]float64 `fmi:",output"`
	Edges int32      `fmi:",output"`
	flip  de.Event
}

func (p *pulser) Setup(s *de.Setup) {
	p.flip.NotifyAfter(pulseStart)
	s.On(func() {
		if p.Out.Write(1 - p.Out.Read()); p.Out.Read() == 0 {
			p.flip.NotifyAfter(pulseWidth)
		}
	}, &p.flip)
	s.On(func() {
		if p.Now() > 0 {
			p.Times[p.Edges%2] = float64(p.Now())
			p.Edges++
		}
	}, &p.Back)
}

type pulseBench struct {
	pulser pulser
	series series
}

func (b *pulseBench) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &b.pulser.Out, &b.series.In)
	kernel.Connect(w, &b.series.Out, &b.pulser.Back)
}

func newPulseBench(levels []string) (bench *pulseBench, edges []float64) {
	w := waveform{edges: []float64{pulseStart, pulseStart + pulseWidth}}
	bench = &pulseBench{series: nest(levels, 0, &w)}
	return bench, w.edges
}

func eachNesting(t *testing.T, test func(t *testing.T, levels []string)) {
	mocs := []string{"ODE", "DE", "SR"}
	for _, outer := range mocs {
		for _, middle := range mocs {
			for _, inner := range append([]string{""}, mocs...) {
				levels := strings.Fields(outer + " " + middle + " " + inner)
				t.Run(strings.Join(levels, "_"), func(t *testing.T) { test(t, levels) })
			}
		}
	}
}

func TestEveryNestingPassesAPulseAtTheTimesOfTheClosedForm(t *testing.T) {
	eachNesting(t, func(t *testing.T, levels []string) {
		bench, want := newPulseBench(levels)
		run(t, bench, pulseEnd)
		if bench.pulser.Edges != 2 {
			t.Fatalf("%d edges came back, at %v; want them at %v", bench.pulser.Edges, bench.pulser.Times, want)
		}
		for i, got := range bench.pulser.Times {
			t.Logf("edge %d is off by %.1e of its time", i, math.Abs(got/want[i]-1))
			near(t, "the time of an edge", got, want[i], 1e-6*want[i])
		}
	})
}

func TestEveryNestingKeepsThePromises(t *testing.T) {
	eachNesting(t, func(t *testing.T, levels []string) {
		err := modeltest.Check(func() any {
			bench, _ := newPulseBench(levels)
			return bench
		}, modeltest.Trial{Stop: 0.7, Steps: 7, Options: kernel.Options{Tolerance: 1e-3}})
		if err != nil {
			t.Error(err)
		}
	})
}
