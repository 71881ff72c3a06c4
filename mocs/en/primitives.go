package en

import (
	"math"

	"github.com/fmugen/fmugen/mocs/internal/network"
)

// store is a capacitor or an inductor, whose first content is known only when all of the circuit is.
type store struct {
	rows    network.Pair
	p, n    Net // of a capacitor
	size    float64
	initial float64
	given   bool
	mutuals []share // of the inductors that it is coupled to
}

// couple adds factor·x to the row Plus and takes it from the row Minus.
func couple(add func(row, x network.Unknown, factor float64), rows, x network.Pair, factor float64) {
	add(rows.Plus, x.Plus, factor)
	add(rows.Plus, x.Minus, -factor)
	add(rows.Minus, x.Plus, -factor)
	add(rows.Minus, x.Minus, factor)
}

// addBranch lets the current of the named primitive flow from p to n, and returns it. Its row is still empty.
func (c *Circuit) addBranch(name string, p, n Net) network.Pair {
	b := c.branch(name)
	c.require(!b.defined, name, "two primitives have this name; rename one")
	b.defined = true
	current := network.Pair{Plus: b.x}
	c.exposeCurrent(name, current, 1)
	couple(c.system.Add, c.pair(p, n), current, 1)
	return current
}

// addVoltageBranch also puts the voltage from p to n into the row.
func (c *Circuit) addVoltageBranch(name string, p, n Net, kind linkKind) network.Pair {
	row := c.addBranch(name, p, n)
	couple(c.system.Add, row, c.pair(p, n), 1)
	c.link(name, p, n, kind)
	return row
}

// Resistor adds v = R i. With R = 0 it is a short circuit.
func (c *Circuit) Resistor(name string, p, n Net, ohms float64) {
	if c.requireFinite(name, "resistance", ohms); ohms == 0 {
		c.addVoltageBranch(name, p, n, setsVoltage)
		return
	}
	couple(c.system.Add, c.pair(p, n), c.pair(p, n), 1/ohms)
	c.exposeCurrent(name, c.pair(p, n), 1/ohms)
	c.link(name, p, n, conducts)
}

// Capacitor adds i = C dv/dt. It may be given one initial voltage.
func (c *Circuit) Capacitor(name string, p, n Net, farads float64, initial ...float64) {
	c.requireFinite(name, "capacitance", farads)
	rows := c.capacitorRows(name, p, n)
	couple(c.system.AddRate, rows, c.pair(p, n), farads)
	if p == (Net{}) || n == (Net{}) {
		c.system.ExposeRate(c.qualify(name)+".i", rows, farads)
	}
	c.addStore(store{rows: rows, p: p, n: n, size: farads}, initial)
}

// capacitorRows gives a capacitor that is off the ground a current of its own.
// In the rows of its nodes, C/h of a short step would round their conductances away.
func (c *Circuit) capacitorRows(name string, p, n Net) network.Pair {
	c.link(name, p, n, storesCharge)
	if p == (Net{}) || n == (Net{}) {
		return c.pair(p, n)
	}
	current := network.Pair{Plus: c.system.Unknown("the current of "+c.qualify(name), currentFloor)}
	couple(c.system.Add, c.pair(p, n), current, 1)
	couple(c.system.Add, current, current, -1)
	c.exposeCurrent(name, current, 1)
	return current
}

// addStore follows the link of its primitive.
func (c *Circuit) addStore(s store, initial []float64) {
	if s.given = len(initial) > 0; s.given {
		s.initial = initial[0]
	}
	c.stores = append(c.stores, s)
	c.links[len(c.links)-1].store = int32(len(c.stores))
}

// Inductor adds v = L di/dt. It may be given one initial current.
func (c *Circuit) Inductor(name string, p, n Net, henries float64, initial ...float64) {
	c.requireFinite(name, "inductance", henries)
	row := c.addVoltageBranch(name, p, n, storesFlux)
	couple(c.system.AddRate, row, row, -henries)
	c.addStore(store{rows: row, size: -henries}, initial)
	c.branch(name).store = len(c.stores)
}

// Coupling adds the mutual inductance k √(L1 L2) between two inductors that the element has added before.
// The dots are at their first nets.
func (c *Circuit) Coupling(name, first, second string, k float64) {
	a, b := c.branch(first), c.branch(second)
	if a.store == 0 || b.store == 0 || a == b {
		c.require(false, name, "it couples %s and %s, which are not two inductors; name two that have been added", first, second)
		return
	}
	c.require(math.Abs(k) <= 1, name, "its coupling factor is %g; give one from -1 to 1", k)
	one, other := &c.stores[a.store-1], &c.stores[b.store-1]
	mutual := k * math.Sqrt(math.Abs(one.size*other.size))
	one.mutuals, other.mutuals = append(one.mutuals, share{other.rows, -mutual}), append(other.mutuals, share{one.rows, -mutual})
	c.system.AddRate(a.x, b.x, -mutual)
	c.system.AddRate(b.x, a.x, -mutual)
	c.system.AddContent(a.x, -mutual*other.initial)
	c.system.AddContent(b.x, -mutual*one.initial)
}

// VoltageSource adds v = s.
func (c *Circuit) VoltageSource(name string, p, n Net, s Signal) {
	c.requireFinite(name, "voltage", s.factor)
	c.system.Drive(c.addVoltageBranch(name, p, n, setsVoltage).Plus, s.factor, s.of)
}

// CurrentSource adds i = s.
func (c *Circuit) CurrentSource(name string, p, n Net, s Signal) {
	c.requireFinite(name, "current", s.factor)
	rows := c.pair(p, n)
	c.system.Drive(rows.Plus, -s.factor, s.of)
	c.system.Drive(rows.Minus, s.factor, s.of)
	c.link(name, p, n, setsCurrent)
}

// ControlledVoltage adds v = gain·control, which is SPICE's E or H.
func (c *Circuit) ControlledVoltage(name string, p, n Net, gain float64, control Quantity) {
	c.requireFinite(name, "gain", gain)
	couple(c.system.Add, c.addVoltageBranch(name, p, n, controlsVoltage), control.pair, -gain)
}

// ControlledCurrent adds i = gain·control, which is SPICE's G or F.
func (c *Circuit) ControlledCurrent(name string, p, n Net, gain float64, control Quantity) {
	c.requireFinite(name, "gain", gain)
	couple(c.system.Add, c.pair(p, n), control.pair, gain)
	c.link(name, p, n, controlsCurrent)
}

// OpAmp adds an ideal amplifier, which drives out against the ground so that its inputs have the same voltage.
func (c *Circuit) OpAmp(name string, plus, minus, out Net) {
	couple(c.system.Add, c.addBranch(name, out, Net{}), c.pair(plus, minus), 1)
	c.link(name, out, Net{}, conducts)
	c.link(name, plus, minus, controlsCurrent)
}

// Transformer adds an ideal one: v1 = ratio·v2 and i2 = -ratio·i1. Its current is i1.
func (c *Circuit) Transformer(name string, p1, n1, p2, n2 Net, ratio float64) {
	c.requireFinite(name, "ratio", ratio)
	row := c.addVoltageBranch(name, p1, n1, conducts)
	couple(c.system.Add, row, c.pair(p2, n2), -ratio)
	couple(c.system.Add, c.pair(p2, n2), row, -ratio)
	c.link(name, p2, n2, conducts)
}

// Switch adds the resistance on while closed is not zero, and off while it is. On may be 0, and off +Inf.
// The signal comes from [Circuit.Input] or [Circuit.Compare].
func (c *Circuit) Switch(name string, p, n Net, on, off float64, closed Signal) {
	c.require(on >= 0 && on <= math.MaxFloat64 && off > 0, name,
		"its resistances are %g when closed and %g when open; the first must be 0 or more, the second above 0", on, off)
	isClosed := c.system.Map(closed.of, func(v float64) float64 { return math.Abs(sign(v * closed.factor)) })
	isOpen := c.system.Map(isClosed, func(v float64) float64 { return 1 - v })
	voltage := c.pair(p, n)
	if c.link(name, p, n, conducts); on > 0 {
		couple(c.modulated(isClosed), voltage, voltage, 1/on)
		couple(c.modulated(isOpen), voltage, voltage, 1/off)
		return
	}
	row := c.addBranch(name, p, n)
	couple(c.modulated(isClosed), row, voltage, 1)
	couple(c.modulated(isOpen), row, voltage, 1/off)
	couple(c.modulated(isOpen), row, row, -1)
}

func sign(v float64) float64 {
	if v == 0 {
		return 0
	}
	return math.Copysign(1, v)
}

func (c *Circuit) modulated(by network.Signal) func(row, x network.Unknown, factor float64) {
	return func(row, x network.Unknown, factor float64) { c.system.AddModulated(row, x, factor, by) }
}

func (c *Circuit) modulatedRate(by network.Signal) func(row, x network.Unknown, factor float64) {
	return func(row, x network.Unknown, factor float64) { c.system.AddModulatedRate(row, x, factor, by) }
}

// VariableResistor adds v = R i, with R from [Circuit.Input].
func (c *Circuit) VariableResistor(name string, p, n Net, ohms Signal) {
	row := c.addVoltageBranch(name, p, n, conducts)
	couple(c.modulated(ohms.of), row, row, -ohms.factor)
}

// VariableCapacitor adds i = d(C v)/dt, with C from [Circuit.Input]. It starts empty and keeps its charge when C jumps.
func (c *Circuit) VariableCapacitor(name string, p, n Net, farads Signal) {
	couple(c.modulatedRate(farads.of), c.capacitorRows(name, p, n), c.pair(p, n), farads.factor)
}

// VariableInductor adds v = d(L i)/dt, with L from [Circuit.Input]. It starts empty and keeps its flux when L jumps.
func (c *Circuit) VariableInductor(name string, p, n Net, henries Signal) {
	row := c.addVoltageBranch(name, p, n, variesFlux)
	couple(c.modulatedRate(henries.of), row, row, -henries.factor)
}

func (c *Circuit) fillStores() {
	initial := func(p, n Net) float64 { return c.nodes[p.index].initial - c.nodes[n.index].initial }
	for _, v := range c.inner {
		if v.net != (Net{}) {
			c.nodes[v.net.index].initial = initial(v.p, v.n)
		}
		if !c.operatingPoint {
			c.system.Hold(v.x, initial(v.p, v.n))
		}
	}
	for _, s := range c.stores {
		if !s.given {
			s.initial = initial(s.p, s.n)
		}
		c.system.AddContent(s.rows.Plus, s.size*s.initial)
		c.system.AddContent(s.rows.Minus, -s.size*s.initial)
	}
}
