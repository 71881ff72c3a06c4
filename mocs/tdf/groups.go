package tdf

import "slices"

// A group is a strongly connected component: one actor, or all that share a loop.
type group struct {
	actors  []*actor
	loop    bool
	period  int64 // ticks after which the group repeats
	minStep int64
}

// walker goes depth first with a stack of its own, and visits each actor once.
type walker struct {
	seen  []bool
	stack []frame
}

type frame struct {
	actor *actor
	next  int
}

// postorder appends the actors not yet seen that root leads to, each after all that it leads to.
// It goes downstream, or upstream, along the links that follow accepts.
func (w *walker) postorder(order []*actor, root *actor, downstream bool, follow func(*link) bool) []*actor {
	visit := func(a *actor) {
		if !w.seen[a.index] {
			w.seen[a.index], w.stack = true, append(w.stack, frame{actor: a})
		}
	}
	for visit(root); len(w.stack) > 0; {
		top := &w.stack[len(w.stack)-1]
		links := top.actor.inputs
		if downstream {
			links = top.actor.outputs
		}
		if top.next == len(links) {
			order, w.stack = append(order, top.actor), w.stack[:len(w.stack)-1]
			continue
		}
		l := links[top.next]
		top.next++
		switch {
		case !follow(l):
		case downstream:
			visit(l.reader)
		default:
			visit(l.writer)
		}
	}
	return order
}

// findGroups sorts the actors into groups, writers before readers, by Kosaraju's algorithm.
// Within a loop, an actor comes after those without whose samples it cannot start.
func (g *graph) findGroups() {
	g.groups = nil
	w := walker{seen: make([]bool, len(g.actors))}
	all := func(*link) bool { return true }
	var flow, members []*actor
	for _, a := range g.actors {
		flow = w.postorder(flow, a, true, all)
	}
	slices.Reverse(flow)

	clear(w.seen)
	for _, a := range flow {
		if members = w.postorder(members[:0], a, false, all); len(members) > 0 {
			g.addGroup(members)
		}
	}

	clear(w.seen)
	blocking := func(l *link) bool { return l.internal() && l.delay < l.consumed }
	for _, a := range flow {
		a.group.actors = w.postorder(a.group.actors, a, false, blocking)
	}
}

func (g *graph) addGroup(members []*actor) {
	added := &group{period: 1, minStep: g.period}
	for _, a := range members {
		a.group = added
		added.period, added.minStep = lcm(added.period, a.step), min(added.minStep, a.step)
	}
	added.loop = slices.ContainsFunc(members[0].inputs, (*link).internal)
	g.groups = append(g.groups, added)
}

// internal reports whether the link is part of a loop.
func (l *link) internal() bool { return l.writer.group == l.reader.group }
