package tdf

import (
	"fmt"
	"slices"
)

// maxLoopFaults bounds the loops that are named in one group, since each costs a pass over it.
const maxLoopFaults = 50

// A remedy is the delay that a loop lacks.
type remedy struct {
	link  *link
	delay int64
	loop  []*link
}

// checkLoops rehearses one period of each loop, and reports whether all can be made to run.
// It adds missing delays to the links, so that the later checks judge the cured model.
func (g *graph) checkLoops() (curable bool) {
	curable = true
	for _, group := range g.groups {
		if group.loop {
			remedies, complete := group.findRemedies()
			for _, r := range remedies {
				g.refuseLoop(r)
			}
			curable = curable && complete
		}
		for _, a := range group.actors {
			a.fired = g.period / a.step // The groups downstream then lack nothing.
		}
	}
	g.rewind()
	return curable
}

func (g *graph) rewind() {
	for _, a := range g.actors {
		a.fired, a.limit = 0, 0
	}
}

func (g *group) findRemedies() (remedies []remedy, complete bool) {
	for _, a := range g.actors {
		a.limit = g.period / a.step
	}
	for {
		rehearse(g.actors)
		stuck := slices.IndexFunc(g.actors, func(a *actor) bool { return a.fired < a.limit })
		if stuck < 0 || len(remedies) == maxLoopFaults {
			return remedies, stuck < 0
		}
		loop := starvedLoop(g.actors[stuck])
		i := slices.IndexFunc(remedies, func(r remedy) bool { return slices.Contains(loop, r.link) })
		if i < 0 {
			i, remedies = len(remedies), append(remedies, remedy{link: loop[len(loop)-1], loop: loop})
		}
		r := &remedies[i]
		missing := r.link.shortfall()
		r.delay += missing
		r.link.addDelay(missing)
	}
}

// shortfall returns how many samples the reader lacks for its next activation.
func (l *link) shortfall() int64 { return (l.reader.fired+1)*l.consumed - l.supply() }

// starvedLoop returns a ring of links whose readers all wait, with the best place for a delay last:
// where the ring leads back to the module that is declared first.
func starvedLoop(a *actor) []*link {
	var path []*link
	seenAt := map[*actor]int{}
	for {
		if start, seen := seenAt[a]; seen {
			path = path[start:]
			break
		}
		seenAt[a] = len(path)
		l := a.inputs[slices.IndexFunc(a.inputs, func(l *link) bool { return l.shortfall() > 0 })]
		path, a = append(path, l), l.writer
	}
	slices.Reverse(path)
	last := 0
	for i, l := range path {
		if l.reader.index < path[last].reader.index {
			last = i
		}
	}
	return slices.Concat(path[last+1:], path[:last+1])
}

// delayable reports whether the model's author can call SetDelay on the port. A slave's port has no such method.
func (e *endpoint) delayable() bool {
	return e.actor.role == computes && e.actor.module.StandsFor() == nil
}

// addDelay does what the link's cure says.
func (l *link) addDelay(n int64) {
	if !l.from.delayable() {
		l.delay += n
		return
	}
	for _, sibling := range l.from.links {
		sibling.delay += n
	}
}

func (l *link) cure(delay int64) string {
	for _, e := range []*endpoint{l.from, l.to} {
		switch {
		case !e.delayable():
		case e.delay > 0:
			return fmt.Sprintf("add a delay of %d to %s, which makes %d", delay, e.pin.Path(), e.delay+delay)
		default:
			return fmt.Sprintf("add a delay of %d to %s", delay, e.pin.Path())
		}
	}
	return fmt.Sprintf("pass %s through a TDF module with a delay of %d, such as blocks.Delay", l.from.pin.Path(), delay)
}

func (g *graph) refuseLoop(r remedy) {
	var hops []string
	lack := "has no delay"
	for _, l := range r.loop {
		hops = append(hops, l.from.pin.Path()+" -> "+l.to.pin.Path())
		if l.from.delay+l.to.delay > 0 {
			lack = "has too little delay for its rates"
		}
	}
	g.fault(r.link.from.pin.Path(), "the loop %s %s; %s", abridge(hops, ", "), lack, r.link.cure(r.delay))
}
