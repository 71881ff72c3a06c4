package pfn

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/internal/network"
)

// Dye colours the fluid at P from the time at which Inject is first true.
// From there a front advances with the mean speed of the flow, and splits at each node.
type Dye struct {
	P      Terminal
	Inject In[bool]
}

func (d *Dye) stamp(p *plumbing) {
	p.hasDye = true
	at := p.innerNode(&d.P)
	injecting := p.Follow(p.Path, 1, p.Input(&d.Inject))
	p.OnToggle(p.Compare(p.Path, 0.5, 0.5, false, network.Term{Of: injecting, Factor: 1}), at.reach)
}

// Detector tells when the dye first reaches P.
type Detector struct {
	P       Terminal
	Reached Held[bool]
	Time    Held[unit.Time] // Zero until then.
}

func (d *Detector) stamp(p *plumbing) {
	at := p.innerNode(&d.P)
	at.detectors = append(at.detectors, d)
}

func (p *plumbing) innerNode(t *Terminal) *node {
	n := p.node(t)
	p.Require(n != p.ambient, "it is vented, where no dye is traced; put a Flowmeter between it and the vent")
	return n
}

func (n *node) reach(arrived bool, t float64) {
	if !arrived || *n.dyed {
		return
	}
	*n.dyed = true
	for _, d := range n.detectors {
		d.Reached.Write(true)
		d.Time.Write(unit.Time(t))
	}
}

// droplet is what must pass an element without volume, so that dye crosses it only with the flow.
const droplet = 1e-18 // m³

func (p *plumbing) addFronts() {
	for _, b := range p.branches {
		if b.from != p.ambient && b.to != p.ambient {
			p.addFront(b, b.from, b.to, 1)
			p.addFront(b, b.to, b.from, -1)
		}
	}
}

// addFront integrates the share of the branch's volume that has entered since one end was dyed. At 1 the other end is.
func (p *plumbing) addFront(b *branch, from, to *node, direction float64) {
	name := "the dye front in " + b.path
	share := p.Unknown(name, 1)
	advancing := p.Map(b.open, func(open float64) float64 {
		if *from.dyed && !*to.dyed {
			return open
		}
		return 0
	})
	p.AddRate(share, share, 1)
	p.AddModulated(share, b.flow, -direction/max(float64(b.volume), droplet), advancing)
	p.OnToggle(p.Compare(name, 0, 1, false, network.Term{Of: share, Factor: 1}), to.reach)
}
