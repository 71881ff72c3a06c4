package fsm

import (
	"slices"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/crossing"
)

// elaborate gives each machine a process of its own. Connected machines talk through the root's signals, as any others do.
func elaborate(c *kernel.Cluster) {
	for _, module := range c.Modules() {
		code, ok := module.Value().(interface{ Setup(*Setup) })
		if !ok {
			c.Faultf(module.Path(), "%T has FSM ports but no method Setup(*fsm.Setup); add one that declares its states", module.Value())
			continue
		}
		m := newMachine(c, module)
		c.Guard(module, func() {
			m.draft = &draft{map[string]bool{}, map[Refinement]int{}, map[forwarding]*kernel.Pin{}}
			code.Setup(&Setup{m})
			m.draft = nil
			m.complete()
		})
	}
}

func newMachine(c *kernel.Cluster, module *kernel.Module) *machine {
	m := &machine{structure: structure{
		cluster: c, module: module, start: c.Now(), tap: c.NewTap(), alarm: module.NewEvent(), cycle: module.NewEvent(),
		transitionCount: c.Counter("transitions"), evaluationCount: c.Counter("evaluations"),
	}}
	m.top = &State{chart{machine: m}}
	m.charted, m.states, m.due = []*State{m.top}, []stateStatus{{active: true}}, kernel.Forever()
	m.process = module.NewProcess(m.run)
	m.process.Wake()
	module.NewProcess(m.process.Wake, m.alarm, c.Retuned())
	module.NewProcess(m.countCycle, m.cycle)
	module.SetClock(m.clock)
	module.NoteDiscrete(&m.leaf)
	module.NoteDiscrete(&m.total)
	module.SetActing(func() bool { return m.acting })
	for _, pin := range module.Pins() {
		p, own := pin.Port().(port)
		if !own {
			continue
		}
		if p.bind(m, pin); pin.Port().Kind().Direction == kernel.Reads {
			m.flow.Triggers = append(m.flow.Triggers, pin)
		} else {
			m.flow.Outputs = append(m.flow.Outputs, pin)
		}
	}
	m.tap.AddFields(module)
	return m
}

func (m *machine) complete() {
	if len(m.top.children) == 0 {
		m.failf("the machine has no state; add one in Setup")
	}
	m.checkRefinements()
	for _, mode := range m.modes {
		mode.label()
	}
	m.detector, m.values, m.crowds = crossing.New(len(m.levels)), make([]float64, len(m.levels)), make([]crowd, len(m.levels))
	m.cluster.Keep(m)
	m.module.Declare(m.flow)
	m.cluster.Finally(m.module, func() {
		for _, in := range m.inputs {
			in.listen()
		}
		for _, out := range m.outputs {
			out.check()
		}
	})
}

func (m *machine) checkRefinements() {
	for _, s := range m.charted {
		for outer := s.parent; outer != nil; outer = outer.parent {
			if slices.ContainsFunc(s.refinements, func(r int) bool { return slices.Contains(outer.refinements, r) }) {
				m.cluster.Faultf(m.module.Path(), "the state %s has the same refinement as %s, which holds it; keep one of the two", s.path, outer.path)
			}
		}
	}
}

// wakeOn has the trigger set the flag. The machine runs after all such processes of a delta cycle, and so sees all flags.
func (m *machine) wakeOn(trigger kernel.Trigger, flag *bool) {
	m.module.NewProcess(func() {
		*flag = true
		m.process.Wake()
	}, trigger)
}

func (m *machine) mustBeOpen() {
	if m.draft == nil {
		m.failf("states and transitions can be changed only during the method Setup; declare them all there")
	}
}

func (m *machine) mustHave(function bool, method string) {
	if m.mustBeOpen(); !function {
		m.failf("%s is given a nil function; give one, or leave the call out", method)
	}
}

func (m *machine) failf(format string, args ...any) {
	m.cluster.Failf(m.module.Path(), format, args...)
}
