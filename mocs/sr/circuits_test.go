package sr_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/sr"
)

// nand takes presence for true. One absent input decides it.
type nand struct {
	A, B sr.In[bool]
	Y    sr.Out[bool]
}

func (g *nand) Setup(s *sr.Setup) {
	s.Every(1)
	s.NonStrict()
}

func (g *nand) React() {
	if g.A.Known() && !g.A.Present() || g.B.Known() && !g.B.Present() {
		g.Y.Write(true)
	}
}

// coin is present in the ticks that the bits of a pattern name.
type coin struct {
	Y       sr.Out[bool]
	pattern uint64
}

func (c *coin) Setup(s *sr.Setup) { s.Every(1) }
func (c *coin) Commit()           { c.pattern >>= 1 }

func (c *coin) React() {
	if c.pattern&1 == 1 {
		c.Y.Write(true)
	}
}

// netlist has a coin as signal 0, a delay as signal 1, and then the gates.
type netlist struct {
	pattern uint64
	delayed int
	gates   [][2]int
}

type circuit struct {
	Coin  coin
	Delay sr.Delay[bool]
	Gates []nand

	list  netlist
	place []int // of each gate in Gates
}

func (c *circuit) signal(i int) *sr.Out[bool] {
	if i < 2 {
		return []*sr.Out[bool]{&c.Coin.Y, &c.Delay.Out}[i]
	}
	return &c.Gates[c.place[i-2]].Y
}

func (c *circuit) Connect(w *kernel.Wiring) {
	c.Coin.pattern, c.Gates = c.list.pattern, make([]nand, len(c.place))
	kernel.Connect(w, c.signal(c.list.delayed), &c.Delay.In)
	for i, from := range c.list.gates {
		kernel.Connect(w, c.signal(from[0]), &c.Gates[c.place[i]].A)
		kernel.Connect(w, c.signal(from[1]), &c.Gates[c.place[i]].B)
	}
}

// ternary simulates the netlist in Kleene's logic, with -1 for false, 0 for unknown and 1 for true, until a signal stays unknown.
func (n netlist) ternary(ticks int) (rows [][]bool) {
	held := 1
	for tick := range ticks {
		values := make([]int, 2+len(n.gates))
		values[0], values[1] = int(n.pattern>>tick&1)*2-1, held
		for range n.gates {
			for i, from := range n.gates {
				values[2+i] = -min(values[from[0]], values[from[1]])
			}
		}
		if slices.Contains(values, 0) {
			break
		}
		row := make([]bool, len(values))
		for i, v := range values {
			row[i] = v == 1
		}
		rows, held = append(rows, row), values[n.delayed]
	}
	return rows
}

func TestCyclicCircuitsAgreeWithTernarySimulationInAnyOrder(t *testing.T) {
	const ticks = 8
	random := rand.New(rand.NewPCG(1, 2))
	lengths := map[int]int{}
	for range 400 {
		list := netlist{pattern: random.Uint64(), gates: make([][2]int, 2+random.IntN(8))}
		list.delayed = 2 + random.IntN(len(list.gates))
		for i := range list.gates {
			list.gates[i] = [2]int{random.IntN(i + 2), random.IntN(2 + len(list.gates))}
		}
		want := list.ternary(ticks)
		lengths[len(want)]++
		for range 3 {
			model := &circuit{list: list, place: random.Perm(len(list.gates))}
			sim := start(t, model, kernel.Options{})
			for tick, row := range want {
				sim.to(unit.Time(tick + 1))
				for i, present := range row {
					if model.signal(i).Present() != present {
						t.Fatalf("%v in the order %v: signal %d in tick %d is not %v", list, model.place, i, tick, present)
					}
				}
			}
			if len(want) < ticks {
				mentions(t, sim.AdvanceTo(ticks), fmt.Sprintf("at t = %d s", len(want)+1), "causality loop")
			}
		}
	}
	if lengths[0] < 20 || lengths[1] < 20 || lengths[ticks] < 20 {
		t.Errorf("the circuits do not cover all outcomes: %v", lengths)
	}
}

// chain returns inverters that are declared against the flow.
func chain(length int) *circuit {
	c := &circuit{list: netlist{pattern: 0xAAAA, delayed: length + 1}}
	for i := range length {
		c.list.gates, c.place = append(c.list.gates, [2]int{i + 1, i + 1}), append(c.place, length-1-i)
	}
	return c
}

func TestWorkIsLinearAndAllocatesNothing(t *testing.T) {
	sim := start(t, chain(1000), kernel.Options{Profile: kernel.ProfileCount})
	sim.to(10)
	if a := sim.Activity()[2]; a.MoC != "SR" || a.Counts["ticks"] != 10 || a.Counts["reactions"] != 10*2001 {
		t.Errorf("got %v, want 10 ticks with one reaction of the delay and two of each gate", a)
	}
	if allocations := testing.AllocsPerRun(10, func() { sim.to(sim.Now() + 1) }); allocations > 0 {
		t.Errorf("a tick allocates %v times", allocations)
	}
}

func BenchmarkTickOfHundredGates(b *testing.B) {
	sim := start(b, chain(100), kernel.Options{})
	b.ResetTimer()
	sim.to(unit.Time(b.N))
}
