package pfn

import (
	"cmp"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/mocs/internal/network"
)

// droplet is the volume of an element that has none, as a share of the network's largest.
// Dye thus crosses such an element only with the flow, and not with its rounding errors.
const droplet = 1e-7

func (p *plumbing) addFronts() {
	var largest float64
	for _, b := range p.branches {
		largest = max(largest, float64(b.volume))
	}
	largest = cmp.Or(largest, 1e-9)
	for _, b := range p.branches {
		if b.from != p.ambient && b.to != p.ambient {
			volume, scale := cmp.Or(float64(b.volume), droplet*largest), cmp.Or(float64(b.volume), largest)
			p.addFront(b, b.from, 1, volume, scale)
			p.addFront(b, b.to, -1, volume, scale)
		}
	}
}

// addFront integrates the flow into a branch from the time at which one end is dyed, until the volume has entered
// and the other end is dyed too. The sign turns the branch's flow into that inflow. The unknown counts in units of scale.
func (p *plumbing) addFront(b *branch, from *node, sign, volume, scale float64) {
	name, to := "the dye front in "+b.path, b.across(from)
	entered := p.Unknown(name, 1)
	moving := p.Map(b.open, func(open float64) float64 {
		if *from.dyed && !*to.dyed {
			return open
		}
		return 0
	})
	p.AddRate(entered, entered, 1)
	p.AddModulated(entered, b.flow, -sign/scale, moving)
	own := []network.Pair{{Plus: entered}}
	p.AddDevice(name, backstop{}, own, own)
	p.OnToggle(p.Compare(name, 0, volume/scale, false, network.Term{Of: entered, Factor: 1}), to.reach)
}

// backstop keeps a reversed flow from taking a front back beyond its start: what is below zero decays at once.
// A state event on the flow's sign would chatter where the fluid stands still.
type backstop struct{}

func (backstop) Evaluate(_ float64, controls []float64, r *network.Response) {
	const rate = 1e6 // 1/s
	if r.Flow[0], r.FlowSlope[0] = 0, 0; controls[0] < 0 {
		r.Flow[0], r.FlowSlope[0] = rate*controls[0], rate
	}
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
