package en

import (
	"math"

	"github.com/fmugen/fmugen/mocs/internal/network"
)

// BJT adds a bipolar transistor. It may be given a substrate, which is otherwise the ground.
func (c *Circuit) BJT(name string, collector, base, emitter Net, m BJTModel, substrate ...Net) {
	d := &bjt{
		forward: newJunction(m.IS, m.NF), reverse: newJunction(m.IS, m.NR),
		emitterLeak: newJunction(m.ISE, m.NE), collectorLeak: newJunction(m.ISC, m.NC),
		emitterLayer: newDepletion(m.CJE, m.VJE, m.MJE, m.FC), collectorLayer: newDepletion(m.XCJC*m.CJC, m.VJC, m.MJC, m.FC),
		perBF: 1 / m.BF, perBR: 1 / m.BR, tf: m.TF, tr: m.TR,
		perVAF: reciprocal(m.VAF), perVAR: reciprocal(m.VAR), perIKF: reciprocal(m.IKF), perIKR: reciprocal(m.IKR),
		xtf: m.XTF, perVTF: reciprocal(1.44 * m.VTF), itf: m.ITF, scale: thermalVoltage * min(m.NF, m.NR, m.NE, m.NC),
	}
	c.require(min(m.IS, m.BF, m.BR, m.NF, m.NR, m.NE, m.NC) > 0 && d.emitterLayer.valid() && d.collectorLayer.valid(), name,
		"its model needs IS, the gains, the emission coefficients and the potentials above 0, and FC below 1; start from en.DefaultBJT()")
	outerBase := base
	collector, base, emitter = c.behind(name, "collector", collector, m.RC), c.behind(name, "base", base, m.RB), c.behind(name, "emitter", emitter, m.RE)
	pairs := polarized(m.PNP, c.pair(base, emitter), c.pair(base, collector), c.pair(collector, emitter))
	c.addSemiconductor(name, d, pairs[:2], pairs)
	c.link(name, base, emitter, conducts)
	c.link(name, base, collector, conducts)
	c.exposeBJT(name, &m)
	c.addLayer(name, outerBase, collector, m.PNP, newDepletion((1-m.XCJC)*m.CJC, m.VJC, m.MJC, m.FC), "ib", "ic")
	bulk, well, ofWell := Net{}, collector, "ic"
	if len(substrate) > 0 {
		bulk = substrate[0]
	}
	if m.PNP { // It is lateral, as in ngspice.
		well, ofWell = base, "ib"
	}
	c.addLayer(name, bulk, well, false, newDepletion(m.CJS, m.VJS, m.MJS, 0), "is", ofWell)
}

// reciprocal lets zero stand for infinity.
func reciprocal(v float64) float64 {
	if v == 0 {
		return 0
	}
	return 1 / v
}

// polarized turns all voltages and currents round for a device of the opposite type.
func polarized(opposite bool, pairs ...network.Pair) []network.Pair {
	for i, p := range pairs {
		if opposite {
			pairs[i] = network.Pair{Plus: p.Minus, Minus: p.Plus}
		}
	}
	return pairs
}

// bjt reads vbe and vbc, and gives the currents from base to emitter, base to collector and collector to emitter.
type bjt struct {
	forward, reverse, emitterLeak, collectorLeak junction
	emitterLayer, collectorLayer                 depletion
	perBF, perBR, tf, tr                         float64
	perVAF, perVAR, perIKF, perIKR               float64
	xtf, perVTF, itf                             float64
	scale                                        float64 // the least of the thermal voltages
}

func (d *bjt) Evaluate(_ float64, controls []float64, r *network.Response) {
	vbe, vbc := controls[0], controls[1]
	forward, gf := d.forward.at(vbe)
	reverse, gr := d.reverse.at(vbc)
	leak, slope := d.emitterLeak.at(vbe)
	r.Flow[0], r.FlowSlope[0] = forward*d.perBF+leak+leakage*vbe, gf*d.perBF+slope+leakage
	leak, slope = d.collectorLeak.at(vbc)
	r.Flow[1], r.FlowSlope[3] = reverse*d.perBR+leak+leakage*vbc, gr*d.perBR+slope+leakage

	// share is 1/qb, the reciprocal of the normalised base charge.
	early := 1 - vbc*d.perVAF - vbe*d.perVAR
	root := math.Sqrt(max(1+4*(forward*d.perIKF+reverse*d.perIKR), 1e-12))
	injection := 2 / (1 + root)
	share, bend := early*injection, early*injection*injection/root
	shareBE, shareBC := -d.perVAR*injection-bend*gf*d.perIKF, -d.perVAF*injection-bend*gr*d.perIKR
	net := forward - reverse
	r.Flow[2], r.FlowSlope[4], r.FlowSlope[5] = net*share, gf*share+net*shareBE, net*shareBC-gr*share

	charge, capacitance := d.emitterLayer.at(vbe)
	stored, storedBE, storedBC := d.tf*forward, d.tf*gf, 0.0
	if d.xtf != 0 && forward > 0 {
		crowding := forward / (forward + d.itf)
		growth := d.xtf * crowding * crowding * math.Exp(min(vbc*d.perVTF, highestExponent))
		stored, storedBE, storedBC = stored*(1+growth), storedBE*(1+growth*(3-2*crowding)), stored*growth*d.perVTF
	}
	r.Content[0] = charge + stored*share
	r.ContentSlope[0], r.ContentSlope[1] = capacitance+storedBE*share+stored*shareBE, storedBC*share+stored*shareBC
	charge, capacitance = d.collectorLayer.at(vbc)
	r.Content[1], r.ContentSlope[3] = charge+d.tr*reverse, capacitance+d.tr*gr
	r.Scale = d.scale
}

func (d *bjt) Limit(controls, previous []float64) bool {
	limited := d.forward.limit(&controls[0], previous[0])
	return d.reverse.limit(&controls[1], previous[1]) || limited
}
