// Package ssp reads systems of FMUs in the format System Structure and Parameterization, versions 1.0 and 2.0.
//
// [Load] dissolves nested systems, signal dictionaries, units and parameter bindings. What is left is a flat
// [System]: FMUs with start values, and connections that lead straight from a source to a reader.
package ssp

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/fmugen/fmugen/fmi"
)

// The limits of one system, with all that it refers to.
const (
	// MaxBytes is the most that the files may hold together, unpacked from their .ssp.
	MaxBytes = 1 << 30

	maxXMLBytes = 32 << 20
	maxNesting  = 32
	maxElements = 2000       // components, systems and dictionary references
	maxValues   = 1_000_000  // connectors, and elements of the variables that are connected, bound or shown
	maxWork     = 20_000_000 // names compared and connections followed, which references can multiply
	maxProblems = 20
)

// A System is a flat set of connected FMUs.
type System struct {
	Name, Description string
	// Experiment has a Step if an annotation of OMSimulator gives one.
	Experiment  fmi.Experiment
	Components  []Component
	Variables   []Variable
	Connections []Connection
	Warnings    []string `json:"-"`
}

// A Component is one instance of an FMU.
type Component struct {
	Name        string           // with those of the systems around it, as in "drive.motor"
	Source      string           // where the FMU was found; the instances of one FMU share it
	FMU         []byte           `json:"-"`
	Description *fmi.Description `json:"-"`
	// Start holds what the bindings give, by position in the description's variables and spelt as in the XML of FMI.
	Start map[int][]string `json:",omitempty"`
}

// A Variable is what the system shows: a connector of its own, or a variable of a component.
// Its causality is parameter, input, output or local, and its dimensions are fixed.
type Variable struct {
	fmi.Variable
	Items []fmi.Item `json:",omitempty"` // of an enumeration
	// Definition is the meaning of its Unit.
	Definition fmi.Unit `json:"-"`
}

// A Connection carries one value.
type Connection struct {
	From, To  End
	Transform Transform `json:",omitzero"`
}

// An End is one element, counted row by row, of a variable. Component and Variable are positions in their lists.
type End struct{ Component, Variable, Element int }

// Outside is the Component of an [End] whose Variable is one of the system's own.
const Outside = -1

// Load reads the named .ssp or .ssd. It gets that file, and those that an .ssd refers to, from read, such as
// [os.ReadFile]. Names are separated by slashes. For a component, read may make the FMU from something else.
// The error lists the faults, each with its file and line.
func Load(name string, read func(name string) ([]byte, error)) (*System, error) {
	l := &loader{files: map[place][]byte{}, documents: map[place]*element{}, archives: map[place]*store{}, described: map[place]*fmi.Description{}}
	l.attempt(func() { l.load(place{&store{read: read}, name}) })
	if l.problems != nil {
		return nil, errors.Join(l.problems...)
	}
	return &l.system, nil
}

type loader struct {
	system   System
	problems []error
	stopped  bool // A limit has been passed.

	files     map[place][]byte
	documents map[place]*element
	archives  map[place]*store
	described map[place]*fmi.Description

	nodes                                   []*node
	components                              []*scope
	bytes, xmlBytes, elements, values, work int
}

// load stops after a phase with faults, which would only cause false ones later.
func (l *loader) load(main place) {
	root := l.definition(nil, main, "", main.isPackage())
	system := root.need("System")
	l.system.Name, l.system.Description = root.text("name"), cmp.Or(root.text("description"), system.text("description"))
	l.readExperiment(root, system)
	top := l.readSystem(system, nil, "")
	if l.problems == nil && l.components == nil {
		system.failf("the system has no component with a source, so there is nothing to run")
	}
	for _, phase := range []func(*scope){l.inferConnectors, l.resolveValues, l.expose} {
		if l.problems == nil {
			phase(top)
		}
	}
}

// fault is what the loader panics with, so that its code reads straight on.
type fault struct{ error }

// attempt records a fault and lets the caller go on to the next item.
func (l *loader) attempt(read func()) {
	if l.stopped || len(l.problems) >= maxProblems {
		return
	}
	defer func() {
		switch recovered := recover().(type) {
		case nil:
		case fault:
			if !slices.ContainsFunc(l.problems, func(known error) bool { return known.Error() == recovered.Error() }) {
				l.problems = append(l.problems, recovered.error)
			}
		default:
			panic(recovered)
		}
	}()
	read()
}

// spend counts towards a limit.
func (l *loader) spend(at *element, counter *int, amount, limit int, what string) {
	if *counter += amount; *counter > limit {
		l.stopped = true
		at.failf("the system has more than %d %s, which is the limit", limit, what)
	}
}

func (l *loader) spendValues(at *element, amount int) {
	l.spend(at, &l.values, amount, maxValues, "connectors and values")
}

func (l *loader) spendWork(at *element, amount int) {
	l.spend(at, &l.work, amount, maxWork, "names to compare and connections to follow")
}

func (l *loader) warnf(at *element, format string, args ...any) {
	const most = 100
	switch warning, list := at.where()+fmt.Sprintf(format, args...), &l.system.Warnings; {
	case len(*list) == most:
		*list = append(*list, "further warnings are left out")
	case len(*list) < most && !slices.Contains(*list, warning):
		*list = append(*list, warning)
	}
}
