package pfn

import (
	"strconv"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/network"
	"github.com/fmugen/fmugen/mocs/internal/network/view"
)

// Errors count as absolute below these magnitudes.
const (
	pressureFloor = 1e-2  // Pa
	flowFloor     = 1e-14 // m³/s
)

// plumbing collects the nodes and branches of a network. Its Equations are those of the element being stamped.
type plumbing struct {
	view.Equations
	ambient  *node
	nodeAt   map[*kernel.Pin]*node
	nodes    []*node
	branches []*branch
	fluid    *Fluid
	hasDye   bool
}

// A node has one pressure. Its row says that the flows out of it sum to zero.
type node struct {
	path      string
	pressure  network.Unknown
	compliant bool
	branches  []*branch
	dyed      *bool // nil for the surroundings
	detectors []*Detector
}

// A branch has one flow. Its row is the element's law.
type branch struct {
	path     string
	from, to *node
	flow     network.Unknown
	kind     branchKind
	friction float64 // resistance per viscosity, in 1/m³
	volume   unit.Volume
	open     network.Signal
}

// across returns the node at the other end.
func (b *branch) across(n *node) *node {
	if n == b.from {
		return b.to
	}
	return b.from
}

type branchKind uint8

const (
	conducts branchKind = iota
	setsPressure
	setsFlow
)

func (p *plumbing) node(t *Terminal) *node {
	pin := kernel.PinOf(t)
	if pin.Tied() {
		return p.ambient
	}
	outermost := pin.Joined()[0]
	if p.nodeAt[outermost] == nil {
		p.nodeAt[outermost] = p.addNode(outermost.Path(), &t.dyed)
		p.ExposeNet(outermost, p.nodeAt[outermost].pressure)
	}
	return p.nodeAt[outermost]
}

func (p *plumbing) addNode(path string, dyed *bool) *node {
	n := &node{path: path, pressure: p.Unknown("the pressure at "+path, pressureFloor), dyed: dyed}
	p.nodes = append(p.nodes, n)
	return n
}

// exposeFlow lets monitors probe the flow through an element. Further branches of it get numbers.
func (p *plumbing) exposeFlow(b *branch) {
	path, number := b.path+".q", 1
	for i := len(p.branches) - 1; i >= 0 && p.branches[i].path == b.path; i-- {
		number++
	}
	if number > 1 {
		path += strconv.Itoa(number)
	}
	p.Expose(path, network.Pair{Plus: b.flow}, 1)
}

// innerNode is for an element that acts on a network, which the surroundings are not.
func (p *plumbing) innerNode(t *Terminal) *node {
	n := p.node(t)
	p.Require(n != p.ambient, "it is vented, and the surroundings belong to no network; connect it to another node, "+
		"or put a Flowmeter between it and the vent")
	return n
}

// drop returns the pressure at one terminal less that at another.
func (p *plumbing) drop(from, to *Terminal) []network.Term {
	return []network.Term{{Of: p.node(from).pressure, Factor: 1}, {Of: p.node(to).pressure, Factor: -1}}
}

// addBranch lets a flow pass between two terminals. Unless the element sets it, its row starts with the drop in pressure.
func (p *plumbing) addBranch(from, to *Terminal, kind branchKind) *branch {
	return p.addBranchAt(p.node(from), p.node(to), kind)
}

func (p *plumbing) addBranchAt(from, to *node, kind branchKind) *branch {
	b := &branch{path: p.Path, from: from, to: to, kind: kind, open: network.One}
	b.flow = p.Unknown("the flow through "+p.Path, flowFloor)
	p.exposeFlow(b)
	p.Add(b.from.pressure, b.flow, 1)
	p.Add(b.to.pressure, b.flow, -1)
	if kind == setsFlow {
		p.Add(b.flow, b.flow, 1)
	} else {
		p.Add(b.flow, b.from.pressure, 1)
		p.Add(b.flow, b.to.pressure, -1)
	}
	p.branches, b.from.branches, b.to.branches = append(p.branches, b), append(b.from.branches, b), append(b.to.branches, b)
	return b
}
