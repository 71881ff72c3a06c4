package spice

import (
	"cmp"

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
	scale(size, &m.IS, &m.CJO)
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
	})
	p.require(min(m.IS, m.N, m.VJ) > 0 && min(m.RS, m.TT, m.BV, m.CJO) >= 0 && m.FC < 1, model,
		"IS, N and VJ above 0, FC below 1, and no negative RS, CJO, TT or BV")
	return m
}

func (p *plan) bjt(e *netlist.Element) part {
	m := modelOf(p, e, p.bjtModel)
	size, _ := p.size(e)
	scale(size, &m.IS, &m.ISE, &m.ISC, &m.IKF, &m.IKR, &m.CJE, &m.CJC)
	scale(1/size, &m.RB, &m.RC, &m.RE)
	return func(s *stamper) { s.BJT(e.Name, s.net(e.Nodes[0]), s.net(e.Nodes[1]), s.net(e.Nodes[2]), m) }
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
	})
	p.require(min(m.IS, m.BF, m.BR, m.NF, m.NR, m.NE, m.NC, m.VJE, m.VJC) > 0 && m.FC < 1, model,
		"IS, BF, BR, NF, NR, NE, NC, VJE and VJC above 0, and FC below 1")
	return m
}

func (p *plan) mosfet(e *netlist.Element) part {
	m := modelOf(p, e, p.mosfetModel)
	parallel := p.assignInstance(e, targets{"w": &m.W, "l": &m.L})
	if m.W <= 0 || m.L <= 2*m.LD {
		p.report(e.At.Errorf("%s: W and L - 2 LD must be above zero", e.LocalName()))
	}
	scale(parallel, &m.W, &m.IS, &m.CBD, &m.CBS, &m.CGBO)
	scale(1/parallel, &m.RD, &m.RS)
	return func(s *stamper) {
		s.MOSFET(e.Name, s.net(e.Nodes[0]), s.net(e.Nodes[1]), s.net(e.Nodes[2]), s.net(e.Nodes[3]), m)
	}
}

func (p *plan) mosfetModel(model *netlist.Model) en.MOSFETModel {
	const oxidePermittivity = 3.9 * 8.854214871e-12 // F/m
	m, thickness, mobility := en.DefaultMOSFET(), 0.0, 0.0
	m.PMOS = model.Type == "pmos"
	p.assignModel(model, targets{
		"w": &m.W, "l": &m.L, "ld": &m.LD, "vto": &m.VTO, "vt0": &m.VTO, "kp": &m.KP, "lambda": &m.LAMBDA,
		"gamma": &m.GAMMA, "phi": &m.PHI, "rd": &m.RD, "rs": &m.RS, "cgso": &m.CGSO, "cgdo": &m.CGDO, "cgbo": &m.CGBO,
		"is": &m.IS, "cbd": &m.CBD, "cbs": &m.CBS, "pb": &m.PB, "mj": &m.MJ, "fc": &m.FC,
		"tox": &thickness, "uo": &mobility, "u0": &mobility,
	})
	if thickness > 0 {
		p.Notes.Addf(model.At, "model %s: not simulated: the gate capacitance that tox gives", model.Name)
		if !has(model.Settings, "kp") { // The mobility is in cm²/Vs.
			m.KP = cmp.Or(mobility, 600) * 1e-4 * oxidePermittivity / thickness
		}
	}
	p.require(min(m.PHI, m.PB) > 0 && min(m.KP, m.IS) >= 0 && m.FC < 1, model, "PHI and PB above 0, FC below 1, and no negative KP or IS")
	return m
}
