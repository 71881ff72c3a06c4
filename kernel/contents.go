package kernel

// contents is what lies in one kernel and in the subsystems within it, in the order of the whole model.
type contents struct {
	modules   []*Module
	nets      []*net
	variables []*Variable
	hubs      []hub
	kept      []kept
}

// inventory spares each subsystem a search through the whole model.
type inventory struct {
	of     map[*Sim]*contents
	sorted struct{ modules, nets, variables, hubs, kept int }
}

// contentsOf works for a subsystem only during elaboration, once the nets are cut.
func (s *Sim) contentsOf(home *Sim) contents {
	if home == s {
		return contents{s.modules, s.nets, s.variables, s.hubs, s.kept}
	}
	i := &s.elaboration.inventory
	if i.of == nil {
		i.of = map[*Sim]*contents{}
		for _, n := range s.subsystems {
			i.of[n.inner] = new(contents)
		}
	}
	distribute(i, s.modules, &i.sorted.modules, func(m *Module) *Sim { return m.home }, func(c *contents) *[]*Module { return &c.modules })
	distribute(i, s.nets, &i.sorted.nets, func(n *net) *Sim { return n.home }, func(c *contents) *[]*net { return &c.nets })
	distribute(i, s.variables, &i.sorted.variables, func(v *Variable) *Sim { return v.module.home }, func(c *contents) *[]*Variable { return &c.variables })
	distribute(i, s.hubs, &i.sorted.hubs, func(h hub) *Sim { return h.module.home }, func(c *contents) *[]hub { return &c.hubs })
	distribute(i, s.kept, &i.sorted.kept, func(k kept) *Sim { return k.home }, func(c *contents) *[]kept { return &c.kept })
	return *i.of[home]
}

// distribute gives the items that are new since the last call to the subsystems around them.
func distribute[T any](i *inventory, items []T, sorted *int, homeOf func(T) *Sim, listIn func(*contents) *[]T) {
	for _, item := range items[*sorted:] {
		for home := homeOf(item); home.enclosure != nil; home = home.enclosure.outer {
			list := listIn(i.of[home])
			*list = append(*list, item)
		}
	}
	*sorted = len(items)
}
