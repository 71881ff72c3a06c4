// Package netlist reads SPICE netlists, and expands them into flat lists of elements.
package netlist

import (
	"fmt"
	"strings"

	"github.com/fmugen/fmugen/mocs/en/spice/internal/expr"
)

// Ground is the name of the reference node, which a netlist may also call gnd.
const Ground = "0"

// A Position is a line of a file.
type Position struct {
	File string
	Line int
}

func (p Position) String() string { return fmt.Sprintf("%s:%d", p.File, p.Line) }

// Errorf returns an error that starts with the position.
func (p Position) Errorf(format string, args ...any) error {
	return fmt.Errorf("%v: %w", p, fmt.Errorf(format, args...))
}

// A Circuit is a netlist with its subcircuits expanded and its values calculated.
// Names are in lower case, and start with the path of their subcircuit, as in x1.x2.r1.
type Circuit struct {
	Elements   []*Element
	Parameters []Parameter
	Inputs     []*Element // the sources that "*fmi input" names
	Outputs    []Output
	Initial    []NodeVoltage
	Guesses    []NodeVoltage // of .nodeset
	Transient  Transient
	Options    []Setting // of .options and .temp
	Notes      Notes

	byName map[string]*Element
	nodes  map[string]bool
}

// HasNode reports whether an element is connected to the node.
func (c *Circuit) HasNode(name string) bool { return name == Ground || c.nodes[name] }

// An Element is one line of the netlist, in one instance of its subcircuit.
type Element struct {
	At        Position
	Name      string
	Kind      byte // its letter; a controlled source with a formula is 'b'
	Nodes     []string
	Substrate string     // the fourth node of Q, if it has one
	Value     float64    // resistance, capacitance, inductance, coupling, gain or area
	Others    []*Element // the inductors that K couples; the source that controls F or H
	Waveform  *Waveform  // of V and I
	Formula   *Formula   // of B
	Model     *Model
	Settings  []Setting
	Measured  bool // a signal is its current
}

// A Waveform is the value of an independent source: dc, sin, pulse, exp or pwl.
// Args holds all arguments, with SPICE's defaults filled in.
type Waveform struct {
	Shape string
	Args  []float64
	DC    float64 // its value for a host that drives the source
}

// A Formula gives the voltage or the current of a behavioural source. Variable i of the expression is Signals[i].
type Formula struct {
	IsVoltage bool
	UsesTime  bool
	Expr      *expr.Expr
	Signals   []Signal
}

// A Signal is the voltage between two nodes, or the current through an element.
type Signal struct {
	Plus, Minus string
	Through     *Element

	throughName string
}

// An Output is a signal that the netlist saves.
type Output struct {
	Name string
	Signal
}

// A Parameter is a .param outside all subcircuits.
type Parameter struct {
	At      Position
	Name    string
	Value   float64
	Derived bool // from other parameters
}

// A NodeVoltage is an entry of .ic.
type NodeVoltage struct {
	Node  string
	Value float64
}

// Transient holds the fields of .tran, or zeros.
type Transient struct {
	Step, Stop, MaxStep float64
	UseInitial          bool
}

// A Model is a .model line.
type Model struct {
	At         Position
	Name, Type string
	Settings   []Setting

	err error
}

// A Setting is name=value, or a name alone, whose value is 1.
// A value that is not a number, as in mfg=acme, is an error only if the setting is used.
type Setting struct {
	At    Position
	Name  string
	Value float64
	Err   error
}

// Notes collects what a netlist asks for but does not get. A line of a subcircuit is noted once for all its instances.
type Notes struct {
	List []string
	seen map[string]bool
}

// Addf adds a note.
func (n *Notes) Addf(at Position, format string, args ...any) {
	note := at.Errorf(format, args...).Error()
	if n.seen == nil {
		n.seen = map[string]bool{}
	}
	if !n.seen[note] {
		n.seen[note], n.List = true, append(n.List, note)
	}
}

// LocalName returns the element's name on its own line.
func (e *Element) LocalName() string { return e.Name[strings.LastIndexByte(e.Name, '.')+1:] }
