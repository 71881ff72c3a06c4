package kernel

import (
	"reflect"
	"slices"
)

// findBranches runs when the processes, followers and streams are final.
func (s *Sim) findBranches() {
	var list []*branch
	for _, c := range s.root.slaves {
		if c.branch != nil {
			list = append(list, c.branch)
		}
	}
	if len(list) < 2 {
		return
	}
	owners := map[*Cluster]*branch{}
	for _, b := range list {
		b.gather(owners)
	}
	s.ruleOutSharing(owners)
	if list = slices.DeleteFunc(list, func(b *branch) bool { return !b.independent }); len(list) < 2 {
		for _, b := range list {
			b.independent = false
		}
		return
	}
	for _, signal := range s.scheduler.signals {
		if writer := signal.base().net.writer; writer != nil && owners[writer.module.cluster] != nil {
			b := owners[writer.module.cluster]
			b.signals = append(b.signals, signal.base())
		}
	}
	for i := 0; s.monitoring != nil && i < len(s.monitoring.timed); i++ {
		if tap := s.monitoring.timed[i]; owners[tap.cluster] != nil {
			owners[tap.cluster].streams = append(owners[tap.cluster].streams, tap.streams...)
		}
	}
	if s.options.Profile < ProfileTime { // There is one stopwatch.
		slices.SortFunc(list, func(a, b *branch) int { return a.follower - b.follower })
		s.branches = newBranches(s, list)
	}
}

// gather notes b as the owner of its clusters, and checks their borders.
func (b *branch) gather(owners map[*Cluster]*branch) {
	b.independent = true
	for clusters := []*Cluster{b.cluster}; len(clusters) > 0; clusters = clusters[1:] {
		c := clusters[0]
		owners[c], clusters = b, append(clusters, c.slaves...)
		b.modules = append(b.modules, c.modules...)
	}
	for i := 0; i < len(b.modules); i++ {
		m := b.modules[i]
		if m.nested != nil || m.home != b.cluster.sim { // A subsystem's kernel reaches into the one around it.
			b.independent = false
		}
		for _, child := range m.children {
			if child.moc == nil { // A plain struct can have a Context.
				b.modules = append(b.modules, child)
			}
		}
	}
	asked := map[*net]bool{} // A net may have a reader in each module.
	for _, m := range b.cluster.modules {
		for _, p := range m.pins {
			b.independent = b.independent && (asked[p.net] || !p.entangles())
			asked[p.net] = true
		}
	}
}

// entangles reports whether others can run the code of p's cluster, or reach its memory, through p's net.
func (p *Pin) entangles() bool {
	n := p.net
	outside := func(reader *Pin) bool { return !reader.module.cluster.within(p.module.cluster) }
	return n.signal != nil && (refers(p.Type()) || n.signal.base().continuous && slices.ContainsFunc(n.readers, outside))
}

// refers reports whether a value of the type can lead to other memory that may change.
func refers(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return refers(t.Elem())
	case reflect.Struct:
		for f := range t.Fields() {
			if refers(f.Type) {
				return true
			}
		}
		return false
	case reflect.Pointer, reflect.Slice, reflect.Map, reflect.Chan, reflect.Func, reflect.Interface, reflect.UnsafePointer:
		return true
	default:
		return false
	}
}
