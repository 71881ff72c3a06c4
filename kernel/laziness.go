package kernel

import "slices"

// What a solver must know to decide how far it may run ahead of the root scheduler, or lag behind it.

// Tied reports whether p's net has a constant value from [Tie], which is thus known for all times.
func (p *Pin) Tied() bool { return p.net.constant }

// Watched reports whether the host must see each change of the module's plain output fields at its own time.
// It is to those fields what [Pin.Heard] is to ports.
func (m *Module) Watched() bool {
	if m.sim.options.Watcher == nil {
		return false
	}
	variables := m.sim.variables // in the order of their modules
	for parts := []*Module{m}; len(parts) > 0; parts = parts[1:] {
		part := parts[0]
		i, _ := slices.BinarySearchFunc(variables, part.index, func(v *Variable, index int) int { return v.module.index - index })
		for ; i < len(variables) && variables[i].module == part; i++ {
			if v := variables[i]; v.Role == Output && !v.isPort {
				return true
			}
		}
		for _, child := range part.children {
			if child.moc == nil {
				parts = append(parts, child)
			}
		}
	}
	return false
}
