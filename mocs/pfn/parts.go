package pfn

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/internal/network"
)

// Chamber is a cavity with the small resistance of a cube of its volume. It starts at the pressure of the surroundings.
type Chamber struct {
	P, N       Terminal
	Volume     unit.Volume
	Compliance float64 // The volume that it gains per pressure, in m³/Pa. Zero makes it rigid.

	dyed bool // in the middle
}

// cubeFriction is a cube's resistance times its volume over the viscosity, from the series of a square channel.
const cubeFriction = 28.454

// stamp puts the storage between two halves. Without their resistance, the flow between two chambers
// would be a difference of rates, which rounding spoils at short steps.
func (c *Chamber) stamp(p *plumbing) {
	p.Positive("Volume", float64(c.Volume))
	p.NotNegative("Compliance", c.Compliance)
	middle := p.addNode(p.Path, &c.dyed)
	p.Expose(p.Path+".pressure", network.Pair{Plus: middle.pressure}, 1)
	middle.compliant = c.Compliance > 0
	p.AddRate(middle.pressure, middle.pressure, c.Compliance)
	for _, t := range []*Terminal{&c.P, &c.N} {
		half := p.addBranchAt(p.node(t), middle, conducts)
		half.friction, half.volume = cubeFriction/2/float64(c.Volume), c.Volume/2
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
	b.open = p.Input(&v.Open)
	p.Add(b.flow, b.flow, -v.Resistance)
	p.AddModulated(b.flow, b.flow, -1/leak, p.Map(b.open, func(open float64) float64 { return 1 - open }))
}
