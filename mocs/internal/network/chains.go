package network

import (
	"slices"

	"github.com/fmugen/fmugen/mocs/internal/sparse"
	"github.com/fmugen/fmugen/mocs/internal/vector"
)

// The lengths of a lane. Shorter ones gain nothing, and the solves of longer ones overlap less.
const shortestLane, longestLane = 3, 48

const shortestChain = vector.LaneCount*(shortestLane+1) + 1

// bundleChains renumbers the unknowns so that long chains, as in a ladder or a line, come first and lie in bundles.
// The chained unknowns are those from 1 to s.chained. Each gets a content, if only zero, so that vectors can hold them all.
func (s *System) bundleChains() {
	order := []Unknown{Reference}
	var cuts []Unknown
	for _, chain := range s.chains() {
		cuts = append(cuts, chain[0])
		for len(chain) >= shortestChain {
			count := (len(chain)-2)/(vector.LaneCount*(longestLane+1)) + 1
			stride := (len(chain) - 1) / (vector.LaneCount * count)
			bundle := sparse.Bundle{First: int32(len(order)), Length: int32(stride - 1)}
			for k := 1; k < stride; k++ {
				for lane := range vector.LaneCount {
					order = append(order, chain[lane*stride+k])
				}
			}
			for k := range bundle.Cuts {
				bundle.Cuts[k] = int32(chain[k*stride])
				if k > 0 {
					cuts = append(cuts, chain[k*stride])
				}
			}
			s.bundles, chain = append(s.bundles, bundle), chain[vector.LaneCount*stride:]
		}
		cuts = append(cuts, chain[1:]...)
	}
	if s.bundles != nil {
		order = append(order, cuts...)
		s.chained = (len(order) - 1) / vector.Width * vector.Width
		s.renumber(order)
	}
}

// link is what is known of an unknown's place in the matrix.
type link struct {
	neighbours         [2]Unknown
	branches, diagonal bool
}

func (l *link) join(x Unknown) {
	switch n := &l.neighbours; {
	case n[0] == x || n[1] == x:
	case n[0] == Reference:
		n[0] = x
	case n[1] == Reference:
		n[1] = x
	default:
		l.branches = true
	}
}

// chains returns the long paths of linear unknowns that have at most two neighbours.
func (s *System) chains() (chains [][]Unknown) {
	if len(s.unknowns) <= shortestChain {
		return nil
	}
	links := make([]link, len(s.unknowns))
	for _, e := range s.entries {
		if e.row == e.column {
			links[e.row].diagonal = true
		} else {
			links[e.row].join(e.column)
			links[e.column].join(e.row)
		}
	}
	taken := s.kept()
	free := func(x Unknown) bool { return !taken[x] && links[x].diagonal && !links[x].branches }
	extend := func(chain []Unknown) []Unknown {
		for {
			neighbours := links[chain[len(chain)-1]].neighbours[:]
			next := slices.IndexFunc(neighbours, free)
			if next < 0 {
				return chain
			}
			chain, taken[neighbours[next]] = append(chain, neighbours[next]), true
		}
	}
	for x := range Unknown(len(links)) {
		if !free(x) {
			continue
		}
		taken[x] = true
		chain := extend([]Unknown{x})
		slices.Reverse(chain)
		if chain = extend(chain); len(chain) >= shortestChain {
			chains = append(chains, chain)
		}
	}
	return chains
}

// renumber puts the listed unknowns first, and all others after them. It copies the lists that the view has given.
func (s *System) renumber(order []Unknown) {
	to := make([]Unknown, len(s.unknowns))
	for i, x := range order {
		to[x] = Unknown(i)
	}
	next, unknowns := Unknown(len(order)), make([]unknown, len(s.unknowns))
	for x, u := range s.unknowns {
		if to[x] == Reference && x != int(Reference) {
			to[x], next = next, next+1
		}
		unknowns[to[x]] = u
	}
	s.unknowns = unknowns
	pair := func(p Pair) Pair { return Pair{to[p.Plus], to[p.Minus]} }
	term := func(t Term) Term { return Term{to[t.Of], t.Factor} }
	for i, e := range s.entries {
		s.entries[i].row, s.entries[i].column = to[e.row], to[e.column]
	}
	for i, d := range s.drives {
		s.drives[i].row = to[d.row]
	}
	for i, sig := range s.signals {
		s.signals[i].delayed = to[sig.delayed]
	}
	for i, p := range s.placements {
		s.placements[i].controls, s.placements[i].outputs = converted(p.controls, pair), converted(p.outputs, pair)
	}
	for i, c := range s.comparators {
		s.comparators[i].terms = converted(c.terms, term)
	}
	for i, out := range s.outputs {
		s.outputs[i].terms = converted(out.terms, term)
	}
	for i, e := range s.exposures {
		s.exposures[i].of = pair(e.of)
	}
	for i := range s.bundles {
		for k, cut := range s.bundles[i].Cuts {
			s.bundles[i].Cuts[k] = int32(to[cut])
		}
	}
}

func converted[T any](list []T, convert func(T) T) []T {
	result := make([]T, len(list))
	for i, item := range list {
		result[i] = convert(item)
	}
	return result
}
