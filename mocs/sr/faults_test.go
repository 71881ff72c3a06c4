package sr_test

import (
	"math"
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/ode"
	"github.com/fmugen/fmugen/mocs/sr"
)

type idle struct{ Y sr.Out[int] }

// ramp is y = t.
type ramp struct{ Y ode.State[float64] }

func (r *ramp) Derive() { r.Y.SetRate(1) }

// sampledRamp has the ramp on either side of the block, as that decides which of them is elaborated first.
type sampledRamp struct {
	Before *ramp
	Block  sketch
	After  *ramp
}

func (m *sampledRamp) Connect(w *kernel.Wiring) {
	for _, r := range []*ramp{m.Before, m.After} {
		if r != nil {
			kernel.Connect(w, &r.Y, &m.Block.A, &m.Block.B)
		}
	}
}

type twoLoops struct{ Blocks []sketch }

func (m *twoLoops) Connect(w *kernel.Wiring) {
	kernel.Tie(w, &m.Blocks[0].B, 0)
	kernel.Connect(w, &m.Blocks[0].Y, &m.Blocks[0].A, &m.Blocks[1].B)
	kernel.Connect(w, &m.Blocks[1].Y, &m.Blocks[1].A)
}

func TestWrongModelsAreRefused(t *testing.T) {
	with := func(setup func(*sketch, *sr.Setup)) *sketch { return &sketch{setup: setup} }
	onA := func(b *sketch, s *sr.Setup) { s.On(&b.A) }
	for name, c := range map[string]struct {
		model any
		words []string
	}{
		"strict loop": {
			&ring{Blocks: []sketch{{setup: everySecond}, {}, {}}},
			[]string{"blocks[0].y: causality loop: blocks[0].y -> blocks[1].a, blocks[1].y -> blocks[2].a, blocks[2].y -> blocks[0].a;", "sr.Delay"},
		},
		"long loop":             {&ring{Blocks: make([]sketch, 5000)}, []string{"and 4980 more"}},
		"loop at a strict port": {&ring{Blocks: []sketch{*with(func(b *sketch, s *sr.Setup) { s.Every(1); s.NonStrict(&b.B) })}}, []string{"blocks[0].y -> blocks[0].a"}},
		"two loops":             {&twoLoops{Blocks: make([]sketch, 2)}, []string{"loop: blocks[0].y -> blocks[0].a;", "loop: blocks[1].y -> blocks[1].a;"}},
		"no tick":               {&sketch{}, []string{"sketch: neither", "Every or On"}},
		"no React":              {&idle{}, []string{"idle: *sr_test.idle has SR ports but no method React"}},
		"no period":             {&sr.Clock{}, []string{"Clock: the period is 0 s"}},
		"no trigger":            {with(func(_ *sketch, s *sr.Setup) { s.On() }), []string{"On has no trigger"}},
		"an output":             {with(func(b *sketch, s *sr.Setup) { s.Delayed(&b.Y) }), []string{"Delayed takes no port but"}},
		"an inner trigger":      {&ring{Blocks: []sketch{{setup: onA}}}, []string{"blocks[0].a cannot cause a tick"}},
		"continuous before":     {&sampledRamp{Before: new(ramp), Block: sketch{setup: onA}}, []string{"before.y is continuous"}},
		"continuous after":      {&sampledRamp{After: new(ramp), Block: sketch{setup: onA}}, []string{"after.y is continuous"}},
		"two periods": {
			&ring{Blocks: []sketch{{setup: lenient}, *with(func(_ *sketch, s *sr.Setup) { s.Every(2) })}},
			[]string{"blocks[1]: it asks for a tick every 2 s", "blocks[0]", "sr.Clock"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := kernel.New(c.model, kernel.Options{})
			mentions(t, err, c.words...)
		})
	}
}

// behindLoop gives P an input B that never becomes known.
type behindLoop struct{ P, Q sketch }

func (m *behindLoop) Connect(w *kernel.Wiring) {
	m.Q.setup = lenient
	kernel.Tie(w, &m.P.A, 0)
	kernel.Connect(w, &m.Q.Y, &m.Q.A, &m.Q.B, &m.P.B)
}

func TestWrongBlocksFailAtTheTick(t *testing.T) {
	delayA := func(b *sketch, s *sr.Setup) { s.Every(1); s.Delayed(&b.A) }
	whileUnknown := func(first, then func(*sketch)) *sketch {
		return &sketch{setup: lenient, react: func(b *sketch) {
			if b.A.Known() {
				then(b)
			} else {
				first(b)
			}
		}}
	}
	one, two, none := func(b *sketch) { b.Y.Write(1) }, func(b *sketch) { b.Y.Write(2) }, func(*sketch) {}
	for want, model := range map[string]any{
		"y: its block is not monotonic: React made it 1 and then, knowing more inputs, 2":         whileUnknown(one, two),
		"y: its block is not monotonic: React made it 1 and then, knowing more inputs, absent":    whileUnknown(one, none),
		"y: its block is not monotonic: React made it absent and then, knowing more inputs, 1":    whileUnknown(func(b *sketch) { b.Y.WriteAbsent() }, one),
		"p.y: its block is not monotonic: React made it 1 and then, knowing more inputs, unknown": &behindLoop{P: *whileUnknown(one, none)},
		"a: it is read before it is known":           &sketch{setup: lenient, react: func(b *sketch) { b.A.Read() }},
		"a: React reads this input":                  &sketch{setup: delayA, react: func(b *sketch) { b.A.Present() }},
		"y: it is written outside its block's React": &sketch{setup: everySecond, commit: one},
		"y: the value is not a number":               &sketch{setup: everySecond, react: func(b *sketch) { b.Y.Write(math.NaN()) }},
		"sketch: panic at faults_test.go":            &sketch{setup: everySecond, commit: func(*sketch) { panic("no") }},
	} {
		mentions(t, start(t, model, kernel.Options{}).AdvanceTo(5), "at t = 1 s: "+want)
	}
}

func TestALoopThatDependsOnTheDataIsNamedAtItsTick(t *testing.T) {
	model := &ring{Blocks: []sketch{{setup: lenient, react: func(b *sketch) {
		if b.B.Known() && b.B.Read() == 0 {
			b.Y.Write(7)
		} else if b.A.Known() {
			b.Y.Write(b.A.Read())
		}
	}}, {react: func(b *sketch) { b.Y.Write(b.A.Read() + 1) }}}}
	sim := start(t, model, kernel.Options{})
	sim.to(2)
	state, err := sim.Save(nil)
	if err != nil {
		t.Fatal(err)
	}
	sim.to(2, "u", 1)
	mentions(t, sim.AdvanceTo(5), "at t = 3 s: blocks[0].y: causality loop: blocks[0].y -> blocks[1].a, blocks[1].y -> blocks[0].a;")
	if err := sim.Restore(state); err != nil {
		t.Fatal(err)
	}
	if sim.to(5); model.Blocks[1].Y.Read() != 8 {
		t.Errorf("after the rollback y = %v, want 8", model.Blocks[1].Y.Read())
	}
}
