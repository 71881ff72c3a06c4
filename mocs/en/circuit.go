package en

import (
	"math"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/network"
)

// Errors count as absolute below these magnitudes.
const (
	voltageFloor = 1e-2  // V
	currentFloor = 1e-5  // A
	chargeFloor  = 1e-13 // C, at junctions: behind a high gain, their femtofarads would make the steps follow rounding noise
)

// A Circuit collects the primitives of connected elements. It is valid only during the method Stamp.
//
// Numbers are in SI units. Each primitive takes a name for messages, which is unique within its element and may be empty.
// A current counts from the first net through the primitive to the second.
type Circuit struct {
	system  *network.System
	cluster *kernel.Cluster
	module  *kernel.Module
	path    string

	nodes          []node
	nets           map[*kernel.Pin]Net
	branches       map[string]*branch
	branchOrder    []*branch
	links          []link
	stores         []store
	inner          []innerVoltage
	operatingPoint bool
}

// A Net is a place with one voltage. The zero Net is the ground.
type Net struct{ index int32 }

type node struct {
	name    string
	x       network.Unknown
	initial float64
	held    bool
}

// innerVoltage is an unknown behind a series resistance, which starts like the voltage of p against n.
type innerVoltage struct {
	x    network.Unknown
	net  Net // if x is the voltage of one
	p, n Net
}

// A Quantity is a voltage or a current of the circuit.
type Quantity struct{ pair network.Pair }

// A Signal is a value that the circuit is given: a constant, a waveform, an input or a comparator's state.
type Signal struct {
	of     network.Signal
	factor float64
}

type branch struct {
	path    string
	x       network.Unknown
	defined bool
	store   int // of an inductor, counted from 1
}

// Net returns the net that a terminal of the element is connected to.
func (c *Circuit) Net(t *Terminal) Net {
	pin := kernel.PinOf(t)
	if pin.Tied() {
		return Net{}
	}
	outermost := pin.Joined()[0]
	if _, known := c.nets[outermost]; !known {
		c.nets[outermost] = c.addNode(outermost.Path())
		c.system.ExposeNet(outermost, c.nodes[c.nets[outermost].index].x)
	}
	return c.nets[outermost]
}

// NewNet adds a net inside the element.
func (c *Circuit) NewNet(name string) Net {
	n := c.addNode(c.qualify(name))
	c.system.Expose(c.nodes[n.index].name, c.pair(n, Net{}), 1)
	return n
}

// exposeCurrent lets monitors probe the current of a primitive, which is factor times the pair.
func (c *Circuit) exposeCurrent(name string, of network.Pair, factor float64) {
	c.system.Expose(c.qualify(name)+".i", of, factor)
}

func (c *Circuit) addNode(path string) Net {
	c.nodes = append(c.nodes, node{name: path, x: c.system.Unknown("node "+path, voltageFloor)})
	return Net{int32(len(c.nodes) - 1)}
}

func (c *Circuit) qualify(name string) string {
	if name == "" {
		return c.path
	}
	return c.path + "." + name
}

// Voltage returns the voltage of p against n.
func (c *Circuit) Voltage(p, n Net) Quantity { return Quantity{c.pair(p, n)} }

func (c *Circuit) pair(p, n Net) network.Pair {
	return network.Pair{Plus: c.nodes[p.index].x, Minus: c.nodes[n.index].x}
}

// Current returns the current through the element's primitive of that name, which may be added later.
// It must be an inductor or set a voltage.
func (c *Circuit) Current(name string) Quantity {
	return Quantity{network.Pair{Plus: c.branch(name).x}}
}

func (c *Circuit) branch(name string) *branch {
	path := c.qualify(name)
	b := c.branches[path]
	if b == nil {
		b = &branch{path: path, x: c.system.Unknown("the current of "+path, currentFloor)}
		c.branches[path], c.branchOrder = b, append(c.branchOrder, b)
	}
	return b
}

func (q Quantity) terms() []network.Term {
	terms := []network.Term{{Of: q.pair.Plus, Factor: 1}, {Of: q.pair.Minus, Factor: -1}}
	if q.pair.Minus == network.Reference {
		return terms[:1]
	}
	return terms
}

// Constant returns the signal that always has the value.
func Constant(value float64) Signal { return Signal{network.One, value} }

// Waveform returns the signal that follows w. Steps end at its corners.
func (c *Circuit) Waveform(w Waveform) Signal {
	if checked, ok := w.(interface{ problem() string }); ok && checked.problem() != "" {
		c.system.Faultf(c.path, "%s", checked.problem())
		return Signal{}
	}
	if level, constant := w.(DC); constant || w == nil {
		return Constant(float64(level))
	}
	return Signal{c.system.ShapedWaveform(w, shapeOf(w)), 1}
}

// Input returns the signal of one of the element's [In] ports. A bool counts as 0 or 1.
func (c *Circuit) Input(port network.Reader) Signal { return Signal{c.system.Input(port), 1} }

// Follow returns a quantity that equals the signal, so that a [Law] can read it.
func (c *Circuit) Follow(name string, s Signal) Quantity {
	x := c.system.Unknown(c.qualify(name), voltageFloor)
	c.system.Add(x, x, 1)
	c.system.Drive(x, s.factor, s.of)
	return Quantity{network.Pair{Plus: x}}
}

// Output makes one of the element's [Out] ports show a quantity.
func (c *Circuit) Output(port network.Writer, q Quantity) { c.system.Output(port, q.terms()...) }

// Compare returns a signal that becomes 1 when q rises above high, and 0 when it falls below low.
// Between the two it starts as initially says. The solver finds the time of each change.
func (c *Circuit) Compare(name string, q Quantity, low, high float64, initially bool) Signal {
	c.require(low <= high, name, "its lower threshold %g is above its upper one %g; swap them", low, high)
	return Signal{c.system.Compare(c.qualify(name), low, high, initially, q.terms()...), 1}
}

// OnToggle runs a handler, which may write [Held] ports, whenever a signal from [Circuit.Compare] changes.
func (c *Circuit) OnToggle(s Signal, handler func(on bool)) {
	c.system.OnToggle(s.of, func(on bool, _ float64) { handler(on) })
}

// StartAtOperatingPoint makes the circuit start in its steady state, as SPICE does without uic.
// Otherwise capacitors and inductors start from their initial values, which are zero unless given.
func (c *Circuit) StartAtOperatingPoint() {
	c.operatingPoint = true
	c.system.StartAtOperatingPoint()
}

// InitialVoltage is SPICE's .ic. It holds the net while the operating point is sought.
// Without one, it charges the capacitors on the net that have no initial value of their own.
func (c *Circuit) InitialVoltage(n Net, volts float64) {
	if at := &c.nodes[n.index]; n != (Net{}) {
		at.initial, at.held = volts, true
		c.system.Hold(at.x, volts)
	}
}

// GuessVoltage is SPICE's .nodeset. The search for the operating point holds the net at first and then lets it go,
// which chooses among several. Without an operating point it acts like a weaker [Circuit.InitialVoltage].
func (c *Circuit) GuessVoltage(n Net, volts float64) {
	if at := &c.nodes[n.index]; n != (Net{}) && !at.held {
		at.initial = volts
		c.system.Suggest(at.x, volts)
	}
}

// MaxStep limits the steps of the whole circuit. Zero sets no limit.
func (c *Circuit) MaxStep(seconds float64) { c.system.MaxStep(seconds) }

// Tolerance sets the relative error of one step for the whole circuit, in place of the default.
// A finer one of the host prevails. Under TDF it turns error control on. Zero changes nothing.
func (c *Circuit) Tolerance(relative float64) { c.system.Tolerance(relative) }

func (c *Circuit) require(ok bool, name, format string, args ...any) {
	if !ok {
		c.system.Faultf(c.qualify(name), format, args...)
	}
}

func (c *Circuit) requireFinite(name, what string, value float64) {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		c.system.Faultf(c.qualify(name), "its %s is %g; give a finite one", what, value)
	}
}
