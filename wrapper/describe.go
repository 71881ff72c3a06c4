package wrapper

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"reflect"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/kernel"
)

// A Report is all that introspection finds. The builder adds the names, the token and the descriptions.
type Report struct {
	Description fmi.Description
	Model       Declaration
	// Fields has one entry for each variable of the description; it is empty where no field declares it.
	Fields []Declaration
	Root   Cluster
	// Notes tell the user what the FMU lacks, and why.
	Notes []string
}

// A Cluster is a node of the tree of MoCs.
type Cluster struct {
	MoC string
	// Subsystem is the path of the subsystem whose root this is, if any.
	Subsystem string `json:",omitempty"`
	Modules   []string
	Slaves    []Cluster
}

// Title names the cluster for a reader.
func (c Cluster) Title() string {
	if c.Subsystem == "" {
		return c.MoC
	}
	return c.MoC + " inside " + c.Subsystem
}

func clusterOf(c *kernel.Cluster) (node Cluster) {
	node.Subsystem = c.Subsystem()
	if c.MoC() != nil {
		node.MoC = c.MoC().Name
	}
	for _, m := range c.Modules() {
		if m.StandsFor() == nil {
			node.Modules = append(node.Modules, m.Path())
		}
	}
	for _, slave := range c.Slaves() {
		node.Slaves = append(node.Slaves, clusterOf(slave))
	}
	return node
}

// Describe elaborates the model with its defaults and reports on it.
func (m *Model) Describe(resources fs.FS) (*Report, error) {
	model, sim, err := m.elaborateVariant(nil, resources)
	if err != nil {
		return nil, err
	}
	defer sim.Close()
	c, err := m.newCatalog(sim, resources)
	if err != nil {
		return nil, err
	}
	r := &Report{Model: declarationOf(reflect.TypeOf(model).Elem(), ""), Root: clusterOf(sim.Root()), Notes: c.notes}
	if c.unsavable != nil {
		r.Notes = append(r.Notes, fmt.Sprintf("the FMU cannot save its state: %v", c.unsavable))
	}
	r.Description = fmi.Description{Version: m.Version, Capabilities: c.capabilities, LogCategories: logCategories[:]}
	d := describer{catalog: c, Description: &r.Description, enumerations: map[reflect.Type]string{}, referencesOf: map[*variable][]uint32{}}
	for index, ref := range c.references {
		if !ref.isAlias {
			d.referencesOf[ref.variable] = append(d.referencesOf[ref.variable], uint32(index+1))
		}
	}
	holders := holders{}
	holders.search(reflect.TypeOf(model))
	problems := []error{d.describeExperiment(experimentOf(model))}
	for index := range c.references {
		ref := &c.references[index]
		if err := d.describeVariable(ref); ref.element <= 0 && !ref.isAlias {
			problems = append(problems, err)
		}
		r.Fields = append(r.Fields, Declaration{})
		if ref.source != nil && ref.rateOf == nil {
			r.Fields[index] = holders.declarationOf(ref.source.Owner, ref.source.Field)
		}
	}
	d.describeStructure()
	d.describeTerminals()
	return r, errors.Join(problems...)
}

type describer struct {
	*catalog
	*fmi.Description
	enumerations map[reflect.Type]string
	referencesOf map[*variable][]uint32
}

func formatFloat(x float64, size int) string {
	if math.IsInf(x, 0) {
		return strings.TrimPrefix(strings.ToUpper(fmt.Sprint(x)), "+")
	}
	return strconv.FormatFloat(x, 'g', -1, size)
}

func (d *describer) describeExperiment(e kernel.Experiment) error {
	if !(e.Step >= 0 && e.Tolerance >= 0 && e.Tolerance < 1 && (e.Stop > e.Start || e.Stop == 0)) || math.IsInf(float64(e.Stop+e.Step), 0) {
		return fmt.Errorf("the model's Experiment is impossible: %+v; Stop must follow Start, and Step and Tolerance must not be negative", e)
	}
	given := func(x unit.Time, isGiven bool) string {
		if !isGiven {
			return ""
		}
		return formatFloat(float64(x), 64)
	}
	d.Experiment = fmi.Experiment{
		Start: given(e.Start, e.Start != 0 || e.Stop != 0), Stop: given(e.Stop, e.Stop > e.Start && e.Stop != 0),
		Step: given(e.Step, e.Step > 0), Tolerance: given(unit.Time(e.Tolerance), e.Tolerance > 0),
	}
	return nil
}
