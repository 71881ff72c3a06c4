package spice

import (
	"slices"
	"strings"

	"github.com/fmugen/fmugen/mocs/en/spice/internal/netlist"
)

// targets says where the value of each simulated setting goes.
type targets map[string]*float64

// assign is the one way by which settings reach the simulation, so that each of the others gets a note.
func (p *plan) assign(owner string, settings []netlist.Setting, to targets) {
	var dropped []string
	for i, s := range settings {
		if target := to[s.Name]; target != nil {
			p.report(s.Err)
			*target = s.Value
		} else {
			dropped = append(dropped, s.Name)
		}
		if dropped != nil && (i+1 == len(settings) || settings[i+1].At != s.At) {
			p.Notes.Addf(s.At, "%s: not simulated: %s", owner, strings.Join(dropped, ", "))
			dropped = nil
		}
	}
}

func has(settings []netlist.Setting, name string) bool {
	return slices.ContainsFunc(settings, func(s netlist.Setting) bool { return s.Name == name })
}

// assignInstance also returns m, the number of such elements in parallel.
func (p *plan) assignInstance(e *netlist.Element, to targets) float64 {
	parallel := 1.0
	to["m"] = &parallel
	if p.assign(e.LocalName(), e.Settings, to); parallel <= 0 {
		p.report(e.At.Errorf("%s: m is %v; it must be above zero", e.LocalName(), parallel))
	}
	return parallel
}
