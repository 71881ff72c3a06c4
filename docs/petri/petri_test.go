package petri_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/petri"
	"example.com/petri/workshop"
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/modeltest"
	"github.com/fmugen/fmugen/kernel/monitor"
	"github.com/fmugen/fmugen/mocs/tdf"
)

func Example() {
	sim, _ := kernel.New(workshop.New(), kernel.Options{})
	_ = sim.AdvanceTo(60)
	fmt.Println(sim.Get("finished"))
	// Output: 19 <nil>
}

// gate puts a workshop under TDF, with a sample each second. If it is dynamic, it also passes each change on at once.
type gate struct {
	In      tdf.In[bool]
	Out     tdf.Out[bool]
	dynamic bool
	pacing  *tdf.Pacing
}

func (g *gate) Setup(s *tdf.Setup) {
	if s.SetStep(1); g.dynamic {
		g.pacing = s.Pacing(&g.In)
	}
}

func (g *gate) Process() {
	if g.Out.Write(g.In.Read()); g.dynamic {
		g.pacing.NextAfter(1)
		g.pacing.NextOnChange()
	}
}

type sampledWorkshop struct {
	Open kernel.In[bool]
	Gate gate
	Shop *workshop.Workshop
	Done kernel.Out[int] `fmi:"finished"`
}

func (m *sampledWorkshop) Connect(w *kernel.Wiring) {
	m.Open.Init(true)
	kernel.Connect(w, &m.Open, &m.Gate.In)
	kernel.Connect(w, &m.Gate.Out, &m.Shop.Running)
	kernel.Connect(w, &m.Shop.Finished, &m.Done)
}

var masters = map[string]func(*workshop.Workshop) any{
	"DE":          func(s *workshop.Workshop) any { return s },
	"TDF":         func(s *workshop.Workshop) any { return &sampledWorkshop{Shop: s} },
	"dynamic TDF": func(s *workshop.Workshop) any { return &sampledWorkshop{Shop: s, Gate: gate{dynamic: true}} },
}

func must(t *testing.T, errs ...error) {
	t.Helper()
	for _, err := range errs {
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestTheSlowerOfOrdersAndWorkSetsThePace(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for master, place := range masters {
		for range 50 {
			order, cut, polish := 1+random.IntN(30), 1+random.IntN(15), 1+random.IntN(15) // in quarters of a second
			s := workshop.New()
			s.Order.Delay, s.Cut.Delay, s.Polish.Delay = unit.Time(order)/4, unit.Time(cut)/4, unit.Time(polish)/4
			sim, err := kernel.New(place(s), kernel.Options{})
			must(t, err)
			for second := range 40 {
				want := 0
				if since := 4*second - order - cut - polish; since >= 0 {
					want = 1 + since/max(order, cut+polish)
				}
				must(t, sim.AdvanceTo(unit.Time(second)))
				if got, _ := sim.Get("finished"); got != want {
					t.Fatalf("under %s with the quarters %d, %d and %d: %v are finished at %d s, not %d", master, order, cut, polish, got, second, want)
				}
			}
		}
	}
}

func TestItKeepsTheKernelsPromises(t *testing.T) {
	for master, place := range masters {
		for seed := range uint64(5) {
			if err := modeltest.Check(func() any { return place(workshop.New()) }, modeltest.Trial{Stop: 60, Steps: 40, Seed: seed}); err != nil {
				t.Errorf("under %s: %v", master, err)
			}
		}
	}
}

func TestInnerPlacesAreProbedAndFiringsCounted(t *testing.T) {
	for master, place := range masters {
		trace := &monitor.Trace{File: filepath.Join(t.TempDir(), "queue.csv"), Probes: []string{"*queue.tokens"}}
		sim, err := kernel.New(place(workshop.New()), kernel.Options{Monitors: []kernel.Monitor{trace}, Profile: kernel.ProfileCount})
		must(t, err, sim.AdvanceTo(9), sim.Close())
		text, err := os.ReadFile(trace.File)
		must(t, err)
		// Parts come at 2, 4, 6 and 8 s, and are begun at 2, 5 and 8 s.
		if _, rows, _ := strings.Cut(string(text), "\n"); rows != "0,0\n4,1\n5,0\n6,1\n9,1\n" {
			t.Errorf("under %s the trace is\n%s", master, text)
		}
		activity := sim.Activity()
		if net := activity[len(activity)-1]; net.MoC != "Petri" || net.Counts["firings"] != 5+3+2 {
			t.Errorf("under %s the profile has %v", master, net)
		}
	}
}

func TestStepsAllocateNothing(t *testing.T) {
	for master, place := range masters {
		sim, err := kernel.New(place(workshop.New()), kernel.Options{})
		must(t, err)
		if n := testing.AllocsPerRun(50, func() { must(t, sim.AdvanceTo(sim.Now()+10)) }); n != 0 {
			t.Errorf("under %s a step allocates %v times", master, n)
		}
	}
}

func TestAllFaultsOfANetAreListed(t *testing.T) {
	for master, place := range masters {
		s := workshop.New()
		s.Cut.Delay, s.Order.Takes = 0, make([]petri.Arc, 1)
		_, err := kernel.New(place(s), kernel.Options{})
		for _, want := range []string{"cut: a delay of 0 s", "order.takes[0]: the arc leads to 0 places"} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("under %s the error lacks %q: %v", master, want, err)
			}
		}
	}
}
