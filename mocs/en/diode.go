package en

import (
	"math"

	"github.com/fmugen/fmugen/mocs/internal/network"
)

// Diode adds a junction diode.
func (c *Circuit) Diode(name string, anode, cathode Net, m DiodeModel) {
	d := &diode{junction: newJunction(m.IS, m.N), depletion: newDepletion(m.CJO, m.VJ, m.M, m.FC), transit: m.TT}
	c.require(m.IS > 0 && m.N > 0 && min(m.RS, m.TT, m.BV) >= 0 && d.depletion.valid(), name,
		"its model needs IS, N and VJ above 0, FC below 1, and no negative RS, CJO, TT or BV; start from en.DefaultDiode()")
	c.require(min(m.IKF, m.ISR) >= 0 && (m.ISR == 0 || min(m.NR, m.VJ) > 0), name, "its model needs NR and VJ above 0, and no negative IKF or ISR")
	if d.refined, d.perIKF = m.IKF+m.ISR > 0, reciprocal(m.IKF); m.ISR > 0 {
		d.recombination = newJunction(m.ISR, m.NR)
	}
	if m.BV > 0 { // The mirrored junction carries IBV at -BV.
		d.breakdown = m.BV - d.junction.thermal*math.Log(max(m.IBV/m.IS, 1))
	}
	d.plain = d.Resistive() && !d.refined && d.breakdown == 0
	across := []network.Pair{c.junctionVoltage(name, anode, cathode, m.RS)}
	c.addSemiconductor(name, d, across, across)
	c.system.ExposeDevice(c.qualify(name)+".i", 1, 1)
	c.link(name, anode, cathode, conducts)
}

// junctionVoltage adds the series resistance, which carries (v - vj)/RS, and returns vj. With vj as the unknown,
// in place of an inner node, Newton's iteration has one unknown for the diode and not two.
func (c *Circuit) junctionVoltage(name string, anode, cathode Net, ohms float64) network.Pair {
	outer := c.pair(anode, cathode)
	if ohms == 0 {
		return outer
	}
	inner := network.Pair{Plus: c.system.Unknown("the junction of "+c.qualify(name), voltageFloor)}
	couple(c.system.Add, outer, outer, 1/ohms)
	couple(c.system.Add, outer, inner, -1/ohms)
	couple(c.system.Add, inner, outer, -1/ohms)
	couple(c.system.Add, inner, inner, 1/ohms)
	c.inner = append(c.inner, innerVoltage{x: inner.Plus, p: anode, n: cathode})
	return inner
}

type diode struct {
	junction           junction
	depletion          depletion
	transit, breakdown float64
	plain              bool // It has only the exponential law.
	refined            bool // by one of the next two
	recombination      junction
	perIKF             float64
}

func (d *diode) Resistive() bool { return d.depletion.atZero == 0 && d.transit == 0 }

func (d *diode) Evaluate(_ float64, controls []float64, r *network.Response) {
	var t network.Tangent
	d.Touch(controls[0], controls[0], &t)
	r.Flow[0], r.FlowSlope[0], r.Content[0], r.ContentSlope[0] = t.Flow, t.FlowSlope, t.Content, t.ContentSlope
	r.Straight, r.Bend = t.Straight, t.Bend
}

func (d *diode) Touch(v, previous float64, t *network.Tangent) {
	if d.breakdown != 0 || v > d.junction.critical && v-previous > 2*d.junction.thermal {
		v, _ = d.limit(v, previous)
	}
	if x := v * d.junction.perVolt; d.plain && lowestExponent <= x && x <= highestExponent {
		grown := d.junction.saturation * exp(x)
		t.At, t.Flow, t.FlowSlope = v, grown+(leakage*v-d.junction.saturation), grown*d.junction.perVolt+leakage
		t.Straight, t.Bend, t.Content = 0, d.junction.thermal, 0
		return
	}
	current, slope := d.junction.at(v)
	if d.refined && v > 0 {
		current, slope = d.refine(v, current, slope)
	}
	if d.Resistive() {
		t.Straight, t.Bend, t.Content = d.junction.offBy(v), d.junction.thermal, 0
	} else {
		charge, capacitance := d.depletion.at(v)
		t.Straight, t.Bend, t.Content, t.ContentSlope = 0, 0, charge+d.transit*current, capacitance+d.transit*slope
	}
	if d.breakdown != 0 {
		reverse, reverseSlope := d.junction.at(-v - d.breakdown)
		current, slope = current-reverse+d.junction.saturation*(expOfLowest-1), slope+reverseSlope
		t.Straight = min(t.Straight, d.junction.offBy(-v-d.breakdown))
	}
	t.At, t.Flow, t.FlowSlope = v, current+leakage*v, slope+leakage
}

// Linear is where the diode is off.
func (d *diode) Linear() network.Stretch {
	if !d.Resistive() {
		return network.Stretch{}
	}
	edge := min(lowestExponent*d.junction.thermal, d.junction.critical)
	off := network.Stretch{Low: math.Inf(-1), High: edge, Offset: d.junction.saturation * (expOfLowest - 1), Slope: leakage}
	if d.breakdown != 0 {
		off.Low = -d.breakdown - edge
	}
	return off
}

// refine adds recombination and high injection to a forward current.
func (d *diode) refine(v, current, slope float64) (float64, float64) {
	if d.recombination.saturation != 0 {
		added, addedSlope := d.recombination.at(v)
		rest := 1 - v/d.depletion.potential
		square := rest*rest + 0.005
		width := math.Pow(square, d.depletion.grading/2)
		current, slope = current+width*added, slope+width*(addedSlope-added*d.depletion.grading*rest/(square*d.depletion.potential))
	}
	root := math.Sqrt(max(current*d.perIKF, 0))
	return current / (1 + root), slope * (1 + root/2) / ((1 + root) * (1 + root))
}

func (d *diode) Limit(controls, previous []float64) (limited bool) {
	controls[0], limited = d.limit(controls[0], previous[0])
	return limited
}

func (d *diode) limit(v, previous float64) (float64, bool) {
	if beyond := -v - d.breakdown; d.breakdown != 0 && d.junction.limit(&beyond, -previous-d.breakdown) {
		return -beyond - d.breakdown, true
	}
	limited := d.junction.limit(&v, previous)
	return v, limited
}
