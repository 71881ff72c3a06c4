package spice

import (
	"cmp"
	"math"

	"github.com/fmugen/fmugen/mocs/en"
	"github.com/fmugen/fmugen/mocs/en/spice/internal/netlist"
)

// mosfetModel also holds the values that an element's layout multiplies.
type mosfetModel struct {
	en.MOSFETModel
	perArea, perPerimeter, perSquare float64
}

func (p *plan) mosfet(e *netlist.Element) part {
	model := modelOf(p, e, p.mosfetModel)
	m := model.MOSFETModel
	var ad, as, pd, ps float64
	nrd, nrs := 1.0, 1.0
	parallel := p.assignInstance(e, targets{"w": &m.W, "l": &m.L, "ad": &ad, "as": &as, "pd": &pd, "ps": &ps, "nrd": &nrd, "nrs": &nrs})
	scale(p.lengthUnit, &pd, &ps)
	scale(p.lengthUnit*p.lengthUnit, &ad, &as)
	if has(e.Settings, "w") {
		m.W *= p.lengthUnit
	}
	if has(e.Settings, "l") {
		m.L *= p.lengthUnit
	}
	if m.W <= 0 || m.L <= 2*m.LD || min(ad, as, pd, ps, nrd, nrs) < 0 {
		p.report(e.At.Errorf("%s: W and L - 2 LD must be above zero, and no area, perimeter or number of squares below", e.LocalName()))
	}
	m.CBD, m.CBS = cmp.Or(m.CBD, model.perArea*ad), cmp.Or(m.CBS, model.perArea*as)
	m.CBDSW, m.CBSSW = model.perPerimeter*pd, model.perPerimeter*ps
	m.RD, m.RS = cmp.Or(m.RD, model.perSquare*nrd), cmp.Or(m.RS, model.perSquare*nrs)
	scale(parallel, &m.W, &m.IS, &m.CBD, &m.CBS, &m.CBDSW, &m.CBSSW, &m.CGBO)
	scale(1/parallel, &m.RD, &m.RS)
	return func(s *stamper) {
		s.MOSFET(e.Name, s.net(e.Nodes[0]), s.net(e.Nodes[1]), s.net(e.Nodes[2]), s.net(e.Nodes[3]), m)
	}
}

func (p *plan) mosfetModel(model *netlist.Model) mosfetModel {
	m, made := mosfetModel{MOSFETModel: en.DefaultMOSFET()}, process{mobility: 600, gate: 1}
	m.PMOS = model.Type == "pmos"
	p.assignModel(model, targets{
		"w": &m.W, "l": &m.L, "ld": &m.LD, "vto": &m.VTO, "vt0": &m.VTO, "kp": &m.KP, "lambda": &m.LAMBDA,
		"gamma": &m.GAMMA, "phi": &m.PHI, "rd": &m.RD, "rs": &m.RS, "cgso": &m.CGSO, "cgdo": &m.CGDO, "cgbo": &m.CGBO,
		"is": &m.IS, "cbd": &m.CBD, "cbs": &m.CBS, "pb": &m.PB, "mj": &m.MJ, "fc": &m.FC,
		"cj": &m.perArea, "cjsw": &m.perPerimeter, "mjsw": &m.MJSW, "rsh": &m.perSquare,
		"tox": &made.thickness, "uo": &made.mobility, "u0": &made.mobility, "nsub": &made.doping, "nss": &made.surfaceStates, "tpg": &made.gate,
	})
	if made.thickness > 0 {
		p.Notes.Addf(model.At, "model %s: not simulated: the gate capacitance that tox gives", model.Name)
		p.require(made.doping == 0 || made.doping > intrinsicDensity, model, "an NSUB above 1.45e10")
		made.derive(&m.MOSFETModel, model.Settings)
	} else if made.doping != 0 {
		p.Notes.Addf(model.At, "model %s: nsub has no effect without tox", model.Name)
	}
	p.require(min(m.PHI, m.PB) > 0 && min(m.KP, m.IS, m.perArea, m.perPerimeter) >= 0 && m.FC < 1, model,
		"PHI and PB above 0, FC below 1, and no negative KP, IS, CJ or CJSW")
	return m
}

const intrinsicDensity = 1.45e10 // of silicon, in 1/cm³

// process says how a transistor is made. Its lengths are in cm, but for the oxide's thickness.
type process struct{ thickness, mobility, doping, surfaceStates, gate float64 }

// derive sets the electrical parameters that the model does not give.
func (made process) derive(m *en.MOSFETModel, given []netlist.Setting) {
	const (
		vacuum, charge = 8.854214871e-12, 1.602176634e-19
		kelvin         = temperature + 273.15
		thermal        = 1.380649e-23 * kelvin / charge
		bandGap        = 1.16 - 7.02e-4*kelvin*kelvin/(kelvin+1108)
	)
	oxide := 3.9 * vacuum / made.thickness
	if !has(given, "kp") {
		m.KP = made.mobility * 1e-4 * oxide
	}
	if made.doping <= intrinsicDensity {
		return
	}
	if !has(given, "phi") {
		m.PHI = max(2*thermal*math.Log(made.doping/intrinsicDensity), 0.1)
	}
	if !has(given, "gamma") {
		m.GAMMA = math.Sqrt(2*11.7*vacuum*charge*made.doping*1e6) / oxide
	}
	if has(given, "vto") || has(given, "vt0") {
		return
	}
	polarity := 1.0
	if m.PMOS {
		polarity = -1
	}
	gateWork := -polarity * made.gate * bandGap / 2 // against the middle of silicon's gap
	if made.gate == 0 {
		gateWork = -0.05 - bandGap/2 // aluminium
	}
	flatBand := gateWork - polarity*m.PHI/2 - made.surfaceStates*1e4*charge/oxide
	m.VTO = flatBand + polarity*(m.GAMMA*math.Sqrt(m.PHI)+m.PHI)
}
