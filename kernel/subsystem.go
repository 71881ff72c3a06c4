package kernel

import (
	"reflect"
	"slices"
)

// Subsystem makes the struct that embeds it opaque: the struct and all it holds run in a kernel of their own,
// with their own delta cycles and their own clock. From outside it is one module of the MoC whose Setup is S.
// Models use it by the name that this MoC gives it, such as de.Subsystem.
//
// Its methods are for processes and handlers directly outside it. They take effect in the next delta cycle.
type Subsystem[S interface{ MoC() *MoC }] struct {
	mark mark `fmi:"-"`
}

// mark ties the struct of a subsystem to the kernel's record of it.
type mark struct {
	nested  *Nested
	paused  bool // at the start
	leftOut bool // by the tag when=
}

type opaque interface{ marked() (*mark, *MoC) }

var opaqueType = reflect.TypeFor[opaque]()

func (s *Subsystem[S]) marked() (*mark, *MoC) {
	var setup S
	return &s.mark, setup.MoC()
}

// isSubsystem reports whether the struct type is a [Subsystem] itself, not one that embeds it.
func isSubsystem(t reflect.Type) bool {
	return t.NumField() == 1 && t.Field(0).Type == reflect.TypeFor[mark]()
}

// enclose gives m a kernel of its own if it embeds a [Subsystem].
func (e *elaboration) enclose(m *Module) {
	marked, isOpaque := m.Value().(opaque)
	if !isOpaque {
		for _, f := range e.types.fieldTypes(m.value.Type().Elem()) {
			if f.Anonymous && (f.Type.Implements(opaqueType) || reflect.PointerTo(f.Type).Implements(opaqueType)) {
				e.fault(m.Path(), "it embeds two subsystems; give one of them a field name")
				return
			}
		}
		return
	}
	if m.parent == nil { // The top has a kernel of its own anyway.
		return
	}
	if f, _ := m.value.Type().Elem().FieldByName("Subsystem"); f.Type != nil && f.Type.Kind() == reflect.Pointer && f.Anonymous {
		e.fault(m.Path(), "it embeds a pointer to a Subsystem; embed the Subsystem itself")
		return
	}
	k, host := marked.marked()
	if isSubsystem(m.value.Type().Elem()) {
		e.fault(m.Path(), "a Subsystem in a named field encloses nothing; embed it in the struct that is to be opaque")
		return
	}
	if k.nested != nil {
		e.refuseReuse(m.Path())
		return
	}
	n := &Nested{mark: k, module: m, outer: m.home, inner: &Sim{}}
	n.standIn = &Module{sim: e.sim, home: n.outer, parent: m.parent, name: m.name, value: reflect.ValueOf(n), moc: host, nested: n}
	n.standIn.host = n.standIn
	inner := n.inner
	inner.enclosure, inner.root = n, &Cluster{sim: e.sim, home: inner}
	inner.scheduler.now = e.sim.scheduler.now
	inner.progress.instant = inner.scheduler.now
	inner.retuned = inner.scheduler.newEvent(false)
	k.nested, m.home = n, inner
	n.outer.nested, e.sim.subsystems = append(n.outer.nested, n), append(e.sim.subsystems, n)
}

// addStandIns presents each subsystem to its surroundings as a module.
func (e *elaboration) addStandIns() {
	for _, n := range e.sim.subsystems {
		n.standIn.index = len(e.sim.modules)
		e.sim.modules = append(e.sim.modules, n.standIn)
	}
}

// An alias is a pointer to something that has its place elsewhere in the model.
type alias struct {
	from *Module
	name string
	to   any
}

// checkAliases refuses pointers out of a subsystem, along which its rollbacks would spread.
func (e *elaboration) checkAliases() {
	if len(e.sim.subsystems) == 0 {
		return
	}
	modules := make(map[any]*Module, len(e.sim.modules))
	for _, m := range e.sim.modules {
		modules[m.Value()] = m
	}
	for _, a := range e.aliases {
		var crosses bool
		switch target := a.to.(type) {
		case AnyPort:
			crosses = target.link().pin != nil && !target.link().pin.module.home.within(a.from.home)
		default:
			m := modules[target]
			if m == nil {
				continue
			}
			if n := m.home.enclosure; n != nil && n.module == m {
				n.controllers = append(n.controllers, a.from)
			}
			crosses = !m.home.within(a.from.home) && (m.moc != nil || len(m.pins)+len(m.children) > 0 || m.hasEvents)
		}
		if crosses {
			e.fault(a.from.qualify(a.name), pointsAcross)
		}
	}
}

const pointsAcross = "it points across the boundary of a subsystem; pass the values through ports"

func (e *elaboration) refuseForeignEvent(path string, event *Event) {
	if slices.ContainsFunc(e.sim.kernels(), func(k *Sim) bool { return &k.scheduler == event.scheduler }) {
		e.fault(path, pointsAcross)
	} else {
		e.refuseReuse(path)
	}
}

// within reports whether s is the kernel outer, or that of a subsystem at any depth in it.
func (s *Sim) within(outer *Sim) bool {
	for s != outer && s.enclosure != nil {
		s = s.enclosure.outer
	}
	return s == outer
}

// kernels returns s and the kernels of the subsystems at any depth in it, each before those within it.
func (s *Sim) kernels() []*Sim {
	all := []*Sim{s}
	for i := 0; i < len(all); i++ {
		for _, n := range all[i].nested {
			all = append(all, n.inner)
		}
	}
	return all
}

// elaborateKernel runs the solvers of one kernel, after those of its subsystems.
func (e *elaboration) elaborateKernel(home *Sim) {
	for _, n := range home.nested {
		e.elaborateKernel(n.inner)
		e.guard(n.showOutputs)
	}
	e.runSolvers(home.root)
}

// joinSubsystems goes from the outside in, since it depends on the outside which inputs are continuous.
func (e *elaboration) joinSubsystems() {
	for _, n := range e.sim.subsystems {
		n.standIn.cluster.Guard(n.standIn, n.join)
		if root := n.inner.root; root.moc != nil {
			n.standIn.cluster.slaves = append(n.standIn.cluster.slaves, root)
		}
	}
}

// finishSubsystems goes from the inside out, since a snapshot holds those of the subsystems within it.
func (e *elaboration) finishSubsystems() {
	for _, n := range slices.Backward(e.sim.subsystems) {
		top := &e.sim.scheduler
		for i := range n.inner.scheduler.processes {
			p := &n.inner.scheduler.processes[i]
			run, module := p.run, p.module
			p.run = func() {
				top.running = module
				run()
			}
		}
		n.inner.scheduler.findSilentSignals()
		n.planSnapshots()
		if n.trial != nil {
			n.standIn.cluster.Guard(n.standIn, n.trial.prepare)
		}
	}
}

// Subsystem returns the path of the subsystem that c is the root of, or "".
func (c *Cluster) Subsystem() string {
	if n := c.home.enclosure; n != nil && c == c.home.root {
		return n.module.Path()
	}
	return ""
}
