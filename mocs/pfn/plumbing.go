package pfn

import (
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
		n := &node{path: outermost.Path(), dyed: &t.dyed}
		n.pressure = p.Unknown("the pressure at "+n.path, pressureFloor)
		p.nodeAt[outermost], p.nodes = n, append(p.nodes, n)
	}
	return p.nodeAt[outermost]
}

// addBranch lets a flow pass between two terminals. Unless the element sets it, its row starts with the drop in pressure.
func (p *plumbing) addBranch(from, to *Terminal, kind branchKind) *branch {
	b := &branch{path: p.Path, from: p.node(from), to: p.node(to), kind: kind, open: network.One}
	b.flow = p.Unknown("the flow through "+p.Path, flowFloor)
	p.Add(b.from.pressure, b.flow, 1)
	p.Add(b.to.pressure, b.flow, -1)
	if kind == setsFlow {
		p.Add(b.flow, b.flow, 1)
	} else {
		p.Add(b.flow, b.from.pressure, 1)
		p.Add(b.flow, b.to.pressure, -1)
	}
	p.branches = append(p.branches, b)
	return b
}
