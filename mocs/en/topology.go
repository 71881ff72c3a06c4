package en

import (
	"strings"

	"github.com/fmugen/fmugen/mocs/internal/network"
)

type linkKind uint8

const (
	conducts linkKind = iota
	storesCharge
	storesFlux
	variesFlux // an inductor that is not constant
	setsVoltage
	controlsVoltage
	setsCurrent
	controlsCurrent
)

// link is the place of a primitive in the circuit's graph.
type link struct {
	element, name string
	p, n          int32
	kind          linkKind
	store         int32 // of a constant capacitor or inductor, counted from 1
}

func (l link) path() string { return strings.TrimSuffix(l.element+"."+l.name, ".") }

func (c *Circuit) link(name string, p, n Net, kind linkKind) {
	c.links = append(c.links, link{c.path, name, p.index, n.index, kind, 0})
}

func (c *Circuit) finish() {
	for _, b := range c.branchOrder {
		if !b.defined {
			c.system.Faultf(b.path, "its current is used, but it is no inductor and sets no voltage; measure the current with a source of 0 V in series")
		}
	}
	c.checkFloating()
	c.checkLoops()
	if c.operatingPoint {
		c.addBalances()
	}
	c.fillStores()
}

// islands is a partition of the nets. Each island is known by its lowest net, so the ground's by 0.
type islands []int32

func newIslands(n int) islands {
	all := make(islands, n)
	for i := range all {
		all[i] = int32(i)
	}
	return all
}

func (s islands) find(i int32) int32 {
	for s[i] != i {
		s[i], i = s[s[i]], s[s[i]]
	}
	return i
}

// join reports whether the two were apart.
func (s islands) join(i, j int32) bool {
	i, j = s.find(i), s.find(j)
	s[max(i, j)] = min(i, j)
	return i != j
}

// islandsOf joins the nets of the chosen links, and those that the operating point holds to the ground.
func (c *Circuit) islandsOf(joins func(link) bool) islands {
	parts := newIslands(len(c.nodes))
	for _, l := range c.links {
		if joins(l) {
			parts.join(l.p, l.n)
		}
	}
	for i, n := range c.nodes {
		if n.held && c.operatingPoint {
			parts.join(int32(i), 0)
		}
	}
	return parts
}

// checkFloating demands of each net a path to the ground that can fix its voltage.
func (c *Circuit) checkFloating() {
	parts := c.islandsOf(func(l link) bool {
		return l.kind != setsCurrent && (l.kind != storesCharge || l.store != 0 || !c.operatingPoint)
	})
	reported := 0
	for first := int32(1); int(first) < len(c.nodes) && reported < network.MostNamed; first++ {
		if parts.find(first) == first {
			c.reportFloating(parts, first)
			reported++
		}
	}
}

func (c *Circuit) reportFloating(parts islands, island int32) {
	var nodes, elements []string
	for i, n := range c.nodes {
		if parts.find(int32(i)) == island {
			nodes = append(nodes, n.name)
		}
	}
	cure := "connect it to the ground, if only through a large resistor"
	for _, l := range c.links {
		if p, n := parts.find(l.p) == island, parts.find(l.n) == island; p || n {
			if elements = append(elements, l.path()); p != n && l.kind == storesCharge {
				cure = "a capacitor that is not constant is open in the operating point, so add a large resistor to the ground, give an initial voltage, or start from initial conditions (uic)"
			}
		}
	}
	c.system.Faultf(c.nodes[island].name, "floating node at t = %v: no path to the ground fixes the voltage of %s (elements there: %s); %s",
		c.cluster.Now(), network.List(nodes), network.List(elements), cure)
}

// checkLoops refuses a loop in which every element sets its voltage, since nothing then fixes the current.
func (c *Circuit) checkLoops() {
	kinds := []linkKind{setsVoltage, controlsVoltage}
	if c.operatingPoint {
		kinds = append(kinds, variesFlux)
	}
	tree, closing := c.spanningForest(kinds...)
	for _, l := range closing[:min(len(closing), network.MostNamed)] {
		c.reportLoop(tree.loop(l))
	}
}

func (c *Circuit) reportLoop(loop []passage) {
	var nodes, elements []string
	cure := "remove one, or put a resistor in series"
	for _, l := range loop {
		if nodes, elements = append(nodes, c.nodes[l.from].name), append(elements, l.path()); l.kind == variesFlux {
			cure = "an inductor that is not constant is a short circuit in the operating point, so put a resistor in series, or start from initial conditions (uic)"
		}
	}
	c.system.Faultf(loop[len(loop)-1].path(), "loop of voltage sources at t = %v: %s, through the nodes %s; %s", c.cluster.Now(), network.List(elements), network.List(nodes), cure)
}
