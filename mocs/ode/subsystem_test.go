package ode_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/fsm"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/mocs/sr"
)

// bench is a model whose modules and connections a test gives.
type bench struct {
	parts   []any
	connect func(*kernel.Wiring) `fmi:"-"`
}

func newBench(connect func(*kernel.Wiring), parts ...any) *bench { return &bench{parts, connect} }
func (b *bench) Connect(w *kernel.Wiring)                        { b.connect(w) }

// plant has the state X, whose rate a test gives.
type plant struct {
	kernel.Context
	In   ode.In[float64]
	X    ode.State[float64]            `fmi:"x,output"`
	rate func(t, x, u float64) float64 `fmi:"-"`
}

func newPlant(x float64, rate func(t, x, u float64) float64) *plant {
	p := &plant{rate: rate}
	p.X.Init(x)
	return p
}

func (p *plant) Derive() { p.X.SetRate(p.rate(float64(p.Now()), p.X.Read(), p.In.Read())) }

// script is DE inside ODE. It runs a test's function whenever its input changes.
type script struct {
	ode.Subsystem
	kernel.Context
	In     de.In[float64]
	Out    de.Out[float64] `fmi:"out,output"`
	Held   de.Out[float64] `fmi:"held,output,discrete"`
	random kernel.Random
	high   bool
	times  []float64
	draws  []uint64
	run    func(*script) `fmi:"-"`
}

func (s *script) Setup(setup *de.Setup) { setup.On(func() { s.run(s) }, &s.In) }

func (s *script) note() { s.times = append(s.times, float64(s.Now())) }

// compare notes when the condition changes.
func (s *script) compare(high bool) {
	if high != s.high {
		s.high = high
		s.note()
	}
}

func loop(p *plant, s *script, back kernel.PortOf[float64]) *bench {
	return newBench(func(w *kernel.Wiring) {
		kernel.Connect(w, &p.X, &s.In)
		kernel.Connect(w, back, &p.In)
	}, p, s)
}

// tally is SR inside ODE. It counts its ticks.
type tally struct {
	ode.Subsystem
	In    sr.In[float64]
	Ticks sr.Out[int]
}

func (c *tally) Setup(s *sr.Setup) { s.On(&c.In) }
func (c *tally) React()            { c.Ticks.Write(c.Ticks.Read() + 1) }

func work(sim simulation, moc, counter string) int {
	i := slices.IndexFunc(sim.Activity(), func(a kernel.Activity) bool { return a.MoC == moc })
	return int(sim.Activity()[i].Counts[counter])
}

func TestRejectedStepsLeaveNoTrace(t *testing.T) {
	// The rate jumps with the time, which the solver finds out only by failing.
	furthest, rejected := 0.0, 0
	p := newPlant(0, func(t, _, _ float64) float64 {
		furthest = max(furthest, t)
		return 1 + 100*float64(int(t)%2)
	})
	s, ticks := &script{run: func(s *script) {
		s.note()
		s.draws = append(s.draws, s.random.Uint64())
		s.Logf("%v", float64(s.Now()))
	}}, &tally{}
	var lines []string
	// A line comes when its step is accepted. If the solver has been beyond that step's end, it has rejected a longer one.
	log := func(_, line string) {
		if furthest > float64(s.Now())+1e-13 {
			rejected++
		}
		lines, furthest = append(lines, line), 0
	}
	sim := start(t, newBench(func(w *kernel.Wiring) {
		kernel.Connect(w, &p.X, &s.In, &ticks.In)
		kernel.Tie(w, &p.In, 0)
	}, p, s, ticks), kernel.Options{Profile: kernel.ProfileCount, Log: log})
	sim.to(4.5)
	near(t, "x", p.X.Read(), 204.5, 1e-3)

	// The last step is only planned, and the host sees the subsystem as if one ended now. The start is the one run more.
	steps := work(sim, "ODE", "steps")
	t.Logf("%d steps, %d of them after a rejection, %d evaluations", steps, rejected, work(sim, "ODE", "evaluations"))
	if rejected < 10 {
		t.Errorf("only %d steps came after a rejection", rejected)
	}
	if len(s.times) != steps+1 || ticks.Ticks.Read() != steps+1 || !slices.IsSorted(s.times) {
		t.Errorf("DE has run %d times and SR %d times in %d steps, at %v", len(s.times), ticks.Ticks.Read(), steps, s.times)
	}
	if len(lines) != steps {
		t.Fatalf("%d lines were logged in %d steps", len(lines), steps)
	}
	for i, line := range lines {
		if line != fmt.Sprint(s.times[i]) {
			t.Fatalf("line %d is of t = %s, want %v", i, line, s.times[i])
		}
	}
	unused := &script{run: func(*script) {}}
	start(t, loop(newPlant(0, nil), unused, &unused.Out), kernel.Options{})
	for i, draw := range s.draws {
		if draw != unused.random.Uint64() {
			t.Fatalf("random numbers were lost before draw %d", i)
		}
	}
}

func TestACrossingThatOnlyTrialPointsMakeIsNotCounted(t *testing.T) {
	// x = 1 - exp(-50 (t - 1)) never gets above 1, but the long step that meets t = 1 overshoots.
	overshoots := 0
	s := &script{run: func(s *script) {
		if s.compare(s.In.Read() > 1.001); s.high {
			overshoots++
		}
	}}
	p := newPlant(0, func(t, x, _ float64) float64 { return 5000 * (level(t > 1) - x) })
	run(t, loop(p, s, &s.Held), 2)
	if overshoots == 0 || len(s.times) > 0 {
		t.Errorf("%d trial points were beyond the threshold, and crossings were counted at %v", overshoots, s.times)
	}
}

func TestAComparatorInsideFindsEveryCrossingOfASine(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, threshold := range []float64{0.5, -0.3, 0.99, 0.9999, -0.99999} {
		omega := math.Pow(10, 6*random.Float64()-2)
		s := &script{high: threshold < 0, run: func(s *script) { s.compare(s.In.Read() > threshold) }}
		source := newSketch(0, 0, func(m *sketch) { m.Y.Write(math.Sin(omega * m.t())) }, nil)
		const periods = 40
		run(t, newBench(func(w *kernel.Wiring) {
			kernel.Connect(w, &source.Y, &s.In)
			kernel.Tie(w, &source.U, 0)
		}, source, s), periods*2*math.Pi/omega)
		if len(s.times) != 2*periods {
			t.Fatalf("%d crossings of %v, want %d", len(s.times), threshold, 2*periods)
		}
		for _, at := range s.times {
			near(t, "the sine at a crossing", math.Sin(omega*at), threshold, 1e-11)
		}
	}
}

func TestAWindowOnARampIsNotJumpedOver(t *testing.T) {
	s := &script{run: func(s *script) { s.compare(700 < s.In.Read() && s.In.Read() < 750) }}
	run(t, loop(newPlant(0, func(_, _, _ float64) float64 { return 1 }), s, &s.Held), 1e4)
	if len(s.times) != 2 {
		t.Fatalf("the window was seen at %v", s.times)
	}
	near(t, "the entry", s.times[0], 700, 1e-9)
	near(t, "the exit", s.times[1], 750, 1e-9)
}

func TestAFunctionInsideIsPartOfTheEquations(t *testing.T) {
	for _, stiffness := range []float64{1, 1e7} { // x' = -k (x³ - cos³ t) - sin t
		newModel := func() (*plant, *bench) {
			s := &script{run: func(s *script) { s.Out.Write(math.Pow(s.In.Read(), 3)) }}
			p := newPlant(3, func(t, _, cube float64) float64 { return -stiffness*(cube-math.Pow(2+math.Cos(t), 3)) - math.Sin(t) })
			return p, loop(p, s, &s.Out)
		}
		p, model := newModel()
		run(t, model, 2)
		near(t, "x", p.X.Read(), 2+math.Cos(2), 1e-6)
		check(t, 0.5, func() any {
			_, model := newModel()
			return model
		})
	}
}

func TestAnAlgebraicLoopThroughASubsystemIsSolved(t *testing.T) {
	s, line := &script{run: func(s *script) { s.Out.Write(math.Cos(s.In.Read())) }}, &affine{gain: 1}
	run(t, newBench(func(w *kernel.Wiring) {
		kernel.Connect(w, &s.Out, &line.In)
		kernel.Connect(w, &line.Out, &s.In)
	}, line, s), 1)
	near(t, "the fixed point of the cosine", line.Out.Read(), 0.7390851332151607, 1e-9)
}

type relayInODE struct {
	ode.Subsystem
	relay
}

type relay struct {
	In   fsm.In[float64]
	Out  fsm.Out[float64]
	Mode fsm.Mode[string] `fmi:"mode,output"`
}

func (r *relay) Setup(s *fsm.Setup) {
	up, down := s.State("up").Entry(func() { r.Out.Write(1) }), s.State("down").Entry(func() { r.Out.Write(-1) })
	up.To(down).WhenAbove(func() float64 { return r.In.Read() - 0.5 })
	down.To(up).WhenBelow(func() float64 { return r.In.Read() + 0.5 })
}

func TestARelayInsideSwitchesAtItsThresholds(t *testing.T) {
	follow := func(_, x, u float64) float64 { return u - x }
	hysteresis := func(s *script) {
		s.high = s.In.Read() > 0.5 || s.high && s.In.Read() >= -0.5
		s.Held.Write(1 - 2*level(s.high))
	}
	for name, newModel := range map[string]func() any{
		"DE": func() any {
			s := &script{run: hysteresis}
			return loop(newPlant(0, follow), s, &s.Held)
		},
		"FSM": func() any {
			p, r := newPlant(0, follow), &relayInODE{}
			return newBench(func(w *kernel.Wiring) {
				kernel.Connect(w, &p.X, &r.In)
				kernel.Connect(w, &r.Out, &p.In)
			}, p, r)
		},
	} {
		model := newModel()
		run(t, model, math.Log(2)+10*math.Log(3)+0.4)
		near(t, name+": x", model.(*bench).parts[0].(*plant).X.Read(), 1.5*math.Exp(-0.4)-1, 1e-6)
		check(t, 4, newModel)
	}
}

// sampledLaw is a sampled controller inside ODE. Nothing in it waits for its input.
type sampledLaw struct {
	ode.Subsystem
	In  de.In[float64]
	Out de.Out[float64]
}

func (s *sampledLaw) Setup(setup *de.Setup) { setup.Every(0.25, func() { s.Out.Write(-s.In.Read()) }) }

func TestASampledControllerInsideGivesTheDifferenceEquation(t *testing.T) {
	newModel := func() any {
		p, s := newPlant(1, func(_, _, u float64) float64 { return u }), &sampledLaw{}
		return newBench(func(w *kernel.Wiring) {
			kernel.Connect(w, &p.X, &s.In)
			kernel.Connect(w, &s.Out, &p.In)
		}, p, s)
	}
	model := newModel()
	run(t, model, 2.75)
	near(t, "x", model.(*bench).parts[0].(*plant).X.Read(), math.Pow(0.75, 10), 1e-12)
	check(t, 2, newModel)
}

type nestedPlant struct {
	ode.Subsystem
	plant
}

func TestALoopThroughASolverInsideConvergesWithTheTolerance(t *testing.T) {
	for _, tolerance := range []float64{1e-4, 1e-6, 1e-8} {
		outer := newPlant(1, func(_, _, v float64) float64 { return v })
		inner := &nestedPlant{plant: plant{rate: func(_, _, x float64) float64 { return -x }}}
		start(t, newBench(func(w *kernel.Wiring) {
			kernel.Connect(w, &outer.X, &inner.In)
			kernel.Connect(w, &inner.X, &outer.In)
		}, outer, inner), kernel.Options{Tolerance: tolerance}).to(6)
		t.Logf("tolerance %g: off by %.1e", tolerance, math.Hypot(outer.X.Read()-math.Cos(6), inner.X.Read()+math.Sin(6)))
		near(t, "x", outer.X.Read(), math.Cos(6), 30*tolerance)
		near(t, "v", inner.X.Read(), -math.Sin(6), 30*tolerance)
	}
}

// lowPass is a circuit inside ODE, with a time constant of 1 s.
type lowPass struct {
	ode.Subsystem
	source en.DrivenVoltage
	r      en.Resistor
	c      en.Capacitor
	meter  en.Voltmeter
}

func newLowPass() *lowPass { return &lowPass{r: en.Resistor{R: 1e3}, c: en.Capacitor{C: 1e-3}} }

func (f *lowPass) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &f.source.P, &f.r.P)
	kernel.Connect(w, &f.r.N, &f.c.P, &f.meter.P)
	en.Ground(w, &f.source.N, &f.c.N, &f.meter.N)
}

type voltIntegrator struct {
	In ode.In[unit.Voltage]
	X  ode.State[unit.Voltage] `fmi:"x,output"`
}

func (i *voltIntegrator) Derive() { i.X.SetRate(1 - float64(i.In.Read())) }

func TestACircuitInsideClosesALoopWithAnODE(t *testing.T) {
	newModel := func() any {
		i, f := &voltIntegrator{}, newLowPass()
		return newBench(func(w *kernel.Wiring) {
			kernel.Connect(w, &i.X, &f.source.In)
			kernel.Connect(w, &f.meter.Out, &i.In)
		}, i, f)
	}
	model := newModel()
	run(t, model, 3)
	omega := math.Sqrt(3) / 2 // v'' + v' + v = 1
	near(t, "v", float64(model.(*bench).parts[0].(*voltIntegrator).In.Read()), 1-math.Exp(-1.5)*(math.Cos(3*omega)+math.Sin(3*omega)/(2*omega)), 1e-6)
	check(t, 0.2, newModel)
}

func TestTwoCircuitsAreJoinedThroughTheirSubsystems(t *testing.T) {
	first, second, i := newLowPass(), newLowPass(), &voltIntegrator{}
	run(t, newBench(func(w *kernel.Wiring) {
		kernel.Tie(w, &first.source.In, 1)
		kernel.Connect(w, &first.meter.Out, &second.source.In)
		kernel.Connect(w, &second.meter.Out, &i.In)
	}, first, second, i), 2)
	near(t, "the integral of (1 + t) exp(-t)", float64(i.X.Read()), 2-4*math.Exp(-2), 2e-6)
}

type nestedSketch struct {
	ode.Subsystem
	sketch
}

func TestAPulseOfASolverInsideIsNotJumpedOver(t *testing.T) {
	inner := &nestedSketch{sketch: sketch{
		derive: func(m *sketch) { m.Y.Write(level(100 <= m.t() && m.t() < 105)) },
		setup:  func(_ *sketch, s *ode.Setup) { s.At(nil, 100, 105) },
	}}
	outer, rest := newPlant(0, func(_, _, u float64) float64 { return u }), newPlant(0, func(_, _, _ float64) float64 { return 0 })
	run(t, newBench(func(w *kernel.Wiring) {
		kernel.Connect(w, &rest.X, &inner.U, &rest.In)
		kernel.Connect(w, &inner.Y, &outer.In)
	}, outer, inner, rest), 1000)
	near(t, "the area", outer.X.Read(), 5, 1e-5)
}
