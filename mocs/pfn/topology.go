package pfn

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
			p.Faultf(b.path, "it closes a loop of pressure sources, chambers and flowmeters, which has no resistance; put a channel into the loop")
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
			p.Faultf(n.path, "nothing sets the pressure here; open an outlet with pfn.Vent, or give a chamber a Compliance")
		}
	}
}
