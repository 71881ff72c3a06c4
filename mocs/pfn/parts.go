package pfn

import "gonum.org/v1/gonum/unit"

// Chamber is so wide that it has no resistance. It starts at the pressure of the surroundings.
type Chamber struct {
	P, N       Terminal
	Volume     unit.Volume
	Compliance float64 // The volume that it gains per pressure, in m³/Pa. Zero makes it rigid.
}

func (c *Chamber) stamp(p *plumbing) {
	p.Positive("Volume", float64(c.Volume))
	p.NotNegative("Compliance", c.Compliance)
	b := p.addBranch(&c.P, &c.N, setsPressure)
	b.volume = c.Volume
	for _, n := range []*node{b.from, b.to} {
		p.AddRate(n.pressure, n.pressure, c.Compliance/2)
		n.compliant = n.compliant || c.Compliance > 0
	}
}

// leak gives a pressure to what is shut in between two valves. It is 3 nl a year at one bar.
const leak = 1e-24 // m³/(s·Pa)

// Valve passes fluid while Open is true. It has no volume.
type Valve struct {
	P, N       Terminal
	Open       In[bool]
	Resistance float64 // While it is open, in Pa·s/m³. It may be 0.
}

func (v *Valve) stamp(p *plumbing) {
	p.NotNegative("Resistance", v.Resistance)
	b := p.addBranch(&v.P, &v.N, conducts)
	p.Add(b.flow, b.flow, -v.Resistance)
	p.AddModulated(b.flow, b.flow, -1/leak, p.Map(p.Input(&v.Open), func(open float64) float64 { return 1 - open }))
}
