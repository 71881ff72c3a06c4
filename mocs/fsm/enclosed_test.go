package fsm_test

import (
	"math"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/fsm"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/mocs/sr"
)

// pull is a control law that draws its input towards a target.
type pull struct {
	de.Subsystem
	X      ode.In[volts]
	U      ode.Out[volts]
	target volts
}

func (p *pull) Derive() { p.U.Write(p.target - p.X.Read()) }

// switchedLaw shows its state in no discrete output.
type switchedLaw struct {
	ode.Subsystem
	kernel.Context
	X     fsm.In[volts]
	U     fsm.Flow[volts]
	laws  [2]pull
	us    [2]fsm.In[volts]
	times []float64
}

func (c *switchedLaw) Connect(w *kernel.Wiring) {
	c.laws[0].target = 2
	for i := range c.laws {
		kernel.Connect(w, &c.X, &c.laws[i].X)
		kernel.Connect(w, &c.laws[i].U, &c.us[i])
	}
}

func (c *switchedLaw) Setup(s *fsm.Setup) {
	note := func() { c.times = append(c.times, float64(c.Now())) }
	up, down := s.State("up").Refine(&c.laws[0]), s.State("down").Refine(&c.laws[1])
	fsm.Forward(up, &c.us[0], &c.U)
	fsm.Forward(down, &c.us[1], &c.U)
	up.To(down).WhenAbove(func() float64 { return float64(c.X.Read() - 1) }).Do(note)
	down.To(up).WhenBelow(func() float64 { return float64(c.X.Read() - 0.5) }).Do(note)
}

type store struct {
	U ode.In[volts]
	X ode.State[volts] `fmi:"x,output"`
}

func (s *store) Derive() { s.X.SetRate(float64(s.U.Read())) }

type switchedLoop struct {
	Store store
	Law   switchedLaw
}

func (l *switchedLoop) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &l.Store.X, &l.Law.X)
	kernel.Connect(w, &l.Law.U, &l.Store.U)
}

func TestAMachineInsideAnODESwitchesItsLawsAtTheTimesOfTheClosedForm(t *testing.T) {
	loop, fall, rise := new(switchedLoop), math.Ln2, math.Log(1.5)
	start(t, loop).to(3)
	near(t, loop.Law.times, []float64{fall, 2 * fall, 2*fall + rise, 3*fall + rise, 3*fall + 2*rise}, 1e-7)
	trial := modeltest.Trial{Stop: 1.5, Steps: 3, Options: kernel.Options{Tolerance: 1e-4}}
	if err := modeltest.Check(func() any { return new(switchedLoop) }, trial); err != nil {
		t.Error(err)
	}
}

// throw is t (2 - t), which the solver covers in a few steps.
type throw struct{ X, V ode.State[float64] }

func (p *throw) Calculate() { p.V.Init(2) }

func (p *throw) Derive() {
	p.X.SetRate(p.V.Read())
	p.V.SetRate(-2)
}

type latch struct {
	In  sr.In[float64]
	Out sr.Out[bool]
}

func (l *latch) Setup(s *sr.Setup) { s.On(&l.In) }
func (l *latch) React()            { l.Out.Write(l.Out.Read() || l.In.Read() > 0.99) }

type watchedThrow struct {
	Throw  throw
	Inside struct {
		ode.Subsystem
		Latch latch
	}
	Machine struct {
		ode.Subsystem
		silent
	}
}

type silent struct {
	kernel.Context
	X     fsm.In[float64]
	times []float64
}

func (m *silent) Setup(s *fsm.Setup) {
	note := func() { m.times = append(m.times, float64(m.Now())) }
	low, high := s.State("low"), s.State("high")
	low.To(high).WhenAbove(func() float64 { return m.X.Read() - 0.75 }).Do(note)
	high.To(low).WhenBelow(func() float64 { return m.X.Read() - 0.75 }).Do(note)
}

func (p *watchedThrow) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &p.Throw.X, &p.Inside.Latch.In, &p.Machine.X)
}

func TestAChangeThatOnlyAMachineOrABlockKeepsIsLocated(t *testing.T) {
	p := new(watchedThrow)
	start(t, p).to(5)
	if near(t, p.Machine.times, []float64{0.5, 1.5}, 1e-12); !p.Inside.Latch.Out.Read() {
		t.Error("the latch has missed the peak")
	}
}
