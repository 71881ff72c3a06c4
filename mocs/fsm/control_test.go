package fsm_test

import (
	"strings"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/fsm"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/mocs/sr"
	"github.com/fmugen/fmugen/mocs/tdf"
)

// stopwatch counts the seconds for which it has run.
type stopwatch struct {
	de.Subsystem
	Seconds int32 `fmi:"seconds,local"`
}

func (w *stopwatch) Setup(s *de.Setup) { s.Every(1, func() { w.Seconds++ }) }

// Each of these pauses its stopwatch, at 1.5 s if it may.
type (
	pausingMachine struct {
		kernel.Context
		Watch *stopwatch
		setup func(*pausingMachine, *fsm.State) `fmi:"-"`
	}
	pausingODE struct {
		Time     ode.State[float64]
		Watch    stopwatch
		inDerive bool
	}
	pausingSR struct {
		Watch   stopwatch
		inReact bool
	}
	pausingTDF struct{ Watch stopwatch }
)

func (m *pausingMachine) Setup(s *fsm.Setup) { m.setup(m, s.State("only")) }

func machineThat(setup func(*pausingMachine, *fsm.State)) *pausingMachine {
	return &pausingMachine{Watch: new(stopwatch), setup: setup}
}

func (m *pausingODE) Setup(s *ode.Setup) {
	s.OnRise(func() float64 { return m.Time.Read() - 1.5 }, m.Watch.Pause)
}

func (m *pausingODE) Derive() {
	if m.Time.SetRate(1); m.inDerive && m.Time.Read() > 1 {
		m.Watch.Pause()
	}
}

func (m *pausingSR) Setup(s *sr.Setup) { s.Every(1.5) }
func (m *pausingSR) Commit()           { m.Watch.Pause() }

func (m *pausingSR) React() {
	if m.inReact {
		m.Watch.Pause()
	}
}

func (m *pausingTDF) Setup(s *tdf.Setup) { s.SetStep(1.5) }
func (m *pausingTDF) Process()           { m.Watch.Pause() }

// clockwork shows the time as an Out, so that reading it runs Derive.
type clockwork struct {
	Time ode.State[float64]
	Out  ode.Out[float64]
}

func (c *clockwork) Derive() {
	c.Time.SetRate(1)
	c.Out.Write(c.Time.Read())
}

type poller struct {
	Time  de.In[float64]
	Watch stopwatch
}

func (p *poller) Setup(s *de.Setup) {
	s.Every(0.5, func() {
		if p.Time.Read() > 1.25 {
			p.Watch.Pause()
		}
	})
}

type polled struct {
	Clock clockwork
	Part  struct {
		de.Subsystem
		poller
	}
}

func (p *polled) Connect(w *kernel.Wiring) { kernel.Connect(w, &p.Clock.Out, &p.Part.Time) }

func TestCodeThatRunsForGoodPausesASubsystem(t *testing.T) {
	start(t, &pausingODE{}).to(5).shows("watch.seconds", 1)
	start(t, &pausingSR{}).to(5).shows("watch.seconds", 1)
	start(t, machineThat(func(m *pausingMachine, s *fsm.State) { s.To(s).After(1.5).Do(m.Watch.Pause) })).to(5).shows("watch.seconds", 1)
	start(t, &polled{}).to(5).shows("part.watch.seconds", 1)
}

type switchable struct {
	On    bool `fmi:"on,tunable"`
	Watch stopwatch
	Time  ode.State[float64]
}

func (s *switchable) Derive() {}

func (s *switchable) Calculate() {
	if s.Watch.Pause(); s.On {
		s.Watch.Resume()
	}
}

func TestATunedParameterPausesASubsystem(t *testing.T) {
	start(t, &switchable{}).to(2).set("on", true).to(5.5).set("on", false).to(9).shows("watch.seconds", 3)
}

type chooser struct {
	Fine   bool      `fmi:"fine,structural"`
	First  stopwatch `fmi:",when=fine:false"`
	Second stopwatch `fmi:",when=fine:true"`
}

func (c *chooser) Setup(s *fsm.Setup) {
	s.State("running").Refine(&c.First).Refine(&c.Second).To(s.State("done")).After(2.5)
}

func TestARefinementMayBeLeftOut(t *testing.T) {
	start(t, &chooser{}).to(5).shows("first.seconds", 2)
	start(t, &chooser{Fine: true}).to(5).shows("second.seconds", 2)
}

type selfRefining struct{ de.Subsystem }

func (m *selfRefining) Setup(s *fsm.Setup) { s.State("only").Refine(m) }

type handmade struct{}

func (handmade) Pause()  {}
func (handmade) Resume() {}
func (handmade) Reset()  {}

type driveline struct {
	Modes *modal
	Load  odeLag
}

func (d *driveline) Connect(w *kernel.Wiring) {
	kernel.Tie(w, &d.Modes.Key, 0)
	kernel.Connect(w, &d.Modes.Y, &d.Load.U)
}

func TestWrongControlIsExplained(t *testing.T) {
	refine := func(m *pausingMachine, s *fsm.State) { s.Refine(m.Watch) }
	first := machineThat(refine)
	for want, model := range map[string]any{
		"pausingODE: it calls Pause of the subsystem watch from code that may run at trial points": &pausingODE{inDerive: true},
		"pausingSR: it calls Pause of the subsystem watch from code":                               &pausingSR{inReact: true},
		"pausingTDF: it calls Pause of the subsystem watch from code":                              &pausingTDF{},
		"pausingMachine: it calls Reset of the subsystem watch from code": machineThat(func(m *pausingMachine, s *fsm.State) {
			s.To(s).When(func() bool { m.Watch.Reset(); return false })
		}),
		"the refinement of only is nil":                                    &pausingMachine{setup: refine},
		"stopwatch that it is to control is no subsystem within the model": machineThat(func(_ *pausingMachine, s *fsm.State) { s.Refine(new(stopwatch)) }),
		"handmade is no subsystem; embed de.Subsystem":                     machineThat(func(_ *pausingMachine, s *fsm.State) { s.Refine(handmade{}) }),
		"not of a copy or of the top struct":                               &selfRefining{},
		"part: it is not directly outside the subsystem part":              &struct{ Part selfRefining }{},
		"controls the subsystem a.watch already":                           &struct{ A, B *pausingMachine }{first, &pausingMachine{Watch: first.Watch, setup: refine}},
		"to feed load.u with it, embed ode.Subsystem in modes":             &driveline{Modes: newModal(new(odeLag), new(odeLag), byKey)},
	} {
		sim, err := kernel.New(model, kernel.Options{})
		if err == nil {
			err = sim.AdvanceTo(5)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
