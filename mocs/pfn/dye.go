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
	p.OnToggle(p.Compare(p.Path, 0.5, 0.5, false, network.Term{Of: p.Read(&d.Inject), Factor: 1}), at.reach)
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
