package wrapper

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"slices"

	"github.com/fmugen/fmugen/kernel"
)

// Settings are the importer's choices at instantiation.
type Settings struct {
	Token        string
	Resources    string // a folder, or empty
	Logging      bool
	EventMode    bool
	EarlyReturn  bool
	Intermediate bool     // the importer has a callback for Intermediate Update Mode
	Required     []uint32 // the value references that it will use there
}

// An Instance is one instance of an FMU. Its methods are the FMI functions. It is not safe for concurrent use.
// The zero value is ready for [Instance.Instantiate].
type Instance struct {
	window Window
	mode   mode
	failed bool
	values values
	layout *layout
	// stepsSinceLull counts the steps in Go since C last took one.
	stepsSinceLull uint8

	model     *Model
	catalog   *catalog
	settings  Settings
	resources fs.FS
	log       logbook
	// setsIntermediately says that the importer wants to set inputs in Intermediate Update Mode.
	setsIntermediately bool

	experiment
	clocks []clockState

	run     *run // nil until the model is elaborated, and again when its start values change
	watch   watcher
	target  float64 // of the current step
	asked   float64 // the target before the importer shortened the step
	size    float64
	scratch []byte
	files   map[claim]string // those that it has reserved
}

// experiment is what the importer says of the run. The stop time is infinite if it gives none.
type experiment struct{ start, stop, tolerance float64 }

type noResources struct{}

func (noResources) Open(name string) (fs.File, error) {
	return nil, &fs.PathError{Op: "open", Path: name, Err: errors.New("the importer gave the FMU no resource folder")}
}

// Instantiate makes i an instance of the model. After an error only its messages can be taken.
func (i *Instance) Instantiate(m *Model, s Settings) (err error) {
	i.model, i.settings, i.resources, i.watch.instance = m, s, noResources{}, i
	if s.Token != m.Token {
		return fmt.Errorf("the token %q is not this binary's, %q; modelDescription.xml belongs to another build", s.Token, m.Token)
	}
	if s.Resources != "" {
		i.resources = os.DirFS(s.Resources)
	}
	if i.catalog, err = m.catalogOnce(i.resources); err != nil {
		return err
	}
	if len(i.catalog.clocks) > 0 && !s.EventMode {
		return fmt.Errorf("the model has clocks, such as %s, so the importer must use Event Mode", i.catalog.clocks[0].name)
	}
	i.settings.Intermediate = s.Intermediate && (len(s.Required) > 0 || s.EarlyReturn) && i.catalog.capabilities.IntermediateUpdate
	for _, valueReference := range s.Required {
		index := int(valueReference) - 1
		if index < 0 || index >= len(i.catalog.variables) || i.catalog.variables[index].gettableIn()&intermediateMode == 0 {
			return fmt.Errorf("the value reference %d is required for intermediate updates, but is no variable that allows them", valueReference)
		}
		i.setsIntermediately = i.setsIntermediately || i.catalog.variables[index].role == kernel.Input
	}
	i.clear()
	return i.SetDebugLogging(s.Logging, nil)
}

func (i *Instance) clear() {
	c := i.catalog
	i.layout, i.values = c.layout, clone(c.start)
	i.clocks = slices.Repeat([]clockState{{told: notTold}}, len(c.clocks))
	i.experiment = experiment{stop: math.Inf(1)}
	i.window.Changes, i.failed = 0, false
	i.enter(instantiated)
}

// Free completes the monitors' files and closes the model's modules.
func (i *Instance) Free() error {
	defer i.releaseFiles()
	return i.discardRun()
}

// Reset makes the instance as new.
func (i *Instance) Reset() error {
	if err := i.permit(resetting); err != nil {
		return err
	}
	i.clear()
	return i.Free()
}

// SetupExperiment gives the times and the tolerance. An infinite stop and a tolerance of zero stand for none.
func (i *Instance) SetupExperiment(start, stop, tolerance float64) error {
	switch err := i.permit(settingUp); {
	case err != nil:
		return err
	case !(math.Abs(start) < 1e18):
		return fmt.Errorf("the start time %v is out of range", start)
	case !(stop >= start):
		return fmt.Errorf("the stop time %v is before the start time %v", stop, start)
	case !(tolerance >= 0 && tolerance < 1):
		return fmt.Errorf("the tolerance %v is not between 0 and 1", tolerance)
	}
	i.experiment = experiment{start, stop, tolerance}
	i.setTime(start)
	return nil
}

// EnterInitializationMode follows [Instance.SetupExperiment].
func (i *Instance) EnterInitializationMode() error {
	if err := i.permit(enteringInitialization); err != nil {
		return err
	}
	i.enter(initializationMode)
	return nil
}

// ExitInitializationMode runs the model's start time, unless a Get has done so.
func (i *Instance) ExitInitializationMode() error {
	if err := i.permit(exitingInitialization); err != nil {
		return err
	}
	if err := i.initialize(); err != nil {
		return err
	}
	i.run.sim.SetTentative(false)
	if err := i.settle(); err != nil { // The assertions see the start.
		return err
	}
	if i.settings.EventMode {
		i.enter(eventMode)
	} else {
		i.enter(stepMode)
	}
	return nil
}

// Terminate ends the run, and completes the monitors' files. Values can still be read.
func (i *Instance) Terminate() error {
	if err := i.permit(terminating); err != nil {
		return err
	}
	i.enter(terminated)
	return i.finishMonitors()
}

// Time returns the time that the instance has reached.
func (i *Instance) Time() float64 { return math.Float64frombits(i.values.Bits[timeIndex]) }

func (i *Instance) setTime(t float64) { i.values.Bits[timeIndex] = math.Float64bits(t) }

// Stopped reports whether the model has asked to end the simulation.
func (i *Instance) Stopped() bool { return i.run != nil && i.run.sim.Stopped() }
