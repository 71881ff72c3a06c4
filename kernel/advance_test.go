package kernel_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

func wantOneSampleInEachStep(t *testing.T, sim *kernel.Sim, m *sampler, steps int, summed bool) {
	t.Helper()
	origin := sim.Now()
	for n, now := 1, origin; n <= steps; n++ {
		if now += m.Period; !summed {
			now = origin + unit.Time(n)*m.Period
		}
		for again := true; again; again = sim.Paused() {
			if err := sim.AdvanceTo(now); err != nil {
				t.Fatal(err)
			}
		}
		if got := m.Count.Read(); got != n {
			t.Fatalf("%d samples after step %d, at %v", got, n, now)
		}
	}
}

func TestASamplerFiresOnceInEachOfAMillionSteps(t *testing.T) {
	for _, period := range []unit.Time{0.04, 1.0 / 60} {
		for _, origin := range []unit.Time{0, 1234.5678, -10000.1} {
			for _, summed := range []bool{false, true} {
				t.Run(fmt.Sprintf("%v from %v, summed %v", period, origin, summed), func(t *testing.T) {
					t.Parallel()
					m := &sampler{Period: period}
					wantOneSampleInEachStep(t, elaborate(t, m, kernel.Options{Start: origin}), m, 1_000_000, summed)
				})
			}
		}
	}
}

func TestASamplerKeepsInStepAtAnyScale(t *testing.T) {
	for _, c := range []struct{ period, origin unit.Time }{
		{1e-12, 0}, {math.Pi * 1e-12, 0}, {math.Pi / 100, -1}, {math.E, 1e6}, {0.04, 315576000}, {1.0 / 60, -315576000}, {86400, 0},
	} {
		for _, summed := range []bool{false, true} {
			m := &sampler{Period: c.period}
			wantOneSampleInEachStep(t, elaborate(t, m, kernel.Options{Start: c.origin}), m, 3653, summed)
		}
	}
}

type pauser struct{}

func (pauser) BeforeInstant()     {}
func (pauser) AfterInstant() bool { return true }

func TestAStepThatResumesAfterAPauseKeepsItsSlack(t *testing.T) {
	m := &struct{ Sampler, Between sampler }{sampler{Period: 0.04}, sampler{Period: 0.02}}
	wantOneSampleInEachStep(t, elaborate(t, m, kernel.Options{Watcher: pauser{}}), &m.Sampler, 50_000, true)
}

func TestASolverWithoutInstantsDoesNotDelayASampler(t *testing.T) {
	m := &struct {
		Sampler sampler
		Ramp    ramp
	}{Sampler: sampler{Period: 0.04}}
	wantOneSampleInEachStep(t, elaborate(t, m, kernel.Options{}), &m.Sampler, 50_000, true)
}

func TestAnEventClearlyAfterTheTargetWaits(t *testing.T) {
	m := &sampler{Period: 1}
	must(t, start(t, m, nil).AdvanceTo(1-1e-12))
	wantEqual(t, "count", m.Count.Read(), 0)
}

func TestBadTargetsAreRefusedWithoutHarm(t *testing.T) {
	m := &sampler{Period: 1}
	sim := start(t, m, nil)
	must(t, sim.AdvanceTo(2))
	wantError(t, sim.AdvanceTo(1), "cannot go back from 2 s to 1 s")
	for _, target := range []float64{math.NaN(), math.Inf(1), -1e18} {
		wantError(t, sim.AdvanceTo(unit.Time(target)), "out of range")
	}
	must(t, sim.AdvanceTo(unit.Time(math.Nextafter(2, 0))))
	must(t, sim.AdvanceTo(3))
	wantEqual(t, "count", m.Count.Read(), 3)
}

// recorder notes the count on both sides of each instant, and pauses when it is even.
type recorder struct {
	sim   *kernel.Sim
	model *sampler
	log   []string
}

func (r *recorder) BeforeInstant() {
	r.log = append(r.log, fmt.Sprint(r.sim.Now(), ": ", r.model.Count.Read()))
}

func (r *recorder) AfterInstant() bool {
	r.log[len(r.log)-1] += fmt.Sprint(" to ", r.model.Count.Read())
	return r.model.Count.Read()%2 == 0
}

func TestAWatcherSeesEachInstantAndPauses(t *testing.T) {
	r := &recorder{model: &sampler{Period: 1}}
	r.sim = elaborate(t, r.model, kernel.Options{Watcher: r})
	for _, want := range []unit.Time{0, 2, 4} {
		must(t, r.sim.AdvanceTo(4))
		wantEqual(t, "now", r.sim.Now(), want)
		wantEqual(t, "paused", r.sim.Paused(), want < 4)
	}
	wantEqual(t, "log", r.log, []string{"0 s: 0 to 0", "1 s: 0 to 1", "2 s: 1 to 2", "3 s: 2 to 3", "4 s: 3 to 4"})
}

func TestNextEventIsTheEarliestThatWakesTheWriterOfAnOutput(t *testing.T) {
	type besideAClock struct {
		scripted
		Inner de.Clock
		Mode  int `fmi:"mode,output"` // A process may hear the input, which makes Out continuous.
	}
	for name, setup := range map[string]func(*scripted, *de.Setup){
		"static": func(m *scripted, s *de.Setup) {
			s.On(func() { m.Out.Write(1) }, &m.Event)
			m.Event.NotifyAfter(0.3)
		},
		"next trigger": func(m *scripted, s *de.Setup) {
			var p *de.Process
			p = s.Process(func() {
				if m.Now() == 0 {
					p.NextAfter(0.3)
				}
			})
			m.Event.NotifyAfter(0.2) // Nobody hears it.
		},
	} {
		sim := start(t, &besideAClock{scripted: scripted{setup: setup}, Inner: de.Clock{Period: 0.01}}, nil)
		next, found := sim.NextEvent()
		wantEqual(t, name, []any{next, found}, []any{unit.Time(0.3), true})
		must(t, sim.AdvanceTo(0.3))
		_, found = sim.NextEvent()
		wantEqual(t, name+": found after the last", found, false)
	}
	next, _ := start(t, &graph{plan: []nodePlan{{periodic, 0, 0}, {onBoth, 3, 3}}}, nil).NextEvent()
	wantEqual(t, "for a plain output", next, unit.Time(0.1))
}

func TestAStoppedModelRunsNoFurther(t *testing.T) {
	sim := start(t, &scripted{setup: func(m *scripted, s *de.Setup) {
		m.Event.NotifyAfter(2)
		s.StopOn(&m.Event)
		s.On(func() { m.Out.Write(m.Out.Read() + 1) }, &m.Event, &m.In)
	}}, nil)
	must(t, sim.AdvanceTo(5))
	must(t, sim.Set("in", 1))
	must(t, sim.AdvanceTo(6))
	wantEqual(t, "stopped at", []any{sim.Stopped(), sim.Now()}, []any{true, unit.Time(2)})
	wantValue(t, sim, "out", 2.0)
}

// hosted has all that an FMU's step touches.
type hosted struct {
	Gain  float64   `fmi:"gain,tunable"`
	Twice float64   `fmi:"twice,calculated"`
	Last  []float64 `fmi:"last,output,size=3"`
	Noise kernel.Random
	U     de.In[float64]
	Y     de.Out[float64]
}

func (m *hosted) Calculate() { m.Twice = 2 * m.Gain }

func (m *hosted) Setup(s *de.Setup) {
	s.Every(1e-3, func() {
		m.Last[0] = m.Noise.Normal() + m.Noise.Float64() + m.Noise.Exponential() + float64(m.Noise.IntN(3))
		m.Y.Write(m.Twice * m.U.Read())
	})
}

func TestSettingSteppingAndGettingAllocateNothing(t *testing.T) {
	sim := start(t, &hosted{}, nil)
	gain, u, y := variable(t, sim, "gain"), variable(t, sim, "u"), variable(t, sim, "y")
	n := 0.0
	allocations := testing.AllocsPerRun(100, func() {
		n++
		gain.SetBits(0, math.Float64bits(n))
		u.SetBits(0, math.Float64bits(n))
		if err := sim.AdvanceTo(unit.Time(n * 1e-3)); err != nil || math.Float64frombits(y.Bits(0)) != 2*n*n {
			t.Fatalf("step %v: y = %v, error %v", n, math.Float64frombits(y.Bits(0)), err)
		}
	})
	wantEqual(t, "allocations", allocations, 0.0)
}

// BenchmarkSetStepGet is what one step of an FMU costs in Go, for a sampled first-order lag.
func BenchmarkSetStepGet(b *testing.B) {
	sim := start(b, &scripted{setup: func(m *scripted, s *de.Setup) {
		s.Every(1e-3, func() { m.Out.Write(m.Out.Read() + 0.01*(m.In.Read()-m.Out.Read())) })
	}}, nil)
	in, out := variable(b, sim, "in"), variable(b, sim, "out")
	for n := 1; b.Loop(); n++ {
		in.SetBits(0, math.Float64bits(float64(n)))
		if err := sim.AdvanceTo(unit.Time(n) * 1e-3); err != nil {
			b.Fatal(err)
		}
		out.Bits(0)
	}
}
