package kernel_test

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/mocs/de"
)

type nodeKind int

const (
	onBoth nodeKind = iota
	onFirst
	periodic
	delayed
	dynamic
	nodeKinds
)

// node mixes two inputs, at times that its kind chooses.
type node struct {
	A, B    de.In[int]
	Out     de.Out[int]
	Plain   int `fmi:"plain,output"`
	kind    nodeKind
	later   de.Event
	process *de.Process `fmi:"-"`
}

func (n *node) mix() {
	n.Plain = 3*n.A.Read() + 5*n.B.Read() + 1
	n.Out.Write(n.Plain)
}

func (n *node) Setup(s *de.Setup) {
	switch n.kind {
	case onBoth:
		s.On(n.mix, &n.A, &n.B)
	case onFirst:
		s.On(n.mix, &n.A)
	case periodic:
		s.Every(0.1, n.mix)
	case delayed:
		s.On(func() { n.later.NotifyAfter(0.07) }, &n.A)
		s.On(n.mix, &n.later)
	default:
		n.process = s.Process(func() { n.mix(); n.process.NextAfter(0.13, &n.B) })
	}
}

// graph numbers its sources: the three inputs, and then the nodes.
type graph struct {
	U, V, W kernel.In[int]
	Y       kernel.Out[int]
	Nodes   []node
	plan    []nodePlan
}

type nodePlan struct {
	kind nodeKind
	a, b int
}

func (g *graph) Connect(w *kernel.Wiring) {
	g.Nodes = make([]node, len(g.plan))
	sources := []kernel.PortOf[int]{&g.U, &g.V, &g.W}
	for i := range g.Nodes {
		sources = append(sources, &g.Nodes[i].Out)
	}
	for i, p := range g.plan {
		g.Nodes[i].kind = p.kind
		kernel.Connect(w, sources[p.a], &g.Nodes[i].A)
		kernel.Connect(w, sources[p.b], &g.Nodes[i].B)
	}
	kernel.Connect(w, sources[len(sources)-1], &g.Y)
}

func TestDependenciesFollowTriggers(t *testing.T) {
	for name, c := range map[string]struct {
		plan            []nodePlan
		direct, initial []string
	}{
		"a wire":                   {nil, []string{"w"}, []string{"w"}},
		"a gate":                   {[]nodePlan{{onBoth, 0, 2}}, []string{"u", "w"}, []string{"u", "w"}},
		"a sampler":                {[]nodePlan{{periodic, 0, 1}}, nil, []string{"u", "v"}},
		"a gate after a sampler":   {[]nodePlan{{periodic, 0, 0}, {onBoth, 3, 1}}, []string{"v"}, []string{"u", "v"}},
		"a latch woken by inputs":  {[]nodePlan{{onFirst, 0, 1}}, []string{"u", "v"}, []string{"u", "v"}},
		"a latch woken by a timer": {[]nodePlan{{periodic, 0, 0}, {onFirst, 3, 1}}, nil, []string{"u", "v"}},
	} {
		sim := start(t, &graph{plan: c.plan}, nil)
		direct, initial := sim.Dependencies()
		y := variable(t, sim, "y")
		wantEqual(t, name, [][]string{names(direct[y]), names(initial[y])}, [][]string{c.direct, c.initial})
	}
}

func TestRandomGraphsKeepThePromises(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		plan := make([]nodePlan, rapid.IntRange(1, 6).Draw(t, "nodes"))
		for i := range plan {
			kind := rapid.Custom(func(t *rapid.T) nodeKind { return nodeKind(rapid.IntRange(0, int(nodeKinds)-1).Draw(t, "")) }).Draw(t, "kind")
			sources := rapid.IntRange(0, 2+i)
			if kind == periodic || kind == delayed { // These may close a loop.
				sources = rapid.IntRange(0, 2+len(plan))
			}
			plan[i] = nodePlan{kind, sources.Draw(t, "a"), sources.Draw(t, "b")}
		}
		trial := modeltest.Trial{Stop: 1, Steps: 8, Seed: rapid.Uint64().Draw(t, "seed")}
		if err := modeltest.Check(func() any { return &graph{plan: plan} }, trial); err != nil {
			t.Fatal(err)
		}
	})
}

// bell counts how often somebody notifies its event.
type bell struct {
	Ring  de.Event
	Count de.Out[int] `fmi:"count,output"`
}

func (b *bell) Setup(s *de.Setup) { s.On(func() { b.Count.Write(b.Count.Read() + 1) }, &b.Ring) }

type bellHolder struct {
	In   de.In[int]
	Bell bell
}

func (h *bellHolder) Setup(s *de.Setup) { s.On(h.Bell.Ring.Notify, &h.In) }

// peeker reads a neighbour's field through a pointer.
type peeker struct {
	In        de.In[int]  `fmi:"in,input"`
	Out       de.Out[int] `fmi:"out,output"`
	neighbour *peeker
	last      int
}

func (p *peeker) Setup(s *de.Setup) {
	s.On(func() { p.last = p.In.Read(); p.Out.Write(p.neighbour.last) }, &p.In)
}

func TestDependenciesCoverWhatBypassesThePorts(t *testing.T) {
	must(t, modeltest.Check(func() any { return &bellHolder{} }, modeltest.Trial{Stop: 1}))
	must(t, modeltest.Check(func() any {
		m := &struct{ A, B peeker }{}
		m.A.neighbour, m.B.neighbour = &m.B, &m.A
		return m
	}, modeltest.Trial{Stop: 1, Steps: 100}))
}
