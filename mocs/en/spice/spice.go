// Package spice makes a SPICE netlist a module of a model. [Load] reads a [Netlist] once,
// and each [Netlist.New] gives a [Circuit], which is an element of an electrical network.
package spice

import (
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/en/spice/internal/netlist"
)

// MaxBytes is the most that a netlist and its includes may hold together.
const MaxBytes = netlist.MaxBytes

// A Netlist is a checked SPICE file. It never changes, so any number of models may share it.
type Netlist struct {
	deck     *netlist.Deck
	defaults *plan
}

// A Variable is a parameter, an input or an output of a netlist.
type Variable struct {
	Name  string      // in lower case, such as rload, vin or v(a,b)
	Role  kernel.Role // Parameter, Calculated (from other parameters), Input or Output
	Unit  string      // V, A or empty
	Start float64     // of a parameter or an input
}

// Load reads the named netlist and the files that it includes through read, such as [os.ReadFile]
// or the method ReadFile of an [embed.FS]. Each error starts with its file and line.
func Load(name string, read func(name string) ([]byte, error)) (*Netlist, error) {
	deck, err := netlist.Read(name, read)
	if err != nil {
		return nil, err
	}
	defaults, err := newPlan(deck, nil)
	if err != nil {
		return nil, err
	}
	return &Netlist{deck, defaults}, nil
}

// Must returns the netlist, and panics on an error. It is for files that are embedded in the model.
func Must(n *Netlist, err error) *Netlist {
	if err != nil {
		panic(err)
	}
	return n
}

// Title returns the netlist's first line.
func (n *Netlist) Title() string { return n.deck.Title }

// Notes names, with their lines, the parameters and directives that are not simulated.
func (n *Netlist) Notes() []string { return slices.Clone(n.defaults.Notes.List) }

// Experiment returns the run that .tran asks for.
func (n *Netlist) Experiment() kernel.Experiment {
	return kernel.Experiment{Stop: unit.Time(n.defaults.Transient.Stop), Step: unit.Time(n.defaults.Transient.Step)}
}

// Variables returns the top-level .param values, the sources that "*fmi input" names, and the saved signals.
func (n *Netlist) Variables() (variables []Variable) {
	for _, p := range n.defaults.Parameters {
		v := Variable{Name: p.Name, Role: kernel.Parameter, Start: p.Value}
		if p.Derived {
			v.Role = kernel.Calculated
		}
		variables = append(variables, v)
	}
	units := map[byte]string{'v': "V", 'i': "A"}
	for _, source := range n.defaults.Inputs {
		variables = append(variables, Variable{source.Name, kernel.Input, units[source.Kind], source.Waveform.DC})
	}
	for _, o := range n.defaults.Outputs {
		variables = append(variables, Variable{Name: o.Name, Role: kernel.Output, Unit: units[o.Name[0]]})
	}
	return variables
}

// planFor expands the netlist again only if a value differs from its own.
func (n *Netlist) planFor(values map[string]float64) (*plan, error) {
	changed := maps.Clone(values)
	for _, p := range n.defaults.Parameters {
		if value, given := changed[p.Name]; given && value == p.Value && !p.Derived {
			delete(changed, p.Name)
		}
	}
	if len(changed) == 0 {
		return n.defaults, nil
	}
	return newPlan(n.deck, values)
}

func normalize(name string) string { return strings.ToLower(strings.ReplaceAll(name, " ", "")) }
