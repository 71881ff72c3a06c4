package fsm_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/monitor"
	"github.com/fmugen/fmugen/mocs/de"
	"github.com/fmugen/fmugen/mocs/fsm"
)

// player has the states on (stop, play (slow, fast)) and off.
func player() *sketch {
	return &sketch{setup: func(m *sketch, s *fsm.Setup) {
		add := func(to func(string) *fsm.State, name string) *fsm.State {
			return to(name).Entry(m.say("+" + name)).Exit(m.say("-" + name))
		}
		on, off := add(s.State, "on"), add(s.State, "off")
		stop, play := add(on.State, "stop"), add(on.State, "play")
		slow, fast := add(play.State, "slow"), add(play.State, "fast")
		m.onKey(1, stop, play).Do(m.say("go"))
		m.onKey(2, slow, fast)
		m.onKey(3, fast, slow) // The outer one prevails.
		m.onKey(3, on, off)
		m.onKey(4, off, on).History()
		m.onKey(5, off, on)
		m.onKey(6, off, fast)
		m.onKey(7, fast, stop)
		m.onKey(8, stop, play).History()
		m.onKey(8, stop, off) // The first prevails.
		m.onKey(9, play, play)
		m.onKey(10, slow, on)
	}}
}

func TestActionsRunFromTheInsideOutAndBackIn(t *testing.T) {
	m := player()
	sim := start(t, m)
	for _, step := range []struct {
		key       int32
		log, mode string
	}{
		{0, "+on +stop", "on.stop"},
		{2, "", "on.stop"},
		{1, "-stop go +play +slow", "on.play.slow"},
		{2, "-slow +fast", "on.play.fast"},
		{3, "-fast -play -on +off", "off"},
		{4, "-off +on +play +fast", "on.play.fast"},
		{7, "-fast -play +stop", "on.stop"},
		{8, "-stop +play +fast", "on.play.fast"},
		{3, "-fast -play -on +off", "off"},
		{5, "-off +on +stop", "on.stop"},
		{8, "-stop +play +slow", "on.play.slow"}, // The reset has reached the history of play.
		{10, "-slow -play -on +on +stop", "on.stop"},
		{3, "-stop -on +off", "off"},
		{6, "-off +on +play +fast", "on.play.fast"},
		{9, "-fast -play +play +slow", "on.play.slow"},
	} {
		sim.set("key", step.key).shows("mode", step.mode)
		if got := strings.Join(m.log, " "); got != step.log {
			t.Errorf("key %d: got %q, want %q", step.key, got, step.log)
		}
		m.log = nil
	}
	check(t, 1, func() any { return player() })
}

func TestEntriesAndExitsPairUpForAnyKeys(t *testing.T) {
	m, random := player(), rand.New(rand.NewPCG(3, 4))
	sim := start(t, m)
	var active []string
	for step := range 2000 {
		sim.to(float64(step)).set("key", random.IntN(11))
		for _, line := range m.log {
			if line[0] == '+' {
				active = append(active, line[1:])
			} else if line[0] == '-' && active[len(active)-1] == line[1:] {
				active = active[:len(active)-1]
			}
		}
		sim.shows("mode", strings.Join(active, "."))
		m.log = nil
	}
}

func TestDelaysAreExactAndCountFromEachEntry(t *testing.T) {
	m := &sketch{setup: func(m *sketch, s *fsm.Setup) {
		blinking, done := s.State("blinking"), s.State("done").Entry(m.note)
		lit, dark := blinking.State("lit"), blinking.State("dark")
		lit.To(dark).After(0.1).Do(m.note)
		dark.To(lit).AfterFunc(func() unit.Time { return unit.Time(len(m.times)) })
		blinking.To(done).After(3).When(func() bool { return m.X.Read() > 0 })
		m.onKey(1, done, blinking)
	}}
	start(t, m).to(3.25).set("x", 1).to(10).set("key", 1).to(20)
	near(t, m.times, []float64{0.1, 1.2, 3.25, 10.1, 13}, 0)
}

type colour int32

func (colour) Items() map[int64]string { return map[int64]string{1: "red", 2: "green"} }

// light is green for a tunable time after each second rise of a clock.
type light struct {
	Green unit.Time `fmi:"green,tunable"`
	Clock fsm.In[bool]
	Mode  fsm.Mode[colour]
	rises int
}

func (l *light) Setup(s *fsm.Setup) {
	red, green := s.State("red"), s.State("green")
	red.To(green).When(func() bool { return l.rises == 2 }).Do(func() { l.rises = 0 })
	red.To(red).On(de.Rising(&l.Clock)).Do(func() { l.rises++ })
	green.To(red).AfterFunc(func() unit.Time { return l.Green })
}

type crossroads struct {
	Mode  kernel.Out[colour]
	Clock de.Clock
	Light light
}

func newCrossroads() *crossroads {
	return &crossroads{Clock: de.Clock{Period: 1}, Light: light{Green: 0.5}}
}

func (c *crossroads) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &c.Clock.Out, &c.Light.Clock)
	kernel.Connect(w, &c.Light.Mode, &c.Mode)
}

func TestTheModeCanBeProbed(t *testing.T) {
	probe := &monitor.Threshold{Probes: []string{"light.mode"}, Level: 1.5}
	start(t, newCrossroads(), probe).to(2).set("light.green", 1.25).to(5).shows("mode", 1)
	var times []float64
	for _, crossing := range probe.Crossings() {
		times = append(times, float64(crossing.Time))
	}
	near(t, times, []float64{1, 1.5, 3, 4.25}, 0)
	check(t, 10, func() any { return newCrossroads() })
}

func TestTransitionsAreCounted(t *testing.T) {
	sim, err := kernel.New(newCrossroads(), kernel.Options{Profile: kernel.ProfileCount})
	if err != nil {
		t.Fatal(err)
	}
	if a := (simulation{sim, t}).to(1.5).Activity()[1]; a.MoC != "FSM" || a.Counts["transitions"] != 4 {
		t.Errorf("got %v, want 4 transitions", a)
	}
}

func TestAnOutputFollowsTheInnermostStatesInput(t *testing.T) {
	m := &switchboard{}
	sim := start(t, m).set("a", 1).set("b", 2).shows("y", 1)
	sim.to(1).shows("y", 2).set("a", 3).shows("y", 2).set("b", 4).shows("y", 4)
	sim.to(2).shows("y", 3).to(3).set("a", 5).shows("y", 3)
	check(t, 4, func() any { return new(switchboard) })
}

type switchboard struct {
	A, B fsm.In[int32]
	Y    fsm.Out[int32]
}

func (m *switchboard) Setup(s *fsm.Setup) {
	outer := s.State("outer")
	plain, special := outer.State("plain"), outer.State("special")
	fsm.Forward(special, &m.B, &m.Y)
	fsm.Forward(outer, &m.A, &m.Y)
	plain.To(special).After(1)
	special.To(plain).After(1)
	outer.To(s.State("off")).After(3)
}
