package ode

import (
	"slices"

	"github.com/fmugen/fmugen/kernel"
)

// declareFeedthrough assumes that Derive and the guards read all of their module's inputs.
// States and Helds jump only through a handler, so without one they depend on no input directly.
func (y *system) declareFeedthrough() {
	var algebra kernel.Feedthrough // All Algebraics are solved together.
	var algebraHost *kernel.Module
	for _, m := range y.members {
		if isEnclosure(m.module) { // The kernel follows the paths through it.
			continue
		}
		inputs, algebraics := pinsOf[reader](m.module), pinsOf[algebraicPort](m.module)
		sources := slices.Concat(inputs, algebraics)
		m.module.Declare(kernel.Feedthrough{Triggers: sources, Outputs: pinsOf[outPort](m.module)})
		jumps := kernel.Feedthrough{Triggers: m.watched, Reads: sources, Outputs: pinsOf[writer](m.module)}
		if m.guards > 0 {
			jumps.Triggers = sources
		}
		m.module.Declare(jumps)
		if len(algebraics) > 0 {
			algebra.Triggers, algebra.Outputs = append(algebra.Triggers, inputs...), append(algebra.Outputs, algebraics...)
			algebraHost = m.module
		}
	}
	if algebraHost != nil {
		algebraHost.Declare(algebra)
	}
}

// immediateModules returns the modules that need their inputs at the very time of a sample:
// those with an exported Out, an Algebraic or a handler that an input can reach, and those whose Outs they read.
func (y *system) immediateModules() map[*kernel.Module]bool {
	immediate := map[*kernel.Module]bool{}
	var queue []*kernel.Module
	add := func(m *kernel.Module) {
		if !immediate[m] {
			immediate[m], queue = true, append(queue, m)
		}
	}
	for _, m := range y.members {
		if m.guards > 0 || len(m.watched) > 0 || m.starts || len(pinsOf[algebraicPort](m.module)) > 0 ||
			slices.ContainsFunc(pinsOf[outPort](m.module), (*kernel.Pin).Exported) {
			add(m.module)
		}
	}
	for i := 0; i < len(queue); i++ {
		for _, pin := range queue[i].Pins() {
			if out := outBehind(pin); out != nil {
				add(out.Module())
			}
		}
	}
	return immediate
}

func pinsOf[Port any](m *kernel.Module) (pins []*kernel.Pin) {
	for _, pin := range m.Pins() {
		if is[Port](pin) {
			pins = append(pins, pin)
		}
	}
	return pins
}
