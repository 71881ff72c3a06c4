package fsm_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/fsm"
	"github.com/fmugen/fmugen/mocs/lsf"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/mocs/sr"
	"github.com/fmugen/fmugen/mocs/tdf"
)

type volts = unit.Voltage

// Each of these rises with the time for which it has run, and is scaled by its input.
type riser interface {
	ports() (in, out kernel.PortOf[volts])
}

type odeLag struct {
	U ode.In[volts]
	Y ode.State[volts]
}

func (r *odeLag) Derive()                               { r.Y.SetRate(float64(r.U.Read() - r.Y.Read())) }
func (r *odeLag) ports() (in, out kernel.PortOf[volts]) { return &r.U, &r.Y }

type enLag struct {
	source en.DrivenVoltage
	r      en.Resistor
	c      en.Capacitor
	meter  en.Voltmeter
}

func (r *enLag) ports() (in, out kernel.PortOf[volts]) { return &r.source.In, &r.meter.Out }

func (r *enLag) Connect(w *kernel.Wiring) {
	r.r.R, r.c.C = 1e3, 1e-3
	kernel.Connect(w, &r.source.P, &r.r.P)
	kernel.Connect(w, &r.r.N, &r.c.P, &r.meter.P)
	en.Ground(w, &r.source.N, &r.c.N, &r.meter.N)
}

type lsfLag struct{ Filter lsf.TransferFunction[volts] }

func (r *lsfLag) Calculate()                            { r.Filter.Num, r.Filter.Den = []float64{1}, []float64{1, 1} }
func (r *lsfLag) ports() (in, out kernel.PortOf[volts]) { return &r.Filter.In, &r.Filter.Out }

type deStairs struct {
	U de.In[volts]
	Y de.Out[volts]
}

func (r *deStairs) Setup(s *de.Setup)                     { s.Every(1, func() { r.Y.Write(r.Y.Read() + r.U.Read()) }) }
func (r *deStairs) ports() (in, out kernel.PortOf[volts]) { return &r.U, &r.Y }

type srStairs struct {
	U sr.In[volts]
	Y sr.Out[volts]
}

func (r *srStairs) Setup(s *sr.Setup)                     { s.Every(1) }
func (r *srStairs) React()                                { r.Y.Write(r.Y.Read() + r.U.Read()) }
func (r *srStairs) ports() (in, out kernel.PortOf[volts]) { return &r.U, &r.Y }

type tdfStairs struct {
	U tdf.In[volts]
	Y tdf.Out[volts]
	n volts
}

func (r *tdfStairs) Setup(s *tdf.Setup)                    { s.SetStep(1) }
func (r *tdfStairs) ports() (in, out kernel.PortOf[volts]) { return &r.U, &r.Y }

func (r *tdfStairs) Process() {
	r.Y.Write(r.n * r.U.Read())
	r.n++
}

type fsmStairs struct {
	U fsm.In[volts]
	Y fsm.Out[volts]
}

func (r *fsmStairs) ports() (in, out kernel.PortOf[volts]) { return &r.U, &r.Y }

func (r *fsmStairs) Setup(s *fsm.Setup) {
	climbing := s.State("climbing")
	climbing.To(climbing).After(1).Do(func() { r.Y.Write(r.Y.Read() + r.U.Read()) })
}

func lagAfter(t float64) float64    { return -math.Expm1(-t) }
func stairsAfter(t float64) float64 { return math.Floor(t) }

// risers gives, for an input of 1, the output after a time, and the time at which it passes 0.5.
var risers = map[string]struct {
	new    func() riser
	after  func(t float64) float64
	passes float64
}{
	"ODE": {func() riser { return new(odeLag) }, lagAfter, math.Ln2},
	"EN":  {func() riser { return new(enLag) }, lagAfter, math.Ln2},
	"LSF": {func() riser { return new(lsfLag) }, lagAfter, math.Ln2},
	"DE":  {func() riser { return new(deStairs) }, stairsAfter, 1},
	"SR":  {func() riser { return new(srStairs) }, stairsAfter, 1},
	"TDF": {func() riser { return new(tdfStairs) }, stairsAfter, 1},
	"FSM": {func() riser { return new(fsmStairs) }, stairsAfter, 1},

	"ODE in ODE": {func() riser { return &enclosedInODE{Riser: new(odeLag)} }, lagAfter, math.Ln2},
	"DE in ODE":  {func() riser { return &enclosedInODE{Riser: new(deStairs)} }, stairsAfter, 1},
}

type part interface {
	fsm.Refinement
	riser
}

type enclosed struct {
	de.Subsystem
	Riser riser
}

func (e *enclosed) ports() (in, out kernel.PortOf[volts]) { return e.Riser.ports() }

// enclosedInODE is a refinement as it is.
type enclosedInODE struct {
	ode.Subsystem
	Riser riser
}

func (e *enclosedInODE) ports() (in, out kernel.PortOf[volts]) { return e.Riser.ports() }

func enclose(r riser) part {
	if p, isEnclosed := r.(part); isEnclosed {
		return p
	}
	return &enclosed{Riser: r}
}

// modal leads its own output to each of two refinements, and their outputs back.
type modal struct {
	kernel.Context
	Key   fsm.In[int32]
	Y     fsm.Flow[volts]
	Mode  fsm.Mode[string]
	Parts [2]part

	scale fsm.Out[volts]
	ys    [2]fsm.In[volts]
	times []float64
	setup func(*modal, *fsm.Setup) `fmi:"-"`
}

func newModal(first, second riser, setup func(*modal, *fsm.Setup)) *modal {
	m := &modal{Parts: [2]part{enclose(first), enclose(second)}, setup: setup}
	m.scale.Init(1)
	return m
}

func (m *modal) Setup(s *fsm.Setup) { m.setup(m, s) }
func (m *modal) note()              { m.times = append(m.times, float64(m.Now())) }

func (m *modal) Connect(w *kernel.Wiring) {
	for i := range m.Parts {
		in, out := m.Parts[i].ports()
		kernel.Connect(w, &m.scale, in)
		kernel.Connect(w, out, &m.ys[i])
	}
}

func (m *modal) refine(state *fsm.State, i int) *fsm.State {
	fsm.Forward(state, &m.ys[i], &m.Y)
	return state.Refine(m.Parts[i])
}

// byKey enters the first mode for an even key and the second for an odd one, with history if the key's second bit is set.
func byKey(m *modal, s *fsm.Setup) {
	modes := []*fsm.State{m.refine(s.State("first"), 0), m.refine(s.State("second"), 1)}
	for _, from := range modes {
		for key := range int32(4) {
			if t := from.To(modes[key%2]).On(&m.Key).When(func() bool { return m.Key.Read()&3 == key }); key >= 2 {
				t.History()
			}
		}
	}
}

// The times are quarters of a second, so that transitions often fall on the refinements' own events.
func TestARefinementRunsOnlyInItsModeAndIsResetUnlessByHistory(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for firstName, first := range risers {
		for secondName, second := range risers {
			t.Run(firstName+" and "+secondName, func(t *testing.T) {
				sim := startFinely(t, newModal(first.new(), second.new(), byKey))
				after := [...]func(float64) float64{first.after, second.after}
				now, mode, age := 0.0, 0, [2]float64{}
				for turn := 1; turn < 40 && !t.Failed(); turn++ {
					wait := float64(random.IntN(7)) / 4
					now, age[mode] = now+wait, age[mode]+wait
					sim.to(now).shows("y", after[mode](age[mode]))
					key := random.IntN(4)
					if mode = key % 2; key < 2 {
						age[mode] = 0
					}
					sim.set("key", 4*turn+key).shows("y", after[mode](age[mode]))
				}
			})
		}
	}
}

// untilHalf leaves the first mode when its refinement passes a half, and also for a break after 0.4 s.
func untilHalf(m *modal, s *fsm.Setup) {
	rising, pause, rest := m.refine(s.State("rising"), 0), m.refine(s.State("pause"), 1), s.State("rest")
	rising.To(rest).WhenAbove(func() float64 { return float64(m.ys[0].Read()) - 0.5 }).Do(m.note)
	rising.To(pause).After(0.4)
	pause.To(rising).After(10).History()
	rest.To(rising).After(5)
}

func TestAGuardOnARefinementIsLocatedAcrossPausesAndResets(t *testing.T) {
	for name, r := range risers {
		t.Run(name, func(t *testing.T) {
			m := newModal(r.new(), r.new(), untilHalf)
			once := r.passes + 10*math.Floor(r.passes/0.4)
			startFinely(t, m).to(3*once+11).shows("mode", "rest")
			near(t, m.times, []float64{once, 2*once + 5, 3*once + 10}, 1e-6)
		})
	}
}

func TestARefinementStartsWithWhatTheTransitionHasWritten(t *testing.T) {
	for name, r := range risers {
		t.Run(name, func(t *testing.T) {
			sim := startFinely(t, newModal(r.new(), r.new(), func(m *modal, s *fsm.Setup) {
				first, second := m.refine(s.State("first"), 0), m.refine(s.State("second"), 1)
				first.To(second).After(2.5).Do(func() { m.scale.Write(m.Y.Read()) })
				second.To(first).After(3.5).Do(func() { m.scale.Write(m.Y.Read()) })
			}))
			sim.to(4).shows("y", r.after(2.5)*r.after(1.5))
			sim.to(8.25).shows("y", r.after(2.5)*r.after(3.5)*r.after(2.25))
		})
	}
}

func TestTheRefinementOfAnOuterStateOutlastsTransitionsInsideIt(t *testing.T) {
	m := newModal(new(odeLag), new(odeLag), func(m *modal, s *fsm.Setup) {
		outer, off := m.refine(s.State("outer"), 0), s.State("off")
		plain, inner := outer.State("plain"), m.refine(outer.State("inner"), 1)
		plain.To(inner).After(1)
		inner.To(plain).After(1)
		outer.To(off).After(3.5)
		off.To(outer).After(10).History()
	})
	sim := start(t, m)
	sim.to(1.5).shows("y", lagAfter(0.5)).to(2.5).shows("y", lagAfter(2.5)).to(3.25).shows("y", lagAfter(0.25))
	sim.to(9).shows("y", lagAfter(0.5)).to(14).shows("mode", "outer.inner").shows("y", lagAfter(1)).to(15).shows("y", lagAfter(5))
}

func TestModalModelsKeepThePromises(t *testing.T) {
	for name, r := range risers {
		t.Run(name, func(t *testing.T) {
			check(t, 10, func() any { return newModal(r.new(), new(odeLag), byKey) })
			check(t, 50, func() any { return newModal(r.new(), r.new(), untilHalf) })
		})
	}
}

// ball and flight are the example of the manual.
type flight struct {
	de.Subsystem
	V0 ode.In[unit.Velocity]
	H  ode.State[unit.Length]
	V  ode.State[unit.Velocity]
}

func (f *flight) Setup(s *ode.Setup) { s.OnStart(func() { f.V.Set(f.V0.Read()) }) }

func (f *flight) Derive() {
	f.H.SetRate(float64(f.V.Read()))
	f.V.SetRate(-9.81)
}

type ball struct {
	H      fsm.Flow[unit.Length]
	Flight flight

	h     fsm.In[unit.Length]
	v     fsm.In[unit.Velocity]
	speed fsm.Out[unit.Velocity]
}

func (b *ball) Connect(w *kernel.Wiring) {
	b.speed.Init(9.81)
	kernel.Connect(w, &b.speed, &b.Flight.V0)
	kernel.Connect(w, &b.Flight.H, &b.h)
	kernel.Connect(w, &b.Flight.V, &b.v)
}

func (b *ball) Setup(s *fsm.Setup) {
	flying := s.State("flying").Refine(&b.Flight)
	fsm.Forward(flying, &b.h, &b.H)
	flying.To(flying).WhenBelow(func() float64 { return float64(b.h.Read()) }).
		Do(func() { b.speed.Write(-0.7 * b.v.Read()) })
}

func TestABallReachesTheHeightsOfTheClosedForm(t *testing.T) {
	sim := start(t, new(ball))
	for now, rise := 0.0, 1.0; rise > 0.01; now, rise = now+2*rise, 0.7*rise {
		sim.to(now+rise).shows("h", 9.81*rise*rise/2)
	}
	check(t, 6, func() any { return new(ball) })
}

func TestABallThatNeverComesToRestIsAnError(t *testing.T) {
	err := start(t, new(ball)).AdvanceTo(7) // The bounces add up to 20/3 s.
	if err == nil || !strings.Contains(err.Error(), "at t = 6.666666") || !strings.Contains(err.Error(), "Zeno") {
		t.Errorf("got the error %v, want Zeno behaviour at 20/3 s", err)
	}
}

type threadStairs struct {
	U de.In[volts]
	Y de.Out[volts]
}

func (r *threadStairs) ports() (in, out kernel.PortOf[volts]) { return &r.U, &r.Y }

func (r *threadStairs) Setup(s *de.Setup) {
	s.Thread(func(t *de.Thread) {
		for {
			t.WaitFor(1)
			r.Y.Write(r.Y.Read() + r.U.Read())
		}
	})
}

func TestAThreadCanBeEnteredAndResumedButNotReset(t *testing.T) {
	sim := start(t, newModal(new(odeLag), new(threadStairs), byKey))
	defer sim.Close()
	sim.to(5).set("key", 1).to(7.5).shows("y", 2.0).set("key", 0).to(20).set("key", 3).to(20.25).shows("y", 2.0).to(20.5).shows("y", 3.0)
	err := errors.Join(sim.Set("key", 1), sim.AdvanceTo(21))
	if err == nil || !strings.Contains(err.Error(), "parts[1]: it cannot be reset") {
		t.Errorf("got the error %v, want one that names the refinement", err)
	}
}

type sine struct {
	kernel.Context
	Y ode.Out[volts]
}

func (s *sine) Derive() { s.Y.Write(volts(math.Sin(float64(s.Now())))) }

type follower struct {
	ode.Subsystem
	odeLag
}

// tracker lets a lag follow a sine until it passes a half, with a break from 1 s to 1 s + 2π.
type tracker struct {
	kernel.Context
	Y     fsm.Flow[volts]
	Sine  sine
	Lag   follower
	y     fsm.In[volts]
	times []float64
}

func (m *tracker) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &m.Sine.Y, &m.Lag.U)
	kernel.Connect(w, &m.Lag.Y, &m.y)
}

func (m *tracker) Setup(s *fsm.Setup) {
	tracking, pause, rest := s.State("tracking").Refine(&m.Lag), s.State("pause"), s.State("rest")
	fsm.Forward(tracking, &m.y, &m.Y)
	tracking.To(rest).WhenAbove(func() float64 { return float64(m.y.Read()) - 0.5 }).
		Do(func() { m.times = append(m.times, float64(m.Now())) })
	tracking.To(pause).After(1)
	pause.To(tracking).After(2 * math.Pi).History()
	rest.To(tracking).AfterFunc(func() unit.Time { return 2*math.Pi - unit.Time(math.Mod(float64(m.Now()), 2*math.Pi)) })
}

func TestARefinementCanFollowAContinuousInput(t *testing.T) {
	response := func(t float64) float64 { return (math.Sin(t) - math.Cos(t) + math.Exp(-t)) / 2 }
	m := new(tracker)
	sim := start(t, m)
	sim.to(0.5).shows("y", response(0.5)).to(5).shows("y", response(1)).to(4*math.Pi+0.5).shows("y", response(0.5)).to(8 * math.Pi)
	var heights []float64
	for i, time := range m.times {
		heights = append(heights, response(time-2*math.Pi*float64(2*i+1)))
	}
	near(t, heights, []float64{0.5, 0.5}, 1e-6)
	check(t, 14, func() any { return new(tracker) })
}
