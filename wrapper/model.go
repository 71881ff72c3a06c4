// Package wrapper presents a model as an FMU, in pure Go: it derives the FMI variables from the model,
// and runs the FMI state machine of each instance. Models do not import it; generated code and cshim do.
package wrapper

import (
	"fmt"
	"io/fs"
	"slices"
	"sync"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/kernel"
)

// A Model is what all instances of one FMU share. It is safe for concurrent use.
type Model struct {
	New     func() any
	Version fmi.Version
	Token   string
	// Unsavable, if not empty, says where the source keeps state that no snapshot can reach.
	Unsavable string

	lock    sync.Mutex
	catalog *catalog
	files   map[string]bool // the traces and profiles of the living instances
}

// catalogOnce elaborates the model with its defaults the first time. A failure is not kept,
// since it may come from the resources of one instance.
func (m *Model) catalogOnce(resources fs.FS) (*catalog, error) {
	m.lock.Lock()
	defer m.lock.Unlock()
	if m.catalog != nil {
		return m.catalog, nil
	}
	_, sim, err := m.elaborateVariant(nil, resources)
	if err != nil {
		return nil, err
	}
	defer sim.Close()
	m.catalog, err = m.newCatalog(sim, resources)
	return m.catalog, err
}

// elaborateVariant makes a new model that otherwise has its defaults, and starts when its Experiment suggests.
func (m *Model) elaborateVariant(v variant, resources fs.FS) (model any, sim *kernel.Sim, err error) {
	return m.elaborate(func(model any) kernel.Options {
		return kernel.Options{Start: experimentOf(model).Start, Values: v.values(), Resources: resources}
	})
}

func (m *Model) elaborate(optionsFor func(model any) kernel.Options) (model any, sim *kernel.Sim, err error) {
	defer func() {
		if recovered := recover(); recovered != nil {
			err = fmt.Errorf("the model's function New panicked: %v", recovered)
		}
	}()
	model = m.New()
	sim, err = kernel.New(model, optionsFor(model))
	return model, sim, err
}

// overwritten names the parameters that a composite sets for its modules. Finding them uses up a second model.
func (m *Model) overwritten(of variantSim, resources fs.FS) (map[string]bool, error) {
	if !slices.ContainsFunc(of.sim.Variables(), func(v *kernel.Variable) bool { return v.Role <= kernel.Structural && v.Qualify("") != "" }) {
		return nil, nil
	}
	_, probe, err := m.elaborateVariant(of.variant, resources)
	if err != nil {
		return nil, err
	}
	names := map[string]bool{}
	for _, v := range probe.Overwritten() {
		names[v.Name] = true
	}
	return names, probe.Close()
}

func experimentOf(model any) kernel.Experiment {
	if m, ok := model.(interface{ Experiment() kernel.Experiment }); ok {
		return m.Experiment()
	}
	return kernel.Experiment{}
}
