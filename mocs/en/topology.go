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
}

func (l link) path() string { return strings.TrimSuffix(l.element+"."+l.name, ".") }

func (c *Circuit) link(name string, p, n Net, kind linkKind) {
	c.links = append(c.links, link{c.path, name, p.index, n.index, kind})
}

func (c *Circuit) finish() {
	for _, b := range c.branchOrder {
		if !b.defined {
			c.system.Faultf(b.path, "its current is used, but it is no inductor and sets no voltage; measure the current with a source of 0 V in series")
		}
	}
	c.checkFloating()
	c.checkLoops()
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

// checkFloating demands of each net a path to the ground that can fix its voltage.
func (c *Circuit) checkFloating() {
	parts := newIslands(len(c.nodes))
	for _, l := range c.links {
		if l.kind != setsCurrent && (l.kind != storesCharge || !c.operatingPoint) {
			parts.join(l.p, l.n)
		}
	}
	for i, n := range c.nodes {
		if n.held && c.operatingPoint {
			parts.join(int32(i), 0)
		}
	}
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
				cure = "capacitors are open in the operating point, so add a large resistor to the ground, give an initial voltage, or start from initial conditions (uic)"
			}
		}
	}
	c.system.Faultf(c.nodes[island].name, "floating node at t = %v: no path to the ground fixes the voltage of %s (elements there: %s); %s",
		c.cluster.Now(), network.List(nodes), network.List(elements), cure)
}

// checkLoops refuses a loop in which every element sets its voltage, since nothing then fixes the current.
func (c *Circuit) checkLoops() {
	parts, reported := newIslands(len(c.nodes)), 0
	var forest []link
	for _, l := range c.links {
		if l.kind != setsVoltage && l.kind != controlsVoltage && (l.kind != storesFlux || !c.operatingPoint) {
			continue
		}
		if parts.join(l.p, l.n) {
			forest = append(forest, l)
		} else if reported++; reported <= network.MostNamed {
			c.reportLoop(forest, l)
		}
	}
}

func (c *Circuit) reportLoop(forest []link, closing link) {
	at := map[int32][]link{}
	for _, l := range forest {
		at[l.p], at[l.n] = append(at[l.p], l), append(at[l.n], l)
	}
	reachedBy := map[int32]link{closing.p: closing}
	for queue := []int32{closing.p}; len(queue) > 0; queue = queue[1:] {
		for _, l := range at[queue[0]] {
			other := l.p + l.n - queue[0]
			if _, seen := reachedBy[other]; !seen {
				reachedBy[other], queue = l, append(queue, other)
			}
		}
	}
	var nodes, elements []string
	cure := "remove one, or put a resistor in series"
	for net := closing.n; ; {
		l := reachedBy[net]
		if nodes, elements = append(nodes, c.nodes[net].name), append(elements, l.path()); l.kind == storesFlux {
			cure = "inductors are short circuits in the operating point, so put a resistor in series, or start from initial conditions (uic)"
		}
		if net == closing.p {
			break
		}
		net = l.p + l.n - net
	}
	c.system.Faultf(closing.path(), "loop of voltage sources at t = %v: %s, through the nodes %s; %s", c.cluster.Now(), network.List(elements), network.List(nodes), cure)
}
