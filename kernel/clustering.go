package kernel

import (
	"cmp"
	"slices"
	"strings"
)

// border is a connection between two MoCs.
type border struct{ slave, master *Pin }

// buildTree groups the modules into clusters and puts each cluster under its master.
func (e *elaboration) buildTree() {
	sets := newPartition(len(e.sim.modules))
	borders, peers := e.findBorders(sets)
	joinMasters(sets, borders)

	var clusters []*Cluster
	for i, m := range e.sim.modules {
		switch first := e.sim.modules[sets.find(i)]; {
		case m.moc == nil:
			continue
		case m.moc.isRoot():
			m.cluster = e.rootFor(m.moc, m)
		case first == m:
			m.cluster = &Cluster{sim: e.sim, home: m.home, moc: m.moc}
			clusters = append(clusters, m.cluster)
		default:
			m.cluster = first.cluster
		}
		m.cluster.modules = append(m.cluster.modules, m)
	}
	e.assignMasters(borders, peers)
	for i := 0; i < len(clusters); i++ { // The list grows by the masters that are supplied.
		c := clusters[i]
		if c.master == nil {
			clusters = append(clusters, e.supplyMaster(c)...)
		}
		e.checkAncestry(c)
	}
	for _, c := range clusters {
		if c.master != nil {
			c.master.slaves = append(c.master.slaves, c)
		}
	}
}

// findBorders joins connected modules of one MoC, and returns the connections between different MoCs:
// those between a slave and its master, and from both ends those that pass through the root.
func (e *elaboration) findBorders(sets partition) (borders, peers []border) {
	for _, n := range e.sim.nets {
		w := n.writer
		if w == nil {
			joinTerminals(sets, n)
			continue
		}
		for _, r := range n.readers {
			from, to := w.kind.MoC, r.kind.MoC
			writerObeys, readerObeys := from.solverUnder(to) != nil, to.solverUnder(from) != nil
			switch {
			case from == to:
				sets.join(w.module.index, r.module.index)
			case writerObeys && readerObeys:
				e.fault(w.Path(), "it is connected to %s, but %s and %s can each be the master of the other, "+
					"which would put a MoC under itself; remove one of the two solvers", r.Path(), from.Name, to.Name)
			case writerObeys:
				borders = append(borders, border{slave: w, master: r})
			case readerObeys:
				borders = append(borders, border{slave: r, master: w})
			case (from.Open || to.Open) && from.rootMaster() != nil && to.rootMaster() != nil:
				peers = append(peers, border{slave: w, master: r}, border{slave: r, master: w})
			default:
				e.fault(w.Path(), "it is connected to %s, but neither of %s and %s can be the master of the other; "+
					"put a module between them of a MoC that both run under (%[2]s: %[4]s; %[3]s: %[5]s)",
					r.Path(), from.Name, to.Name, masterNames(from), masterNames(to))
			}
		}
	}
	return borders, peers
}

func joinTerminals(sets partition, n *net) {
	var first *Pin
	for _, pin := range n.ports {
		if pin.kind.Direction == Joins && pin.kind.MoC != nil && !n.constant {
			first = cmp.Or(first, pin)
			sets.join(first.module.index, pin.module.index)
		}
	}
}

func masterNames(moc *MoC) string {
	var names []string
	for _, solver := range moc.Solvers {
		if solver.Master != nil {
			names = append(names, solver.Master.Name)
		}
	}
	if names == nil {
		return "none"
	}
	return strings.Join(names, ", ")
}

// joinMasters joins modules of one MoC that share a slave, since a slave counts as one of its master's modules.
// Each pass finishes one level of the tree.
func joinMasters(sets partition, borders []border) {
	type key struct {
		slave int
		moc   *MoC
	}
	for joined := true; joined; {
		joined = false
		masters := map[key]int{}
		for _, b := range borders {
			k := key{sets.find(b.slave.module.index), b.master.kind.MoC}
			if other, found := masters[k]; !found {
				masters[k] = b.master.module.index
			} else if sets.join(other, b.master.module.index) {
				joined = true
			}
		}
	}
}

func (e *elaboration) rootFor(moc *MoC, m *Module) *Cluster {
	root := m.home.root
	if root.moc == nil {
		root.moc = moc
	} else if root.moc != moc {
		e.fault(m.Path(), "%s and %s both claim the root of the model; give one a solver under the other", moc.Name, root.moc.Name)
	}
	return root
}

func (e *elaboration) assignMasters(borders, peers []border) {
	firstBorder := map[*Cluster]border{}
	for i, b := range slices.Concat(borders, peers) {
		slave, master := b.slave.module.cluster, b.master.module.cluster
		if i >= len(borders) {
			master = e.rootFor(slave.moc.rootMaster(), b.slave.module)
		}
		if slave.master == nil {
			slave.master, firstBorder[slave] = master, b
		} else if first := firstBorder[slave]; slave.master != master {
			e.fault(b.slave.Path(), "its %s cluster has two masters: %s through %s, and %s through %s; "+
				"pass one of the two connections through a module of the other master",
				slave.moc.Name, slave.master.moc.Name, first.master.Path(), master.moc.Name, b.master.Path())
		}
	}
}

// supplyMaster puts a cluster that touches no master under its MoC's first, and returns that cluster if it is new.
func (e *elaboration) supplyMaster(c *Cluster) []*Cluster {
	if len(c.moc.Solvers) == 0 {
		e.fault(c.first().Path(), "the MoC %s has no solver; give it one", c.moc.Name)
		return nil
	}
	moc := c.moc.Solvers[0].Master
	if moc.isRoot() {
		c.master = e.rootFor(moc, c.first())
		return nil
	}
	var chain []*MoC
	for m := c.moc; len(m.Solvers) > 0 && !m.isRoot(); m = m.Solvers[0].Master {
		if slices.Contains(chain, m) {
			e.fault(c.first().Path(), "the first solvers of the MoCs put %s under itself; list first a solver that leads to the root", m.Name)
			return nil
		}
		chain = append(chain, m)
	}
	c.master = &Cluster{sim: e.sim, home: c.home, moc: moc}
	return []*Cluster{c.master}
}

func (e *elaboration) checkAncestry(c *Cluster) {
	chain := []*Cluster{c}
	for above := c.master; above != nil; above = above.master {
		if above.moc == c.moc {
			var steps []string
			for _, link := range append(chain, above) {
				steps = append(steps, link.moc.Name+" ("+link.first().Path()+")")
			}
			e.fault(c.first().Path(), "the MoC %s is under itself: %s; remove one of these connections, pass it through the root MoC, or make the inner part a subsystem",
				c.moc.Name, strings.Join(steps, " under "))
			return
		}
		if slices.Contains(chain, above) {
			return // A cycle further up, which is reported for its own members.
		}
		chain = append(chain, above)
	}
}
