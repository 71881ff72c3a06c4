package kernel

// digraph is a directed graph. Each node's edges are a linked list in one slice, which the collector need not scan.
type digraph struct {
	newest []int32 // by node: its last edge, counted from 1
	edges  []edge
	marks  []int32
	round  int32
	work   int // the nodes and edges that searches have looked at
}

type edge struct{ from, to, older int32 }

// reset leaves the graph with so many nodes and no edges. It takes no time for the nodes that it already had.
func (g *digraph) reset(nodes int) {
	for _, e := range g.edges {
		g.newest[e.from] = 0
	}
	more := max(0, nodes-cap(g.newest))
	g.newest = append(g.newest[:nodes-more], make([]int32, more)...)
	g.marks = append(g.marks, make([]int32, max(0, nodes-len(g.marks)))...)
	g.edges = g.edges[:0]
}

func (g *digraph) addNode() int {
	if g.newest = append(g.newest, 0); len(g.marks) < len(g.newest) {
		g.marks = append(g.marks, 0)
	}
	return len(g.newest) - 1
}

func (g *digraph) add(from, to int) {
	g.edges = append(g.edges, edge{int32(from), int32(to), g.newest[from]})
	g.newest[from] = int32(len(g.edges))
}

func (g *digraph) size() int { return len(g.newest) + len(g.edges) }

// reverse turns each edge round.
func (g *digraph) reverse() {
	edges := g.edges
	g.reset(len(g.newest))
	for _, e := range edges { // Each is overwritten only once it has been read.
		g.add(int(e.to), int(e.from))
	}
}

// search marks the nodes that can be reached from the given ones through those that enter accepts. It asks once for each.
func (g *digraph) search(from []int, enter func(node int) bool) {
	g.round++
	var room [32]int
	stack := room[:0]
	visit := func(node int) {
		if g.work++; !g.reached(node) {
			if g.marks[node] = g.round; enter(node) {
				stack = append(stack, node)
			}
		}
	}
	for _, node := range from {
		visit(node)
	}
	for len(stack) > 0 {
		e := g.newest[stack[len(stack)-1]]
		for stack = stack[:len(stack)-1]; e != 0; e = g.edges[e-1].older {
			visit(int(g.edges[e-1].to))
		}
	}
}

// reach marks the nodes that can be reached from the given ones.
func (g *digraph) reach(from []int) { g.search(from, func(int) bool { return true }) }

// reached reports whether the last search has marked the node.
func (g *digraph) reached(node int) bool { return g.marks[node] == g.round }
