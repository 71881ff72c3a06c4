package pfn

import (
	"math"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/internal/network"
)

// Chamber is so wide that it has no resistance. It starts at the pressure of the surroundings.
type Chamber struct {
	P, N       Terminal
	Volume     unit.Volume
	Compliance float64 // The volume that it gains per pressure, in m³/Pa. Zero makes it rigid.
}

func (c *Chamber) stamp(p *plumbing) {
	p.Positive("Volume", float64(c.Volume))
	p.Require(c.Compliance >= 0 && c.Compliance <= math.MaxFloat64, "Compliance has the value %v; give 0 or more", c.Compliance)
	b := p.addBranch(&c.P, &c.N, setsPressure)
	b.volume = c.Volume
	for _, n := range []*node{b.from, b.to} {
		p.AddRate(n.pressure, n.pressure, c.Compliance/2)
		n.compliant = n.compliant || c.Compliance > 0
	}
}

// leak gives a pressure to what is shut in between two valves. It is 3 nl a year at one bar.
const leak = 1e-24 // m³/(s·Pa)

// Valve has no resistance while it is open, and no volume.
type Valve struct {
	P, N Terminal
	Open In[bool]
}

func (v *Valve) stamp(p *plumbing) {
	b := p.addBranch(&v.P, &v.N, conducts)
	b.open = p.Input(&v.Open)
	p.AddModulated(b.flow, b.flow, -1/leak, p.Map(b.open, func(open float64) float64 { return 1 - open }))
}

// Manometer gives the pressure at P less that at N.
type Manometer struct {
	P, N Terminal
	Out  Out[unit.Pressure]
}

func (m *Manometer) stamp(p *plumbing) {
	p.Output(&m.Out, network.Term{Of: p.node(&m.P).pressure, Factor: 1}, network.Term{Of: p.node(&m.N).pressure, Factor: -1})
}

// Flowmeter gives the flow from P to N. It has no resistance and no volume.
type Flowmeter struct {
	P, N Terminal
	Out  Out[Flow]
}

func (m *Flowmeter) stamp(p *plumbing) { p.Show(&m.Out, p.addBranch(&m.P, &m.N, setsPressure).flow) }
