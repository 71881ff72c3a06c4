package kernel

import (
	"slices"

	"github.com/fmugen/fmugen/kernel/internal/snapshot"
)

// snapshots are those of the inside of a subsystem alone, for resets and trials.
type snapshots struct {
	plan      *snapshot.Plan
	unsavable error
	start     []byte      // the state before the start
	tunables  []*Variable // sizes first
	tuned     bool        // a tunable parameter may change the start
}

func (n *Nested) planSnapshots() {
	top, sc := n.module.sim, &n.inner.scheduler
	sc.reserve()
	sc.timed.entries, sc.deltas = slices.Grow(sc.timed.entries, len(sc.pending)), slices.Grow(sc.deltas, len(sc.pending))
	if n.plan, n.unsavable = top.planFor(n.inner); n.unsavable == nil {
		n.start, n.unsavable = n.plan.Save(nil)
	}
	for _, role := range []Role{Structural, Parameter} {
		for _, v := range top.contentsOf(n.inner).variables {
			if v.Role == role && v.Tunable {
				n.tunables = append(n.tunables, v)
			}
		}
	}
	if n.tuned = n.unsavable == nil && (n.module.tunable || len(n.tunables) > 0); n.tuned {
		top.kept = append(top.kept, kept{snapshot.Root{Pointer: &n.start, Name: n.module.Path}, top})
	}
}

func (n *Nested) restart() {
	if n.unsavable != nil {
		fail(n.module.Path(), "it cannot be reset, since its state cannot be saved: %v", n.unsavable)
	}
	n.restore(n.start)
}

func (n *Nested) save(dst []byte) []byte {
	dst, err := n.plan.Save(dst[:0])
	if err != nil {
		fail(n.module.Path(), "its state cannot be saved: %v", err)
	}
	return dst
}

func (n *Nested) restore(state []byte) {
	if err := n.plan.Restore(state); err != nil {
		fail(n.module.Path(), "its state cannot be restored: %v", err)
	}
}

// retuneSubsystems runs before the modules calculate. What the subsystems show is their state at the time of the change.
func (s *Sim) retuneSubsystems(due []*Module) {
	for _, n := range s.subsystems {
		n.Accept()
	}
	for _, n := range s.subsystems {
		if n.tuned && slices.ContainsFunc(due, func(m *Module) bool { return m.home.within(n.inner) }) {
			n.retuneStart(due)
		}
	}
	for _, n := range s.subsystems {
		n.inner.announceTuning()
	}
	s.progress.retuned = s.progress.retuned[:0]
}

// retuneStart has the state before the start follow the tuned parameters, so that a reset keeps them.
func (n *Nested) retuneStart(due []*Module) {
	top, present := n.module.sim, n.save(nil)
	values := make([]any, len(n.tunables))
	for i, v := range n.tunables {
		values[i], _ = top.Get(v.Name)
	}
	n.restore(n.start)
	for i, v := range n.tunables {
		if err := v.assign(values[i]); err != nil {
			panic(err)
		}
	}
	log := top.options.Log
	top.options.Log = nil // It all runs once more.
	defer func() { top.options.Log = log }()
	calculate(due)
	for _, k := range n.inner.kernels() {
		k.announceTuning()
	}
	n.start = n.save(n.start)
	n.restore(present)
}

// announceTuning wakes the solvers that keep numbers from the modules. Before the start they come first, so that nothing runs with the old ones.
func (s *Sim) announceTuning() {
	if s.progress.started {
		s.retuned.NotifyDelta()
		return
	}
	sc := &s.scheduler
	starting := len(sc.runnable)
	s.retuned.Notify()
	copy(sc.runnable, slices.Concat(sc.runnable[starting:], sc.runnable[:starting]))
}
