package pfn

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/internal/network"
)

// trickle is the least flow that carries dye. It lies above rounding and the leak of a valve, and is 0.3 µl a year.
const trickle = 1e-17 // m³/s

// dyeState is what is known of the dye at one terminal.
type dyeState struct {
	atNode bool // The dye has reached the node. Only the node's first terminal says so.
	inflow bool // Fluid enters the element here.
	inside bool // A front that has entered here is in the element.
}

func (p *plumbing) addFronts() {
	for _, b := range p.branches {
		if b.from != p.ambient && b.to != p.ambient {
			p.addFront(b, b.ends[0], b.from, 1)
			p.addFront(b, b.ends[1], b.to, -1)
		}
	}
}

// addFront traces the dye that enters a branch from one of its nodes. The sign turns the branch's flow into the inflow there.
func (p *plumbing) addFront(b *branch, end *dyeState, from *node, sign float64) {
	name, to := "the dye front in "+b.path, b.across(from)
	p.OnToggle(p.Compare(name, 0, trickle, false, network.Term{Of: b.flow, Factor: sign}), func(on bool, t float64) {
		end.inflow = on
		to.reach(on && b.volume == 0 && *from.dyed, t)
	})
	if b.volume == 0 {
		return
	}
	// The front's place is the share of the volume that lies behind it. A reversed flow takes it back to 0, but no further.
	share := p.Unknown(name, 1)
	moving := p.Map(network.One, func(float64) float64 {
		if *from.dyed && !*to.dyed && (end.inflow || end.inside) {
			return 1
		}
		return 0
	})
	p.AddRate(share, share, 1)
	p.AddModulated(share, b.flow, -sign/float64(b.volume), moving)
	place := network.Term{Of: share, Factor: 1}
	p.OnToggle(p.Compare(name, 0, 1e-6, false, place), func(on bool, _ float64) { end.inside = on })
	p.OnToggle(p.Compare(name, 0, 1, false, place), to.reach)
}

// reach dyes the node, and at once those into which it flows through elements without volume.
func (n *node) reach(arrived bool, t float64) {
	if !arrived || *n.dyed {
		return
	}
	*n.dyed = true
	for _, d := range n.detectors {
		d.Reached.Write(true)
		d.Time.Write(unit.Time(t))
	}
	for _, b := range n.branches {
		leaves := b.from == n && b.ends[0].inflow || b.to == n && b.ends[1].inflow
		b.across(n).reach(leaves && b.volume == 0, t)
	}
}
