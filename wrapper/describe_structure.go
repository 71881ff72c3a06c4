package wrapper

import (
	"slices"
	"strings"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/kernel"
)

// Lists of more than shortList dependencies are left out where they would come to more than maxListed entries.
// That says "depends on all", and keeps the description linear in the number of variables.
const shortList, maxListed = 64, 1 << 20

// describeStructure lists inputs from the model's connections. Which parameters and states
// a method uses cannot be seen, so all are listed.
func (d *describer) describeStructure() {
	var parameters, tunables, states []uint32
	isState := map[*variable]bool{}
	for _, v := range d.variables {
		if v.role == kernel.Parameter && v.monitors == nil || v.role == kernel.Structural {
			parameters = append(parameters, d.referencesOf[v]...)
		}
		if v.role == kernel.Parameter && v.tunable && d.version == 3 { // FMI 2.0 allows only inputs and states here.
			tunables = append(tunables, d.referencesOf[v]...)
		}
		if v.rateOf != nil {
			states, isState[v.rateOf] = append(states, d.referencesOf[v.rateOf]...), true
		}
	}
	direct, initial := lister{describer: d, clocks: true}, lister{describer: d} // A clock cannot tick in Initialization Mode.
	for index, r := range d.references {
		if r.isAlias {
			continue
		}
		self := uint32(index + 1)
		if r.role == kernel.Output {
			always := [][]uint32{tunables}
			if r.continuous && !isState[r.variable] {
				always = append(always, states)
			}
			d.Outputs = append(d.Outputs, direct.unknown(self, d.direct[r.source], always...))
		}
		if r.rateOf != nil {
			d.Derivatives = append(d.Derivatives, fmi.Unknown{Reference: self, OnAll: true})
			d.InitialUnknowns = append(d.InitialUnknowns, fmi.Unknown{Reference: self, OnAll: true})
		} else if r.role == kernel.Output && r.clock == nil || r.role == kernel.Calculated || isState[r.variable] {
			d.InitialUnknowns = append(d.InitialUnknowns, initial.unknown(self, d.initial[r.source], parameters))
		}
	}
}

// A lister writes the dependency lists of one kind.
type lister struct {
	*describer
	clocks bool // they count among the inputs
	spent  int  // entries for inputs in long lists
}

func (l *lister) unknown(self uint32, inputs []*kernel.Variable, always ...[]uint32) fmi.Unknown {
	all := fmi.Unknown{Reference: self, OnAll: true}
	count := 0
	for _, list := range always {
		count += len(list)
	}
	if count > shortList && count*len(l.references) > maxListed {
		return all
	}
	u := fmi.Unknown{Reference: self, Dependencies: slices.Concat(always...)}
	for _, input := range inputs {
		v := l.bySource[input]
		if v.typ == fmi.Clock && !l.clocks {
			continue
		}
		if listed := len(u.Dependencies) - count + len(l.referencesOf[v]); listed > shortList && l.spent+listed > maxListed {
			l.spent = maxListed
			return all
		}
		u.Dependencies = append(u.Dependencies, l.referencesOf[v]...)
	}
	if listed := len(u.Dependencies) - count; listed > shortList {
		l.spent += listed
	}
	slices.Sort(u.Dependencies)
	return u
}

func (d *describer) describeTerminals() {
	position := map[string]int{}
	for _, v := range d.variables[1 : len(d.variables)-len(switches)] {
		name := v.source.Terminal
		if name == "" || v.rateOf != nil || d.version == 2 || v.role != kernel.Input && v.role != kernel.Output {
			continue
		}
		if _, known := position[name]; !known {
			position[name], d.Terminals = len(d.Terminals), append(d.Terminals, fmi.Terminal{Name: name})
		}
		terminal := &d.Terminals[position[name]]
		terminal.Members = append(terminal.Members, fmi.Member{Name: strings.TrimPrefix(v.name, name+"."), Variable: v.name})
	}
}
