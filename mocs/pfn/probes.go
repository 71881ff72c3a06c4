package pfn

import "gonum.org/v1/gonum/unit"

// Manometer shows the pressure at P less that at N.
type Manometer struct {
	P, N Terminal
	Out  Out[unit.Pressure]
}

func (m *Manometer) stamp(p *plumbing) { p.Output(&m.Out, p.drop(&m.P, &m.N)...) }

// Flowmeter shows the flow from P to N. It has no resistance and no volume.
type Flowmeter struct {
	P, N Terminal
	Out  Out[Flow]
}

func (m *Flowmeter) stamp(p *plumbing) { p.Show(&m.Out, p.addBranch(&m.P, &m.N, setsPressure).flow) }

// Threshold makes Out true when the pressure at P less that at N rises above High, and false when it falls below Low.
type Threshold struct {
	P, N      Terminal
	Low, High unit.Pressure
	Out       Held[bool]
}

func (t *Threshold) stamp(p *plumbing) {
	p.Threshold(&t.Out, float64(t.Low), float64(t.High), p.drop(&t.P, &t.N)...)
}
