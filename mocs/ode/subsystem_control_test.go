package ode_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/mocs/sr"
)

// meter integrates gain × In, and tells its own time and a random number from its start.
type meter struct {
	kernel.Context
	Gain   float64 `fmi:"gain,tunable"`
	In     ode.In[float64]
	X      ode.State[float64] `fmi:"x,output"`
	Clock  ode.Out[float64]   `fmi:"clock,output"`
	Draw   ode.Held[float64]  `fmi:"draw,output"`
	random kernel.Random
	slope  float64
}

func (m *meter) Calculate()         { m.slope = m.Gain }
func (m *meter) Setup(s *ode.Setup) { s.OnStart(func() { m.Draw.Write(m.random.Float64()) }) }

func (m *meter) Derive() {
	m.X.SetRate(m.slope * m.In.Read())
	m.Clock.Write(float64(m.Now()))
}

type controlled interface {
	Pause()
	Resume()
	Reset()
}

type (
	meterInDE struct {
		de.Subsystem
		meter
	}
	meterInODE struct {
		ode.Subsystem
		meter
	}
)

// foreman pauses a meter at 1 s, resumes it at 2 s and resets it at 4 s. It looks at the meter before each order.
type foreman struct {
	Clock   de.In[float64]
	worker  controlled
	seconds int
}

func (f *foreman) Setup(s *de.Setup) {
	s.Every(1, func() {
		f.Clock.Read()
		switch f.seconds++; f.seconds {
		case 1:
			f.worker.Pause()
		case 2:
			f.worker.Resume()
		case 4:
			f.worker.Reset()
		}
	})
}

// newWorks feeds a meter with 1 under DE, and with the time under ODE.
func newWorks(host string) *bench {
	inDE, inODE := &meterInDE{meter: meter{Gain: 1}}, &meterInODE{meter: meter{Gain: 1}}
	if host == "DE" {
		f := &foreman{worker: inDE}
		return newBench(func(w *kernel.Wiring) {
			kernel.Tie(w, &inDE.In, 1)
			kernel.Connect(w, &inDE.Clock, &f.Clock)
		}, inDE, f)
	}
	f, ramp := &foreman{worker: inODE}, newPlant(0, func(_, _, _ float64) float64 { return 1 })
	return newBench(func(w *kernel.Wiring) {
		kernel.Connect(w, &ramp.X, &inODE.In, &ramp.In)
		kernel.Connect(w, &inODE.Clock, &f.Clock)
	}, inODE, f, ramp)
}

func (s simulation) number(name string) float64 {
	s.t.Helper()
	value, err := s.Get(name)
	if err != nil {
		s.t.Fatal(err)
	}
	return value.(float64)
}

func TestPauseResumeResetAndTuning(t *testing.T) {
	for host, area := range map[string]func(from, to float64) float64{
		"DE":  func(from, to float64) float64 { return to - from },
		"ODE": func(from, to float64) float64 { return (to*to - from*from) / 2 },
	} {
		t.Run(host, func(t *testing.T) {
			sim := run(t, newWorks(host), 0)
			draw := sim.number("parts[0].draw")
			for _, want := range []struct{ time, clock, x float64 }{
				{0.5, 0.5, area(0, 0.5)},
				{1.5, 1, area(0, 1)},
				{2.5, 1.5, area(0, 1) + area(2, 2.5)},
				{3.5, 2.5, area(0, 1) + area(2, 2.5) + 3*area(2.5, 3.5)},
				{4.5, 0.5, 3 * area(4, 4.5)},
			} {
				if sim.to(want.time); want.time == 2.5 {
					sim.set("parts[0].gain", 3.0)
				}
				near(t, "the clock inside", sim.number("parts[0].clock"), want.clock, 1e-12)
				near(t, "x", sim.number("parts[0].x"), want.x, 1e-9)
				if got := sim.number("parts[0].draw"); got != draw || got == 0 {
					t.Errorf("at %v s the first random number is %v, and it was %v", want.time, got, draw)
				}
			}
			if err := checkOnce(4.5, func() any { return newWorks(host) }); err != nil {
				t.Error(err)
			}
		})
	}
}

// starter lets a subsystem run from when its own ramp passes 2.
type starter struct {
	X     ode.State[float64]
	meter meterInODE
}

func (s *starter) Derive()                  { s.X.SetRate(1) }
func (s *starter) Connect(w *kernel.Wiring) { kernel.Connect(w, &s.X, &s.meter.In) }

func (s *starter) Setup(setup *ode.Setup) {
	s.meter.Pause()
	setup.OnRise(func() float64 { return s.X.Read() - 2 }, s.meter.Resume)
}

func TestAHandlerStartsASubsystemThatWasPausedBeforeTheRun(t *testing.T) {
	sim := run(t, &starter{meter: meterInODE{meter: meter{Gain: 1}}}, 1)
	if draw := sim.number("meter.draw"); draw != 0 {
		t.Errorf("it has started, and drawn %v", draw)
	}
	sim.to(3)
	near(t, "the clock inside", sim.number("meter.clock"), 1, 1e-12)
	near(t, "x", sim.number("meter.x"), 2.5, 1e-9)
}

// hostFed has inputs and outputs of the host in each kind of subsystem.
type hostFed struct {
	U kernel.In[float64]

	ramp    plant
	inODE   meterInODE
	inDE    meterInDE
	compare script
	inSR    struct {
		sr.Subsystem
		meter
	}
	ticks tickStage
}

func newHostFed() any {
	m := &hostFed{ramp: plant{rate: func(_, x, u float64) float64 { return math.Tanh(u) - x }}, ticks: tickStage{period: 0.07}}
	m.inODE.Gain, m.inDE.Gain, m.inSR.Gain = 1, 2, 3
	m.compare.run = func(s *script) {
		s.Held.Write(level(s.In.Read() > 0.1))
		s.Out.Write(2 * s.In.Read())
	}
	return m
}

func (m *hostFed) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &m.U, &m.ramp.In, &m.inDE.In, &m.inSR.In)
	kernel.Connect(w, &m.ramp.X, &m.inODE.In, &m.compare.In)
	kernel.Connect(w, &m.inSR.X, &m.ticks.In)
}

func TestSubsystemsThatTheHostFeedsKeepThePromises(t *testing.T) {
	if err := checkOnce(1, newHostFed); err != nil {
		t.Error(err)
	}
}

type stopper struct {
	ode.Subsystem
	In   de.In[float64]
	stop de.Event
}

func (s *stopper) Setup(setup *de.Setup) {
	setup.StopOn(&s.stop)
	setup.On(func() {
		if s.In.Read() < 0.5 {
			s.stop.Notify()
		}
	}, &s.In)
}

func TestASubsystemStopsTheRunAtItsCrossing(t *testing.T) {
	p, s := newPlant(1, func(_, x, _ float64) float64 { return -x }), &stopper{}
	sim := run(t, newBench(func(w *kernel.Wiring) { kernel.Connect(w, &p.X, &s.In, &p.In) }, p, s), 5)
	if near(t, "the end", float64(sim.Now()), math.Ln2, 1e-7); !sim.Stopped() {
		t.Error("it has not stopped")
	}
}

type threaded struct {
	de.Subsystem
	kernel.Context
	In   de.In[float64]
	seen []unit.Time
}

func (m *threaded) Setup(s *de.Setup) {
	s.Thread(func(thread *de.Thread) {
		for {
			thread.WaitFor(1)
			m.seen = append(m.seen, m.Now(), unit.Time(m.In.Read()))
		}
	})
}

func TestAThreadInsideSamplesAContinuousInput(t *testing.T) {
	p, m := newPlant(0, func(_, _, _ float64) float64 { return 3 }), &threaded{}
	sim, err := kernel.New(newBench(func(w *kernel.Wiring) { kernel.Connect(w, &p.X, &m.In, &p.In) }, p, m), kernel.Options{})
	if err != nil {
		t.Fatal(err)
	}
	simulation{sim, t}.to(2.5)
	if err := sim.Close(); err != nil || len(m.seen) != 4 {
		t.Fatalf("it saw %v; closing gave %v", m.seen, err)
	}
	for i, want := range []float64{1, 3, 2, 6} {
		near(t, "a time or a sample", float64(m.seen[i]), want, 1e-12)
	}
}

type relayInDE struct {
	de.Subsystem
	relay
}

func TestAStateMachineInsideDEHearsItsInput(t *testing.T) {
	pulse, discrete, continuous := &pulser{}, &relayInDE{}, &relayInDE{}
	p := newPlant(0, func(_, x, u float64) float64 { return u - x })
	sim := run(t, newBench(func(w *kernel.Wiring) {
		kernel.Connect(w, &pulse.Out, &discrete.In)
		kernel.Connect(w, &discrete.Out, &pulse.Back)
		kernel.Connect(w, &p.X, &continuous.In)
		kernel.Connect(w, &continuous.Out, &p.In)
	}, pulse, discrete, continuous, p), 0.5)
	if pulse.Edges != 1 || pulse.Times[0] != pulseStart {
		t.Errorf("it has switched %d times, at %v", pulse.Edges, pulse.Times)
	}
	sim.to(math.Log(2) + 3*math.Log(3) + 0.4)
	near(t, "x", p.X.Read(), 1-1.5*math.Exp(-0.4), 1e-6)
}
