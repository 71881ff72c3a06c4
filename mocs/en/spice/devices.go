package spice

import (
	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/en/spice/internal/netlist"
)

// modelOf reads a model once for all its elements.
func modelOf[T any](p *plan, e *netlist.Element, read func(*netlist.Model) T) T {
	if _, known := p.models[e.Model]; !known {
		p.models[e.Model] = read(e.Model)
	}
	return p.models[e.Model].(T)
}

func (p *plan) assignModel(m *netlist.Model, to targets) {
	level := 1.0
	to["level"] = &level
	if p.assign("model "+m.Name, m.Settings, to); level != 1 {
		p.report(m.At.Errorf("model %s: level %v is not simulated; only level 1 is", m.Name, level))
	}
}

// require reports with the line what the solver would report without one.
func (p *plan) require(ok bool, m *netlist.Model, needs string) {
	if !ok {
		p.report(m.At.Errorf("model %s needs %s", m.Name, needs))
	}
}

// size returns the area times the number in parallel, and that number.
func (p *plan) size(e *netlist.Element) (size, parallel float64) {
	area := e.Value
	parallel = p.assignInstance(e, targets{"area": &area})
	if area <= 0 {
		p.report(e.At.Errorf("%s: the area is %v; it must be above zero", e.LocalName(), area))
	}
	return area * parallel, parallel
}

func scale(factor float64, values ...*float64) {
	for _, v := range values {
		*v *= factor
	}
}

func (p *plan) diode(e *netlist.Element) part {
	m := modelOf(p, e, p.diodeModel)
	size, parallel := p.size(e)
	scale(size, &m.IS, &m.CJO, &m.IKF, &m.ISR)
	scale(parallel, &m.IBV) // ngspice leaves the area out here.
	scale(1/size, &m.RS)
	return func(s *stamper) {
		anode, cathode := s.ends(e)
		s.Diode(e.Name, anode, cathode, m)
	}
}

func (p *plan) diodeModel(model *netlist.Model) en.DiodeModel {
	m := en.DefaultDiode()
	p.assignModel(model, targets{
		"is": &m.IS, "js": &m.IS, "n": &m.N, "rs": &m.RS, "tt": &m.TT, "bv": &m.BV, "ibv": &m.IBV,
		"cjo": &m.CJO, "cj0": &m.CJO, "cj": &m.CJO, "vj": &m.VJ, "pb": &m.VJ, "m": &m.M, "mj": &m.M, "fc": &m.FC,
		"ikf": &m.IKF, "ik": &m.IKF, "isr": &m.ISR, "nr": &m.NR,
	})
	p.require(min(m.IS, m.N, m.NR, m.VJ) > 0 && min(m.RS, m.TT, m.BV, m.CJO, m.IKF, m.ISR) >= 0 && m.FC < 1, model,
		"IS, N, NR and VJ above 0, FC below 1, and no negative RS, CJO, TT, BV, IKF or ISR")
	return m
}

func (p *plan) bjt(e *netlist.Element) part {
	m := modelOf(p, e, p.bjtModel)
	size, _ := p.size(e)
	scale(size, &m.IS, &m.ISE, &m.ISC, &m.IKF, &m.IKR, &m.CJE, &m.CJC, &m.CJS, &m.ITF)
	scale(1/size, &m.RB, &m.RC, &m.RE)
	return func(s *stamper) {
		var substrate en.Net
		if e.Substrate != "" && m.CJS != 0 {
			substrate = s.net(e.Substrate)
		}
		s.BJT(e.Name, s.net(e.Nodes[0]), s.net(e.Nodes[1]), s.net(e.Nodes[2]), m, substrate)
	}
}

func (p *plan) bjtModel(model *netlist.Model) en.BJTModel {
	m := en.DefaultBJT()
	m.PNP = model.Type == "pnp"
	p.assignModel(model, targets{
		"is": &m.IS, "bf": &m.BF, "br": &m.BR, "nf": &m.NF, "nr": &m.NR,
		"vaf": &m.VAF, "va": &m.VAF, "var": &m.VAR, "vb": &m.VAR, "ikf": &m.IKF, "ik": &m.IKF, "ikr": &m.IKR,
		"ise": &m.ISE, "ne": &m.NE, "isc": &m.ISC, "nc": &m.NC, "rb": &m.RB, "rc": &m.RC, "re": &m.RE,
		"cje": &m.CJE, "vje": &m.VJE, "pe": &m.VJE, "mje": &m.MJE, "me": &m.MJE,
		"cjc": &m.CJC, "vjc": &m.VJC, "pc": &m.VJC, "mjc": &m.MJC, "mc": &m.MJC, "fc": &m.FC, "tf": &m.TF, "tr": &m.TR,
		"xtf": &m.XTF, "vtf": &m.VTF, "itf": &m.ITF, "xcjc": &m.XCJC,
		"cjs": &m.CJS, "ccs": &m.CJS, "vjs": &m.VJS, "ps": &m.VJS, "mjs": &m.MJS, "ms": &m.MJS,
	})
	p.require(min(m.IS, m.BF, m.BR, m.NF, m.NR, m.NE, m.NC, m.VJE, m.VJC) > 0 && m.FC < 1, model,
		"IS, BF, BR, NF, NR, NE, NC, VJE and VJC above 0, and FC below 1")
	p.require(min(m.XTF, m.VTF, m.ITF, m.CJS, m.XCJC) >= 0 && m.XCJC <= 1 && m.VJS > 0, model, "VJS above 0, XCJC from 0 to 1, and no negative XTF, VTF, ITF or CJS")
	return m
}
