// Package fmu makes a Co-Simulation FMU of any tool, in FMI 2.0 or 3.0, a module of a model.
//
// A struct embeds [Module], and has an [In] or [Out] port, or a parameter, for each of the FMU's variables that it uses.
// They are matched by name, and checked at elaboration. To the rest of the model it is a DE module with a period.
// Such modules that are connected and have the same step are run by one master, which orders them by their
// dependencies and iterates their algebraic loops.
//
// Elaboration reads only the FMU's description. The binary is loaded when the model first runs, which needs cgo.
package fmu

import (
	"errors"
	"math"
	"strconv"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/ssp"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/de"
)

// Module is embedded in a struct that stands for an FMU, and gives it the methods Setup and Close.
// Fill in its fields in New or Calculate.
type Module struct {
	// File is the path of the FMU, or of its unpacked folder, in the model's resources.
	File string `fmi:"-"`
	// System is a whole system in the place of one File. The struct's fields then stand for the system's variables.
	// A component without the bytes of its FMU is looked up in the resources, by its Source.
	System *ssp.System `fmi:"-"`
	// Step is the time between the FMU's communication points. Zero means the step that the FMU suggests.
	Step unit.Time `fmi:"-"`
	// Tolerance turns on step control. A step is then repeated, shorter, if a continuous output that another FMU reads
	// changes by more than this part of its size plus its nominal value. All FMUs must be able to restore their state.
	Tolerance float64 `fmi:"-"`
	// Start gives start values by name to variables that have no field: numbers, bools, strings, or slices of them.
	Start map[string]any `fmi:"-"`

	context kernel.Context
	member  *member `fmi:"-"`
}

// holder is a struct that embeds a Module.
type holder interface{ module() *Module }

func (m *Module) module() *Module { return m }

// Setup makes the struct a DE module. The first of the connected modules sets up their master.
func (m *Module) Setup(s *de.Setup) {
	if first := m.load(); first.group == nil {
		newGroup(first).setUp(s)
	}
}

// Close ends the FMU's instance, unloads its binary and removes what was unpacked.
func (m *Module) Close() error {
	var problems []error
	if m.member != nil {
		for _, p := range m.member.parts {
			problems = append(problems, p.Release(), p.FMU.Close())
		}
	}
	return errors.Join(problems...)
}

// SuggestedStep returns the step that a [Module] with a System takes if it is given none: that of the system's annotation,
// or else the shortest that one of the descriptions suggests. It is zero if there is no such thing.
func SuggestedStep(s *ssp.System) unit.Time {
	step := positive(s.Experiment.Step)
	for i := 0; s.Experiment.Step == "" && i < len(s.Components); i++ {
		if d := s.Components[i].Description; d != nil && stepOf(d) > 0 && (step == 0 || stepOf(d) < step) {
			step = stepOf(d)
		}
	}
	return step
}

func stepOf(d *fmi.Description) unit.Time {
	if step := positive(d.Experiment.Step); step > 0 {
		return step
	}
	return unit.Time(max(d.Capabilities.FixedStep, 0))
}

func positive(text string) unit.Time {
	if x, err := strconv.ParseFloat(text, 64); err == nil && x > 0 && !math.IsInf(x, 0) {
		return unit.Time(x)
	}
	return 0
}
