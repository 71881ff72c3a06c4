package spice

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/en/spice/internal/netlist"
)

const (
	defaultReltol = 1e-3
	temperature   = 27 // °C, at which the devices are modelled
	maxErrors     = 20
)

// plan is a flat circuit whose settings and models have been checked, and turned into calls of [en.Circuit].
type plan struct {
	*netlist.Circuit
	parts, couplings   []part
	maxStep, tolerance float64
	lengthUnit         float64 // of a MOSFET's own sizes
	errs               []error
	models             map[*netlist.Model]any
}

// part adds one element.
type part func(*stamper)

func newPlan(deck *netlist.Deck, values map[string]float64) (*plan, error) {
	circuit, err := deck.Expand(values)
	if err != nil {
		return nil, err
	}
	// As in SPICE, a run has at least 50 steps.
	p := &plan{Circuit: circuit, maxStep: cmp.Or(circuit.Transient.MaxStep, circuit.Transient.Stop/50), models: map[*netlist.Model]any{}}
	p.readOptions()
	for _, e := range circuit.Elements {
		p.add(e)
	}
	return p, errors.Join(p.errs...)
}

func (p *plan) report(err error) {
	if err != nil && len(p.errs) < maxErrors && !slices.ContainsFunc(p.errs, func(known error) bool { return known.Error() == err.Error() }) {
		p.errs = append(p.errs, err)
	}
}

// displayOptions change only what SPICE prints.
var displayOptions = []string{"acct", "noacct", "list", "node", "noinit", "nomod", "nopage", "norefvalue", "opts", "numdgt", "post", "plotwinsize"}

func (p *plan) readOptions() {
	reltol := defaultReltol
	p.lengthUnit = 1
	for _, o := range p.Options {
		switch {
		case slices.Contains(displayOptions, o.Name):
		case o.Name == "reltol":
			if p.report(o.Err); o.Err == nil && !(o.Value > 0 && o.Value < 1) {
				p.report(o.At.Errorf("reltol is %v; it must be between 0 and 1", o.Value))
			}
			reltol = o.Value
		case o.Name == "scale":
			p.report(o.Err)
			p.lengthUnit = o.Value
		case o.Name != "temp" && o.Name != "tnom":
			p.Notes.Addf(o.At, "the option %s is not used", o.Name)
		case o.Value != temperature:
			p.Notes.Addf(o.At, "%s=%v is not simulated; all devices are at %d °C", o.Name, o.Value, temperature)
		}
	}
	// Without a longest step SPICE keeps to the printing step, and owes much of its accuracy to that. Here the tolerance stands in.
	if p.tolerance = reltol / 10; p.Transient.MaxStep == 0 {
		p.tolerance = reltol / 100
	}
}

func (p *plan) stamp(s *stamper) {
	for _, add := range slices.Concat(p.parts, p.couplings) {
		add(s)
	}
	for _, v := range p.Guesses {
		s.GuessVoltage(s.net(v.Node), v.Value)
	}
	for _, v := range p.Initial {
		s.InitialVoltage(s.net(v.Node), v.Value)
	}
	if !p.Transient.UseInitial {
		s.StartAtOperatingPoint()
	}
	// A step of ours solves two points and has half the error of SPICE's trapezoidal one. At √2 times its length
	// the errors are equal, and the points are still closer together than the netlist asks.
	s.MaxStep(math.Sqrt2 * p.maxStep)
	s.Tolerance(p.tolerance)
}

// stamper knows the nets and inputs of one instance.
type stamper struct {
	*en.Circuit
	nets   map[string]en.Net
	driven map[*netlist.Element]en.Signal
}

func (s *stamper) net(node string) en.Net {
	net, known := s.nets[node]
	if !known {
		net = s.NewNet(node)
		s.nets[node] = net
	}
	return net
}

func (s *stamper) voltage(plus, minus string) en.Quantity {
	return s.Voltage(s.net(plus), s.net(minus))
}

func (s *stamper) quantity(signal netlist.Signal) en.Quantity {
	if signal.Through != nil {
		return s.current(signal.Through)
	}
	return s.voltage(signal.Plus, signal.Minus)
}

func (s *stamper) current(e *netlist.Element) en.Quantity {
	if needsAmmeter(e) {
		return s.Current(ammeterName(e))
	}
	return s.Current(e.Name)
}

// needsAmmeter reports whether the element's current is wanted, and is not an unknown by itself.
func needsAmmeter(e *netlist.Element) bool {
	return e.Measured && e.Kind != 'v' && e.Kind != 'l'
}

func ammeterName(e *netlist.Element) string { return e.Name + " (ammeter)" }

// ends returns the element's first two nets.
func (s *stamper) ends(e *netlist.Element) (plus, minus en.Net) {
	plus, minus = s.net(e.Nodes[0]), s.net(e.Nodes[1])
	if needsAmmeter(e) {
		outer := plus
		plus = s.NewNet(ammeterName(e))
		s.VoltageSource(ammeterName(e), outer, plus, en.Constant(0))
	}
	return plus, minus
}

// endsBehind also puts a resistance in series.
func (s *stamper) endsBehind(e *netlist.Element, ohms float64) (plus, minus en.Net) {
	if plus, minus = s.ends(e); ohms != 0 {
		outer, name := plus, e.Name+" (rser)"
		plus = s.NewNet(name)
		s.Resistor(name, outer, plus, ohms)
	}
	return plus, minus
}
