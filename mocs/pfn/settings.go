package pfn

import "gonum.org/v1/gonum/unit"

// Settings chooses how the network runs that P is connected to.
type Settings struct {
	P         Terminal
	MaxStep   unit.Time // Zero sets no limit.
	Tolerance float64   // The relative error of one step, unless the host's is finer. Under TDF it turns error control on.
}

func (s *Settings) stamp(p *plumbing) {
	p.innerNode(&s.P)
	p.Configure(s.MaxStep, s.Tolerance)
}
