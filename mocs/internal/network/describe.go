package network

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/fmugen/fmugen/kernel"
)

const (
	defaultTolerance = 1e-7
	finestTolerance  = 1e-12 // Below this, rounding would decide the steps.
)

// describe runs the view, and replaces signals that outputs of the same cluster write by those outputs' terms.
// The unknowns may then have other numbers than those that the view was given.
func describe(c *kernel.Cluster, view View, running bool) *System {
	s := newSystem(c)
	s.failing, s.hostTolerance = running, c.Tolerance()
	view(c, s)
	shown := map[kernel.AnyPort][]Term{}
	for _, out := range s.outputs {
		shown[out.port] = out.terms
	}
	for _, m := range c.Modules() {
		for _, pin := range m.Pins() {
			if _, continuous := pin.Port().(Writer); continuous && !s.faulty {
				if _, given := shown[pin.Port()]; !given {
					s.Faultf(pin.Path(), "nothing gives this output a value; pass it to Output")
				}
			}
		}
	}
	for i, d := range s.drives {
		if writer := s.innerWriter(d.by); writer != nil {
			s.drives[i].factor = 0
			for _, term := range shown[writer] {
				s.Add(d.row, term.Of, -d.factor*term.Factor)
			}
		}
	}
	for _, by := range s.steppedSignals() {
		if s.innerWriter(by) != nil {
			s.Faultf(kernel.PinOf(s.signals[by].input).Path(), "it sets a coefficient or a switch, but a continuous output of the same "+
				"network drives it; use a threshold or a nonlinear element, or sample the output in TDF")
		} else if origin := s.signals[by].origin; origin == fromWaveform || origin == fromDelay {
			s.Faultf(c.Modules()[0].Path(), "a waveform or a delay sets a coefficient or a switch; use an input, a threshold or a nonlinear element")
		}
	}
	if !s.faulty {
		s.bundleChains()
	}
	return s
}

func (s *System) innerWriter(of Signal) kernel.AnyPort {
	if in := s.signals[of].input; in != nil {
		if pin := kernel.PinOf(in).Writer(); pin != nil {
			if port, continuous := pin.Port().(Writer); continuous {
				return port
			}
		}
	}
	return nil
}

// steppedSignals returns the signals that must be constant between events.
func (s *System) steppedSignals() (list []Signal) {
	stepped := make([]bool, len(s.signals))
	for _, e := range s.entries {
		stepped[e.by] = true
	}
	for i, sig := range s.signals {
		if sig.origin == fromMap {
			stepped[sig.index] = true
		}
		stepped[i] = stepped[i] || sig.input != nil && kernel.PinOf(sig.input).Type().Kind() == reflect.Bool
	}
	for i := One + 1; int(i) < len(stepped); i++ {
		if stepped[i] {
			list = append(list, i)
		}
	}
	return list
}

// sameLayout reports whether other differs from s only in its numbers.
func (s *System) sameLayout(other *System) bool {
	sameUnknowns := func(a, b []Term) bool { return slices.EqualFunc(a, b, func(a, b Term) bool { return a.Of == b.Of }) }
	return slices.EqualFunc(s.unknowns, other.unknowns, func(a, b unknown) bool { return a.held == b.held && a.suggested == b.suggested }) &&
		slices.EqualFunc(s.entries, other.entries, func(a, b entry) bool { a.factor = b.factor; return a == b }) &&
		slices.EqualFunc(s.drives, other.drives, func(a, b drive) bool { return a.row == b.row }) &&
		slices.EqualFunc(s.signals, other.signals, func(a, b signal) bool { return a.origin == b.origin && a.index == b.index && a.delayed == b.delayed }) &&
		slices.EqualFunc(s.outputs, other.outputs, func(a, b output) bool { return sameUnknowns(a.terms, b.terms) }) &&
		slices.EqualFunc(s.comparators, other.comparators, func(a, b comparator) bool { return sameUnknowns(a.terms, b.terms) }) &&
		len(s.exposures) == len(other.exposures) && reflect.DeepEqual(s.placements, other.placements)
}

// relativeTolerance returns the finer of the model's and the host's, where they give one.
func (s *System) relativeTolerance() float64 {
	own, hosts := s.tolerance, s.hostTolerance
	return max(min(cmp.Or(own, hosts, defaultTolerance), cmp.Or(hosts, own, defaultTolerance)), finestTolerance)
}
