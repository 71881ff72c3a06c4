package kernel

import "slices"

// retune notes that the host has changed the tunable parameter v, and resizes the arrays that it sizes.
func (s *Sim) retune(v *Variable) {
	list := s.progress.retuned
	if len(list) > 2*len(s.modules) {
		slices.Sort(list)
		list = slices.Compact(list)
	}
	if index := int32(v.module.index); len(list) == 0 || list[len(list)-1] != index {
		list = append(list, index)
	}
	s.progress.retuned = list
	for _, array := range v.sized {
		if err := array.resize(); err != nil && s.failure == nil {
			s.failure = err
		}
	}
}

// recalculate runs Calculate in the retuned modules and all below them, parents first.
func (s *Sim) recalculate() {
	due := s.recalculating
	add := func(m *Module) {
		if !m.due {
			m.due, due = true, append(due, m)
		}
	}
	for _, index := range s.progress.retuned {
		add(s.modules[index])
	}
	for i := 0; i < len(due); i++ {
		for _, child := range due[i].children {
			add(child)
		}
	}
	for _, m := range due {
		m.due = false
	}
	s.progress.retuned, s.recalculating = s.progress.retuned[:0], due
	slices.SortFunc(due, func(a, b *Module) int { return a.index - b.index })
	defer func() { s.recalculating = due[:0] }()
	s.retuneSubsystems(due)
	calculate(due)
	s.checkCalculated()
	s.retuned.NotifyDelta()
}

func calculate(modules []*Module) {
	for _, m := range modules {
		if c, ok := m.Value().(calculator); ok {
			m.Enter()
			c.Calculate()
		}
	}
}

// checkCalculated runs after Calculate, which is all that should change a calculated parameter.
func (s *Sim) checkCalculated() {
	for _, v := range s.calculated {
		v.mustBeSound()
	}
}
