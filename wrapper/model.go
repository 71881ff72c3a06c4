// Package wrapper presents a model as an FMU, in pure Go: it derives the FMI variables from the model,
// and runs the FMI state machine of each instance. Models do not import it; generated code and cshim do.
package wrapper

import (
	"fmt"
	"io/fs"
	"sync"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/kernel"
)

// A Model is what all instances of one FMU share. It is safe for concurrent use.
type Model struct {
	New     func() any
	Version fmi.Version
	Token   string

	lock    sync.Mutex
	catalog *catalog
}

// catalogOnce elaborates the model with its defaults the first time. A failure is not kept,
// since it may come from the resources of one instance.
func (m *Model) catalogOnce(resources fs.FS) (*catalog, error) {
	m.lock.Lock()
	defer m.lock.Unlock()
	if m.catalog != nil {
		return m.catalog, nil
	}
	_, sim, err := m.elaborate(kernel.Options{Resources: resources})
	if err != nil {
		return nil, err
	}
	defer sim.Close()
	m.catalog, err = newCatalog(sim, m.Version)
	return m.catalog, err
}

// elaborate starts a new model at the time that its Experiment suggests, if the options give none.
func (m *Model) elaborate(options kernel.Options) (model any, sim *kernel.Sim, err error) {
	defer func() {
		if recovered := recover(); recovered != nil {
			err = fmt.Errorf("the model's function New panicked: %v", recovered)
		}
	}()
	model = m.New()
	if options.Values == nil {
		options.Start = experimentOf(model).Start
	}
	sim, err = kernel.New(model, options)
	return model, sim, err
}

func experimentOf(model any) kernel.Experiment {
	if m, ok := model.(interface{ Experiment() kernel.Experiment }); ok {
		return m.Experiment()
	}
	return kernel.Experiment{}
}
