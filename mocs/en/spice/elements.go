package spice

import (
	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/en/spice/internal/expr"
	"github.com/fmugen/fmugen/mocs/en/spice/internal/netlist"
)

func (p *plan) add(e *netlist.Element) {
	var add part
	switch e.Kind {
	case 'k':
		p.couplings = append(p.couplings, p.coupling(e))
		return
	case 'r', 'c', 'l':
		add = p.passive(e)
	case 'v', 'i':
		add = p.source(e)
	case 'e', 'f', 'g', 'h':
		add = p.controlled(e)
	case 'b':
		add = p.behavioural(e)
	case 's':
		add = p.voltageSwitch(e)
	case 'd':
		add = p.diode(e)
	case 'q':
		add = p.bjt(e)
	case 'm':
		add = p.mosfet(e)
	}
	p.parts = append(p.parts, add)
}

func (p *plan) passive(e *netlist.Element) part {
	var series float64
	var initial []float64
	parallel := 1.0
	if e.Settings != nil {
		to := targets{"rser": &series}
		if e.Kind != 'r' && has(e.Settings, "ic") {
			initial = make([]float64, 1)
			to["ic"] = &initial[0]
		}
		parallel = p.assignInstance(e, to)
	}
	if initial != nil && !p.Transient.UseInitial {
		p.Notes.Addf(e.At, "%s: ic has no effect unless .tran has uic", e.LocalName())
	}
	p.noteModel(e)
	return func(s *stamper) {
		switch plus, minus := s.endsBehind(e, series/parallel); e.Kind {
		case 'r':
			s.Resistor(e.Name, plus, minus, e.Value/parallel)
		case 'c':
			s.Capacitor(e.Name, plus, minus, e.Value*parallel, initial...)
		case 'l':
			s.Inductor(e.Name, plus, minus, e.Value/parallel, initial...)
		}
	}
}

// noteModel names the parameters of a model of R, C or L, since none is simulated.
func (p *plan) noteModel(e *netlist.Element) {
	if e.Model != nil {
		p.assign("model "+e.Model.Name, e.Model.Settings, nil)
	}
}

func (p *plan) coupling(e *netlist.Element) part {
	p.assign(e.LocalName(), e.Settings, nil)
	return func(s *stamper) {
		for i, first := range e.Others {
			for _, second := range e.Others[:i] {
				s.Coupling(e.Name, first.Name, second.Name, e.Value)
			}
		}
	}
}

func (p *plan) controlled(e *netlist.Element) part {
	gain, setsVoltage := e.Value, e.Kind == 'e' || e.Kind == 'h'
	if parallel := p.assignInstance(e, targets{}); !setsVoltage {
		gain *= parallel
	}
	return func(s *stamper) {
		var control en.Quantity
		if e.Others != nil {
			control = s.current(e.Others[0])
		} else {
			control = s.voltage(e.Nodes[2], e.Nodes[3])
		}
		if plus, minus := s.ends(e); setsVoltage {
			s.ControlledVoltage(e.Name, plus, minus, gain, control)
		} else {
			s.ControlledCurrent(e.Name, plus, minus, gain, control)
		}
	}
}

// law is a formula for the solver. Snapshots leave it out, since it never changes.
type law struct {
	formula *expr.Expr `fmi:"-"`
}

func (l *law) Value(t float64, controls []float64) float64 { return l.formula.Eval(t, controls) }

func (p *plan) behavioural(e *netlist.Element) part {
	formula := e.Formula.Expr
	if p.noteModel(e); formula.HasOddPower() {
		p.Notes.Addf(e.At, "%s: as in ngspice, x^3 is |x|^3, and so for other odd powers; write pwr(x,3) to keep the sign", e.LocalName())
	}
	if parallel := p.assignInstance(e, targets{}); parallel != 1 && !e.Formula.IsVoltage {
		formula = expr.Product(formula, expr.Constant(parallel))
	}
	// Error control cannot know what a formula does between two steps, be it of the time or of a signal that passes a window.
	if e.Formula.UsesTime && p.Transient.Step == 0 {
		p.Notes.Addf(e.At, "%s depends on the time, and long steps may pass over its changes; add a .tran, whose step limits them", e.LocalName())
	} else if (e.Formula.UsesTime || !formula.IsPolynomial()) && p.Transient.MaxStep == 0 {
		p.maxStep = min(p.maxStep, p.Transient.Step)
	}
	return func(s *stamper) {
		controls := make([]en.Quantity, len(e.Formula.Signals))
		for i, signal := range e.Formula.Signals {
			controls[i] = s.quantity(signal)
		}
		if plus, minus := s.ends(e); e.Formula.IsVoltage {
			s.VoltageLaw(e.Name, plus, minus, &law{formula}, controls...)
		} else {
			s.CurrentLaw(e.Name, plus, minus, &law{formula}, controls...)
		}
	}
}
