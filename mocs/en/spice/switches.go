package spice

import (
	"math"

	"github.com/fmugen/fmugen/mocs/en/spice/internal/netlist"
)

type switchModel struct{ threshold, hysteresis, on, off float64 }

func (p *plan) voltageSwitch(e *netlist.Element) part {
	if e.Model.Type == "vswitch" && !has(e.Model.Settings, "vt") && !has(e.Model.Settings, "vh") {
		return p.gradualSwitch(e)
	}
	m := modelOf(p, e, p.switchModel)
	var startsOn, startsOff float64
	p.assign(e.LocalName(), e.Settings, targets{"on": &startsOn, "off": &startsOff})
	return func(s *stamper) {
		closed := s.Compare(e.Name, s.voltage(e.Nodes[2], e.Nodes[3]), m.threshold-m.hysteresis, m.threshold+m.hysteresis, startsOn != 0)
		plus, minus := s.ends(e)
		s.Switch(e.Name, plus, minus, m.on, m.off, closed)
	}
}

func (p *plan) switchModel(model *netlist.Model) switchModel {
	m := switchModel{on: 1, off: 1e12}
	p.assignModel(model, targets{"vt": &m.threshold, "vh": &m.hysteresis, "ron": &m.on, "roff": &m.off})
	p.require(m.on >= 0 && m.off > 0, model, "a RON of 0 or more, and a ROFF above 0")
	if m.hysteresis < 0 {
		p.Notes.Addf(model.At, "model %s: not simulated: the gradual change of a negative vh; the switch changes at vt", model.Name)
	}
	m.hysteresis = math.Max(m.hysteresis, 0)
	return m
}

// gradualSwitch is PSpice's VSWITCH. The logarithm of its resistance follows a cubic from one end to the other.
type gradualSwitch struct{ closedAt, openAt, on, off float64 }

// Value takes the voltage across the switch and that of its control, and returns the current.
func (w *gradualSwitch) Value(_ float64, controls []float64) float64 {
	x := max(0, min((controls[1]-w.openAt)/(w.closedAt-w.openAt), 1))
	return controls[0] / w.off * math.Pow(w.off/w.on, x*x*(3-2*x))
}

func (p *plan) gradualSwitch(e *netlist.Element) part {
	m := modelOf(p, e, p.gradualModel)
	p.assign(e.LocalName(), e.Settings, nil)
	return func(s *stamper) {
		plus, minus := s.ends(e)
		law := m // Simulations share the plan, and snapshots hold the law.
		s.CurrentLaw(e.Name, plus, minus, &law, s.Voltage(plus, minus), s.voltage(e.Nodes[2], e.Nodes[3]))
	}
}

func (p *plan) gradualModel(model *netlist.Model) gradualSwitch {
	m := gradualSwitch{closedAt: 1, on: 1, off: 1e6}
	p.assignModel(model, targets{"von": &m.closedAt, "voff": &m.openAt, "ron": &m.on, "roff": &m.off})
	p.require(min(m.on, m.off) > 0 && m.closedAt != m.openAt, model, "RON and ROFF above 0, and a VON that differs from VOFF")
	return m
}
