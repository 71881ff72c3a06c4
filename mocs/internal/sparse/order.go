package sparse

import (
	"math"
	"slices"
)

// graph is the pattern of A + Aᵀ during a symbolic elimination.
type graph struct {
	neighbours [][]int32
	marks      []int
	mark       int
	touched    []int // the round in which a neighbour was last eliminated
	round      int
	order      []int32
}

// minimumDegree returns an order of the columns that keeps the factors sparse, with the bundles first and the kept ones last.
func minimumDegree(m *Matrix, kept []bool, bundles []Bundle) []int32 {
	n := m.order()
	g := &graph{neighbours: make([][]int32, n), marks: make([]int, n), touched: make([]int, n)}
	// A kept unknown that no other row holds only follows the rest. Its links would promise a fill that never comes.
	follows := make([]bool, n)
	for j := range int32(n) {
		follows[j] = kept[j] && !slices.ContainsFunc(m.rowsOf(j), func(i int32) bool { return i != j })
	}
	for j := range int32(n) {
		for _, i := range m.rowsOf(j) {
			if i != j && !follows[i] {
				g.neighbours[i], g.neighbours[j] = append(g.neighbours[i], j), append(g.neighbours[j], i)
			}
		}
	}
	// A hub, such as a supply rail, would make each elimination beside it slow. It goes last anyway.
	hub := make([]bool, n)
	for i, list := range g.neighbours {
		slices.Sort(list)
		g.neighbours[i] = slices.Compact(list)
		hub[i] = float64(len(g.neighbours[i])) > 16+4*math.Sqrt(float64(n))
	}
	for i, list := range g.neighbours {
		g.neighbours[i] = slices.DeleteFunc(list, func(j int32) bool { return hub[j] })
	}
	bundled := make([]bool, n)
	for _, b := range bundles {
		for i := b.First; i < b.First+b.size(); i++ {
			g.eliminate(i)
			bundled[i] = true
		}
	}
	for _, last := range []bool{false, true} {
		var ordinary, hubs []int32
		for i := range int32(n) {
			if kept[i] == last && hub[i] {
				hubs = append(hubs, i)
			} else if kept[i] == last && !bundled[i] {
				ordinary = append(ordinary, i)
			}
		}
		g.eliminateAll(ordinary)
		g.order = append(g.order, hubs...)
	}
	return g.order
}

// eliminateAll takes, in each round, nodes of about the least degree that are not neighbours. A chain is thus
// halved again and again, and the processor can overlap the steps of a solve, which would otherwise wait for each other.
func (g *graph) eliminateAll(nodes []int32) {
	for len(nodes) > 0 {
		g.round++
		least := math.MaxInt
		for _, i := range nodes {
			least = min(least, len(g.neighbours[i]))
		}
		nodes = slices.DeleteFunc(nodes, func(i int32) bool {
			if g.touched[i] == g.round || len(g.neighbours[i]) > max(least+least/4, 2) {
				return false
			}
			g.eliminate(i)
			return true
		})
	}
}

// eliminate joins the node's neighbours to each other.
func (g *graph) eliminate(node int32) {
	clique := g.neighbours[node]
	for _, i := range clique {
		g.mark++
		g.marks[i], g.touched[i] = g.mark, g.round
		list := g.neighbours[i][:0]
		for _, j := range g.neighbours[i] {
			if j != node {
				list, g.marks[j] = append(list, j), g.mark
			}
		}
		for _, j := range clique {
			if g.marks[j] != g.mark {
				list = append(list, j)
			}
		}
		g.neighbours[i] = list
	}
	g.neighbours[node], g.order = nil, append(g.order, node)
}
