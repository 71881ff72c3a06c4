package en

import (
	"math"

	"github.com/fmugen/fmugen/mocs/internal/network"
)

const (
	thermalVoltage = 1.380649e-23 * 300.15 / 1.602176634e-19 // kT/q at 27 °C
	leakage        = 1e-12                                   // S across each junction, SPICE's gmin
)

// Below the lowest exponent a junction's current is constant, and above the highest it goes on straight.
const (
	lowestExponent, highestExponent = -20, 200
	expOfLowest                     = 2.061153622438558e-09
)

// junction is the law i = IS (exp(v/nVt) - 1).
type junction struct {
	saturation, thermal, perVolt float64
	critical                     float64 // where the curve bends most
}

func newJunction(saturation, emission float64) junction {
	thermal := emission * thermalVoltage
	return junction{saturation, thermal, 1 / thermal, thermal * math.Log(thermal/(math.Sqrt2*saturation))}
}

func (j *junction) at(v float64) (current, slope float64) {
	if x := v * j.perVolt; x >= lowestExponent {
		return j.conduct(x)
	}
	return j.saturation * (expOfLowest - 1), 0
}

func (j *junction) conduct(x float64) (current, slope float64) {
	if j.saturation == 0 {
		return 0, 0
	}
	beyond := 0.0
	if x > highestExponent {
		x, beyond = highestExponent, x-highestExponent
	}
	grown := j.saturation * exp(x)
	return grown*(1+beyond) - j.saturation, grown * j.perVolt
}

// offBy returns how far v can rise before the current begins to change.
func (j *junction) offBy(v float64) float64 {
	if distance := lowestExponent*j.thermal - v; distance > 0 {
		return distance
	}
	return 0
}

// limit cuts a long step up the exponential to the voltage that gives the current which the tangent has predicted.
func (j *junction) limit(v *float64, previous float64) bool {
	return *v > j.critical && j.cut(v, previous)
}

func (j *junction) cut(v *float64, previous float64) bool {
	if *v-previous <= 2*j.thermal {
		return false
	}
	from := max(previous, 0)
	*v = from + j.thermal*math.Log1p(max(*v-from, 0)*j.perVolt)
	return true
}

// depletion is the charge of the capacitance C0 (1 - v/potential)^-grading, which goes on straight above the knee.
type depletion struct{ atZero, potential, grading, knee float64 }

func newDepletion(atZero, potential, grading, share float64) depletion {
	return depletion{atZero, potential, grading, share * potential}
}

func (d *depletion) at(v float64) (charge, capacitance float64) {
	if d.atZero == 0 {
		return 0, 0
	}
	below := min(v, d.knee)
	share := below / d.potential
	rest := 1 - share
	if d.grading == 1 {
		charge, capacitance = -d.atZero*d.potential*math.Log1p(-share), d.atZero/rest
	} else {
		grown := d.growth(share)
		charge, capacitance = -d.atZero*d.potential*grown/(1-d.grading), d.atZero*(1+grown)/rest
	}
	above, slope := v-below, capacitance*d.grading/(d.potential*rest)
	return charge + above*(capacitance+slope*above/2), capacitance + slope*above
}

// growth returns (1 - share)^(1 - grading) - 1, by the fastest way that loses no more than two digits.
func (d *depletion) growth(share float64) float64 {
	switch {
	case d.grading == 0.5:
		return -share / (1 + math.Sqrt(1-share))
	case math.Abs(share) < 0.02:
		return math.Expm1((1 - d.grading) * math.Log1p(-share))
	}
	return exp((1-d.grading)*math.Log(1-share)) - 1
}

func (d *depletion) valid() bool {
	return d.atZero == 0 || d.atZero > 0 && d.potential > 0 && d.knee < d.potential
}

// layer is a depletion capacitance by itself.
type layer struct{ depletion depletion }

func (l *layer) Evaluate(_ float64, controls []float64, r *network.Response) {
	r.Flow[0], r.FlowSlope[0] = leakage*controls[0], leakage
	r.Content[0], r.ContentSlope[0] = l.depletion.at(controls[0])
}

// addLayer puts a depletion capacitance between two nets. Unless opposite, the first is its p side.
// What it draws from them counts towards the named currents of the element.
func (c *Circuit) addLayer(name string, p, n Net, opposite bool, d depletion, ofP, ofN string) {
	if d.atZero == 0 || p == n {
		return
	}
	c.require(d.valid(), name, "its model needs the potentials of its junctions above 0, FC below 1, and no negative capacitance")
	across := polarized(opposite, c.pair(p, n))
	c.addSemiconductor(name, &layer{d}, across, across)
	c.system.ExposeDevice(c.qualify(name)+"."+ofP, polarity(opposite), 1)
	c.system.ExposeDevice(c.qualify(name)+"."+ofN, polarity(opposite), -1)
	c.link(name, p, n, conducts)
}

func (c *Circuit) addSemiconductor(name string, d network.Device, controls, outputs []network.Pair) {
	c.system.AddDevice(c.qualify(name), d, controls, outputs)
	for _, rows := range outputs {
		c.system.ContentFloor(rows.Plus, chargeFloor)
		c.system.ContentFloor(rows.Minus, chargeFloor)
	}
}

// behind returns the net behind a series resistance.
func (c *Circuit) behind(name, part string, outer Net, ohms float64) Net {
	if ohms == 0 {
		return outer
	}
	if name != "" {
		part = name + "." + part
	}
	inner := c.NewNet(part)
	c.inner = append(c.inner, innerVoltage{x: c.nodes[inner.index].x, net: inner, p: outer})
	c.Resistor(name, outer, inner, ohms)
	return inner
}
