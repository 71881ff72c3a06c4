package pfn

import (
	"slices"
	"strings"
)

// groups says which nodes are joined: each points towards the leader of its group.
type groups map[*node]*node

func (g groups) leader(n *node) *node {
	for g[n] != nil {
		if above := g[g[n]]; above != nil {
			g[n] = above
		}
		n = g[n]
	}
	return n
}

// join reports whether the two nodes were apart.
func (g groups) join(a, b *node) bool {
	if a, b = g.leader(a), g.leader(b); a != b {
		g[a] = b
	}
	return a != b
}

// checkTopology refuses what leaves a flow or a pressure open, whatever the numbers are.
func (p *plumbing) checkTopology() {
	joined := groups{}
	for _, b := range p.branches {
		if b.kind == setsPressure && !joined.join(b.from, b.to) {
			p.Faultf(b.path, "it closes a loop that has no resistance: %s; put a channel into the loop", paths(b.loop()))
		}
	}
	for _, b := range p.branches {
		if b.kind == conducts {
			joined.join(b.from, b.to)
		}
	}
	for _, n := range p.nodes {
		if n.compliant {
			joined.join(n, p.ambient)
		}
	}
	for _, n := range p.nodes {
		if joined.join(n, p.ambient) {
			p.Faultf(n.path, "nothing sets the pressure at this node%s; open an outlet with pfn.Vent, or give a chamber a Compliance", n.surroundings())
		}
	}
}

// loop returns b and a shortest way between its ends through other branches that set a pressure.
func (b *branch) loop() []*branch {
	cameBy := map[*node]*branch{b.from: b}
	for queue := []*node{b.from}; cameBy[b.to] == nil; queue = queue[1:] {
		for _, next := range queue[0].branches {
			if n := next.across(queue[0]); next != b && next.kind == setsPressure && cameBy[n] == nil {
				cameBy[n], queue = next, append(queue, n)
			}
		}
	}
	loop := []*branch{b}
	for n := b.to; n != b.from; n = cameBy[n].across(n) {
		loop = append(loop, cameBy[n])
	}
	return loop
}

func (n *node) surroundings() string {
	if len(n.branches) == 0 {
		return ", where no fluid passes"
	}
	return " of " + paths(n.branches)
}

func paths(branches []*branch) string {
	var names []string
	for _, b := range branches {
		names = append(names, b.path)
	}
	return strings.Join(slices.Compact(names), ", ")
}
