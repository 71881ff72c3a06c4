package master

import (
	"slices"

	"github.com/fmugen/fmugen/fmi"
)

// graph lists, for each slot, the slots that must have their values before it.
type graph [][]int

// stage is calls that depend only on earlier stages.
type stage struct {
	sets, gets []*transfer
	loops      []*loop
}

// isSet reports whether the master sets the variable in Initialization Mode, or else during the run.
func (m *Master) isSet(s *slot, atStart bool) bool {
	switch {
	case s.part == nil:
		return false
	case atStart:
		return s.Type != fmi.Clock && (s.takes() && s.Causality == "input" || m.followsPart(s))
	}
	return s.links != nil && (s.Causality == "input" || s.Causality == "parameter" && s.Variability == "tunable")
}

// isGot is isSet for reading. Before the start only that is read which another FMU needs, or which cannot be read until its clock ticks.
func isGot(s *slot, atStart bool) bool {
	switch {
	case s.part == nil || !s.isRead || s.links != nil:
		return false
	case s.Type == fmi.Clock:
		return !atStart && s.Causality == "output"
	}
	return !atStart || s.feeds || s.clocks != nil
}

func (m *Master) graph(atStart bool) graph {
	g := make(graph, len(m.slots))
	for _, s := range m.slots {
		var before []*slot
		if !atStart {
			before = slices.Clone(s.clocks)
		}
		if m.isSet(s, atStart) {
			for _, l := range s.links {
				before = append(before, m.slotOf[l.from])
			}
		} else if isGot(s, atStart) {
			before = append(before, m.feedthrough(s, atStart)...)
		}
		for _, b := range before {
			g[s.id] = append(g[s.id], b.id)
		}
	}
	return g
}

// feedthrough takes the inputs from the description, and assumes that any parameter matters.
func (m *Master) feedthrough(s *slot, atStart bool) (before []*slot) {
	p := s.part
	inputs := p.FMU.Index.Feedthrough(s.Variable)
	if atStart {
		inputs = p.FMU.Index.InitialFeedthrough(s.Variable)
	}
	for _, v := range inputs {
		if input := p.slotOf[v]; input != nil && m.isSet(input, atStart) {
			before = append(before, input)
		}
	}
	for _, other := range p.slots {
		if other.Causality == "parameter" && m.isSet(other, atStart) {
			before = append(before, other)
		}
	}
	return before
}

// components returns the strongly connected components, each after those that it depends on.
// It is Tarjan's algorithm with a stack of its own, so that a long chain needs no recursion.
func (g graph) components() (found [][]int) {
	const done = 1 << 30
	number, low, next := make([]int, len(g)), make([]int, len(g)), make([]int, len(g))
	var path, open []int
	count := 0
	for root := range g {
		if number[root] == 0 {
			path = append(path, root)
		}
		for len(path) > 0 {
			node := path[len(path)-1]
			if number[node] == 0 {
				count++
				number[node], low[node], open = count, count, append(open, node)
			}
			if next[node] < len(g[node]) {
				if other := g[node][next[node]]; number[other] == 0 {
					path = append(path, other)
				} else {
					low[node] = min(low[node], low[other])
					next[node]++
				}
				continue
			}
			if path = path[:len(path)-1]; low[node] == number[node] {
				first := len(open) - 1
				for open[first] != node {
					first--
				}
				for _, member := range open[first:] {
					low[member] = done
				}
				found, open = append(found, slices.Sorted(slices.Values(open[first:]))), open[:first]
			}
		}
	}
	return found
}

func (m *Master) schedule(g graph, atStart bool) []stage {
	var stages []stage
	var sets, gets [][]*slot
	after := make([]int, len(g)) // the first stage that may use the slot
	for _, component := range g.components() {
		depth := 0
		var set, got []*slot
		for _, id := range component {
			for _, before := range g[id] {
				depth = max(depth, after[before])
			}
			if s := m.slots[id]; m.isSet(s, atStart) {
				set = append(set, s)
			} else if isGot(s, atStart) {
				got = append(got, s)
			}
		}
		if set == nil && got == nil {
			continue
		}
		for _, id := range component {
			after[id] = depth + 1
		}
		if depth == len(stages) {
			stages, sets, gets = append(stages, stage{}), append(sets, nil), append(gets, nil)
		}
		if len(component) > 1 {
			stages[depth].loops = append(stages[depth].loops, m.newLoop(set, got, atStart))
		} else {
			sets[depth], gets[depth] = append(sets[depth], set...), append(gets[depth], got...)
		}
	}
	for depth := range stages {
		stages[depth].sets, stages[depth].gets = m.transfers(sets[depth], atStart), m.transfers(gets[depth], atStart)
	}
	return stages
}

// Feedthrough returns, for each cell on the boundary that is read, those on the boundary that it can change with no time passing.
func (m *Master) Feedthrough() map[Cell][]Cell {
	successors := make(graph, len(m.slots))
	for id, before := range m.graph(false) {
		for _, b := range before {
			successors[b] = append(successors[b], id)
		}
	}
	for _, l := range m.results {
		successors[m.slotOf[l.from].id] = append(successors[m.slotOf[l.from].id], m.slotOf[l.to].id)
	}
	for _, s := range m.slots {
		// A discrete change is an event, which may change anything.
		if m.isSet(s, false) && !s.isContinuous() && s.clocks == nil && s.part.FMU.Description.Capabilities.EventMode {
			for _, other := range s.part.slots {
				if isGot(other, false) {
					successors[s.id] = append(successors[s.id], other.id)
				}
			}
		}
	}
	reached, marks := map[Cell][]Cell{}, make([]*slot, len(m.slots))
	for _, source := range m.slots {
		for open := []int{source.id}; source.part == nil && len(open) > 0; open = open[1:] {
			for _, id := range successors[open[0]] {
				if marks[id] == source {
					continue
				}
				if marks[id], open = source, append(open, id); m.slots[id].part == nil {
					reached[source.first] = append(reached[source.first], m.slots[id].first)
				}
			}
		}
	}
	return reached
}
