package en

import (
	"math"

	"github.com/fmugen/fmugen/mocs/internal/network"
)

// MOSFET adds a level-1 (Shichman-Hodges) transistor. Of the gate's capacitances it has only the overlaps.
func (c *Circuit) MOSFET(name string, drain, gate, source, bulk Net, m MOSFETModel) {
	length := m.L - 2*m.LD
	d := &mosfet{
		threshold: m.VTO, beta: m.KP * m.W / length, lambda: m.LAMBDA, gamma: m.GAMMA, phi: m.PHI, junction: newJunction(m.IS, 1),
		sourceLayer: newDepletion(m.CBS, m.PB, m.MJ, m.FC), drainLayer: newDepletion(m.CBD, m.PB, m.MJ, m.FC),
	}
	c.require(min(m.W, length, m.PHI) > 0 && min(m.KP, m.IS) >= 0 && d.sourceLayer.valid() && d.drainLayer.valid(), name,
		"its model needs W, L - 2 LD, PHI and PB above 0, FC below 1, and no negative KP or IS; start from en.DefaultMOSFET()")
	if m.PMOS {
		d.threshold = -m.VTO
	}
	drain, source = c.behind(name, "drain", drain, m.RD), c.behind(name, "source", source, m.RS)
	pairs := polarized(m.PMOS, c.pair(gate, source), c.pair(bulk, source), c.pair(bulk, drain), c.pair(drain, source))
	c.addSemiconductor(name, d, pairs[:3], pairs[1:])
	c.exposeMOSFET(name, &m)
	c.link(name, bulk, source, conducts)
	c.link(name, bulk, drain, conducts)
	c.link(name, gate, source, setsCurrent)
	c.addLayer(name, bulk, drain, m.PMOS, newDepletion(m.CBDSW, m.PB, m.MJSW, m.FC), "ib", "id")
	c.addLayer(name, bulk, source, m.PMOS, newDepletion(m.CBSSW, m.PB, m.MJSW, m.FC), "ib", "is")
	others, overlaps := [3]Net{source, drain, bulk}, [3]float64{m.CGSO * m.W, m.CGDO * m.W, m.CGBO * length}
	for i, overlap := range overlaps {
		if overlap != 0 {
			c.Capacitor(name, gate, others[i], overlap)
		}
	}
	c.exposeOverlaps(name, gate, others, overlaps)
}

// mosfet reads vgs, vbs and vbd, and gives the currents from bulk to source, bulk to drain and drain to source.
type mosfet struct {
	threshold, beta, lambda, gamma, phi float64
	junction                            junction
	sourceLayer, drainLayer             depletion
}

func (d *mosfet) Evaluate(_ float64, controls []float64, r *network.Response) {
	vgs, vbs, vbd := controls[0], controls[1], controls[2]
	current, slope := d.junction.at(vbs)
	r.Flow[0], r.FlowSlope[1] = current+leakage*vbs, slope+leakage
	current, slope = d.junction.at(vbd)
	r.Flow[1], r.FlowSlope[5] = current+leakage*vbd, slope+leakage
	r.Content[0], r.ContentSlope[1] = d.sourceLayer.at(vbs)
	r.Content[1], r.ContentSlope[5] = d.drainLayer.at(vbd)
	if vds := vbs - vbd; vds >= 0 {
		current, gm, gds, gb := d.channel(vgs, vds, vbs)
		r.Flow[2], r.FlowSlope[6], r.FlowSlope[7], r.FlowSlope[8] = current, gm, gds+gb, -gds
	} else { // Drain and source change places.
		current, gm, gds, gb := d.channel(vgs-vds, -vds, vbd)
		r.Flow[2], r.FlowSlope[6], r.FlowSlope[7], r.FlowSlope[8] = -current, -gm, gm+gds, -gm-gds-gb
	}
}

// channel returns the current for vds ≥ 0, and its slopes by the three voltages.
func (d *mosfet) channel(vgs, vds, vbs float64) (current, gm, gds, gb float64) {
	atZero := math.Sqrt(d.phi)
	root, rootSlope := 0.0, 0.0 // √(φ - vbs), which goes on straight under forward bias
	if vbs <= 0 {
		root = math.Sqrt(d.phi - vbs)
		rootSlope = -0.5 / root
	} else if vbs < 2*d.phi {
		root, rootSlope = atZero-0.5*vbs/atZero, -0.5/atZero
	}
	drive := vgs - d.threshold - d.gamma*(root-atZero)
	if drive <= 0 {
		return 0, 0, 0, 0
	}
	pinched, gain := min(vds, drive), d.beta*(1+d.lambda*vds)
	shape := pinched * (drive - pinched/2)
	gm = gain * pinched
	return gain * shape, gm, gain*(drive-pinched) + d.beta*d.lambda*shape, -gm * d.gamma * rootSlope
}

// Limit lets the gate's drive and vds little more than double, since a channel that is off predicts nothing.
func (d *mosfet) Limit(controls, previous []float64) bool {
	limited := confine(&controls[0], previous[0], 1+math.Abs(previous[0]-d.threshold))
	vds, before := controls[1]-controls[2], previous[1]-previous[2]
	limited = confine(&vds, before, 1+2*math.Abs(before)) || limited
	if vds >= 0 {
		if limited = d.junction.limit(&controls[1], previous[1]) || limited; limited {
			controls[2] = controls[1] - vds
		}
	} else if limited = d.junction.limit(&controls[2], previous[2]) || limited; limited {
		controls[1] = controls[2] + vds
	}
	return limited
}

func confine(v *float64, previous, reach float64) bool {
	if math.Abs(*v-previous) <= reach {
		return false
	}
	*v = previous + math.Copysign(reach, *v-previous)
	return true
}
