package kernel

import "slices"

// retune notes that the host has changed the tunable parameter v, and resizes the arrays that it sizes.
func (s *Sim) retune(v *Variable) {
	if index := int32(v.module.index); !slices.Contains(s.progress.retuned, index) {
		s.progress.retuned = append(s.progress.retuned, index)
	}
	if v.Role != Structural {
		return
	}
	for _, array := range s.variables {
		if slices.Contains(array.sizes, v) {
			if err := array.resize(); err != nil {
				s.failure = err
			}
		}
	}
}

// recalculate runs Calculate in the retuned modules and all below them, parents first.
func (s *Sim) recalculate() {
	var due []*Module
	for _, index := range s.progress.retuned {
		due = append(due, s.modules[index])
	}
	s.progress.retuned = s.progress.retuned[:0]
	for i := 0; i < len(due); i++ {
		due = append(due, due[i].children...)
	}
	slices.SortFunc(due, func(a, b *Module) int { return a.index - b.index })
	for _, m := range slices.Compact(due) {
		if c, ok := m.Value().(calculator); ok {
			m.Enter()
			c.Calculate()
		}
	}
	s.retuned.NotifyDelta()
}
