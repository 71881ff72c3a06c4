package kernel_test

import (
	"testing"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

func paths(c *kernel.Cluster) (list []string) {
	for _, m := range c.Modules() {
		list = append(list, m.Path())
	}
	return list
}

// pair is a composite that adds two.
type pair struct {
	In            kernel.In[int]
	Out           kernel.Out[int]
	First, second increment
}

func (p *pair) Connect(w *kernel.Wiring) {
	kernel.Connect(w, &p.In, &p.First.In)
	kernel.Connect(w, &p.First.Out, &p.second.In)
	kernel.Connect(w, &p.second.Out, &p.Out)
}

type everyHolder struct {
	In        kernel.In[int]
	Out       kernel.Out[int]
	ADCPair   pair
	Slice     []increment
	Grid      [1][2]increment
	Pointer   *increment
	Interface any
	Renamed   increment `fmi:"other"`
	Nil       *increment
	Ignored   increment `fmi:"-"`
}

func (m *everyHolder) Connect(w *kernel.Wiring) {
	m.Slice, m.Pointer, m.Interface = make([]increment, 2), &increment{}, &increment{}
	kernel.Connect(w, &m.In, &m.ADCPair.In)
	var last kernel.PortOf[int] = &m.ADCPair.Out
	for _, stage := range []*increment{&m.Slice[0], &m.Slice[1], &m.Grid[0][0], &m.Grid[0][1], m.Pointer, m.Interface.(*increment), &m.Renamed} {
		kernel.Connect(w, last, &stage.In)
		last = &stage.Out
	}
	kernel.Connect(w, last, &m.Out)
}

func TestModulesAreFoundWhereverTheyAreHeld(t *testing.T) {
	sim := start(t, &everyHolder{}, values{"in": 100})
	wantValue(t, sim, "out", 109)
	wantEqual(t, "variables", names(sim.Variables()), []string{"in", "out"})
	wantEqual(t, "modules", paths(sim.Root()),
		[]string{"slice[0]", "slice[1]", "grid[0,0]", "grid[0,1]", "pointer", "interface", "other", "adc_pair.first", "adc_pair.second"})
}

type bus struct {
	Request de.In[int]
	Reply   de.Out[int]
}

type embedding struct {
	increment
	Bus  bus `fmi:"bus,terminal"`
	Base *increment
}

func TestEmbeddedStructsAndTerminalsLendTheirFields(t *testing.T) {
	m := &embedding{}
	m.Base = &m.increment
	sim := start(t, m, values{"in": 1})
	wantValue(t, sim, "out", 2)
	wantEqual(t, "variables", names(sim.Variables()), []string{"in", "out", "bus.request", "bus.reply"})
	wantEqual(t, "terminal", variable(t, sim, "bus.reply").Terminal, "bus")
	wantEqual(t, "modules", paths(sim.Root()), []string{"embedding"})
}

func TestANamedEmbeddedModuleIsSetUpOnce(t *testing.T) {
	setups := 0
	m := &struct {
		scripted `fmi:"inner"`
	}{scripted{setup: func(*scripted, *de.Setup) { setups++ }}}
	sim := start(t, m, nil)
	wantEqual(t, "setups", setups, 1)
	wantEqual(t, "variables", names(sim.Variables()), []string{"inner.in", "inner.out", "inner.level"})
}

type (
	evenLevels []oddLevels
	oddLevels  []evenLevels
	ping       struct{ *pong }
	pong       struct {
		*ping
		Gain float64 `fmi:"gain,parameter"`
	}
)

func TestCyclesInTypesAndValuesEnd(t *testing.T) {
	m := &struct {
		Levels evenLevels
		Any    []any
		ping
	}{Levels: evenLevels{nil}, Any: make([]any, 1)}
	m.Levels[0] = oddLevels{m.Levels}
	m.Any[0] = m.Any
	m.pong = &pong{ping: &m.ping}
	wantEqual(t, "variables", names(start(t, m, nil).Variables()), []string{"gain"})
}

func TestAPointerToAPortLeavesItWithItsModule(t *testing.T) {
	m := wire(func(w *kernel.Wiring, p *struct {
		Probe    *de.Out[int]
		Triggers []de.Trigger
		Stage    increment
	}) {
		p.Probe, p.Triggers = &p.Stage.Out, []de.Trigger{&p.Stage.In}
		kernel.Tie(w, &p.Stage.In, 4)
	})
	sim := start(t, m, nil)
	wantEqual(t, "probe", m.Parts.Probe.Read(), 5)
	wantEqual(t, "path", kernel.PinOf(m.Parts.Probe).Path(), "p.stage.out")
	wantEqual(t, "modules", paths(sim.Root()), []string{"p.stage"})
}

type chain struct {
	In     kernel.In[int]
	Out    kernel.Out[int]
	Stages []tunableStage
}

type tunableStage struct {
	increment
	Gain  float64 `fmi:"gain,tunable"`
	Twice float64 `fmi:"twice,calculated"`
}

func (s *tunableStage) Calculate() { s.Twice = 2 * s.Gain }

// Setup ignores the initial zero, so that only one wave ripples through the chain.
func (s *tunableStage) Setup(setup *de.Setup) {
	setup.On(func() {
		if s.In.Read() != 0 {
			s.run()
		}
	}, &s.In)
}

func (c *chain) Connect(w *kernel.Wiring) {
	var last kernel.PortOf[int] = &c.In
	for i := range c.Stages {
		kernel.Connect(w, last, &c.Stages[i].In)
		last = &c.Stages[i].Out
	}
	kernel.Connect(w, last, &c.Out)
}

// nest holds itself Depth times over.
type nest struct {
	In    kernel.In[int]
	Out   kernel.Out[int]
	Noise kernel.Random
	Depth int
	Inner *nest
	Outer *nest
	Core  *increment
}

func (n *nest) Connect(w *kernel.Wiring) {
	if n.Depth == 0 {
		n.Core = &increment{}
		kernel.Connect(w, &n.In, &n.Core.In)
		kernel.Connect(w, &n.Core.Out, &n.Out)
		return
	}
	n.Inner = &nest{Depth: n.Depth - 1, Outer: n}
	kernel.Connect(w, &n.In, &n.Inner.In)
	kernel.Connect(w, &n.Inner.Out, &n.Out)
}

func TestHugeModelsElaborateRunAndRollBack(t *testing.T) {
	const size = 100_000
	for name, c := range map[string]struct {
		model any
		want  int
	}{"chain": {&chain{Stages: make([]tunableStage, size)}, 1 + size}, "nesting": {&nest{Depth: size}, 2}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			sim := start(t, c.model, values{"in": 1})
			state, err := sim.Save(nil)
			must(t, err)
			for _, v := range sim.Variables() {
				if v.Role == kernel.Parameter || v.Role == kernel.Input {
					must(t, sim.Set(v.Name, 2))
				}
			}
			must(t, sim.AdvanceTo(1))
			wantValue(t, sim, "out", c.want+1)
			must(t, sim.Restore(state))
			wantValue(t, sim, "out", c.want)
			direct, _ := sim.Dependencies()
			wantEqual(t, "dependencies", names(direct[variable(t, sim, "out")]), []string{"in"})
		})
	}
}
