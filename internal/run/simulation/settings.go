package simulation

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/importer"
	"github.com/fmugen/fmugen/internal/run/variable"
)

type assignment struct {
	variable.Target
	variable.Values
}

// configure sets the structural parameters, on which the sizes of all else depend.
func (s *simulation) configure() error {
	structural, err := s.parseSettings(true)
	if err != nil || structural == nil {
		return err
	}
	for _, a := range structural {
		if len(a.Words) == 1 {
			s.catalog.Resize(a.Variable, a.Words[0])
		}
	}
	if err := s.instance.EnterConfiguration(); err != nil {
		return err
	}
	if err := s.assign(structural, false); err != nil {
		return err
	}
	return s.instance.ExitConfiguration()
}

// parseSettings returns either the structural parameters or the others, with every fault among them.
func (s *simulation) parseSettings(structural bool) (assignments []assignment, err error) {
	var problems []error
	for _, setting := range s.Settings {
		target, err := s.catalog.Find(setting.Name)
		if structural != (err == nil && target.Causality == "structuralParameter") {
			continue
		}
		a := assignment{Target: target}
		if err == nil {
			a.Values, err = s.catalog.ParseStart(target, setting.Text)
		}
		if err != nil {
			problems = append(problems, fmt.Errorf("--set %s: %w", setting.Name, err))
			continue
		}
		if note := variable.BeyondLimits(target, a.Values); note != "" {
			s.sink.Note(note)
		}
		assignments = append(assignments, a)
	}
	if !structural {
		monitoring, err := s.monitoring()
		assignments, problems = append(assignments, monitoring...), append(problems, err)
	}
	return assignments, errors.Join(problems...)
}

// monitoring returns the parameters that switch on the trace and the profile in an FMU made by fmugen.
func (s *simulation) monitoring() (assignments []assignment, err error) {
	for _, setting := range []Setting{{"fmugen.trace", s.Trace}, {"fmugen.probes", strings.Join(s.Probes, ";")}, {"fmugen.profile", s.Profile}} {
		if setting.Text == "" {
			continue
		}
		target, err := s.catalog.Find(setting.Name)
		if err != nil || target.Type != fmi.String {
			return nil, errors.New("--trace and --profile need a model of fmugen; to see inside this FMU, name its variables with --record")
		}
		assignments = append(assignments, assignment{target, variable.Values{Texts: []string{setting.Text}}})
	}
	return assignments, nil
}

// assign sets either the inputs, which FMI 2.0 takes only in Initialization Mode, or the others.
func (s *simulation) assign(assignments []assignment, inputs bool) error {
	for _, a := range assignments {
		if inputs != (a.Causality == "input") {
			continue
		}
		group, err := s.instance.Group(a.Variable)
		if err == nil && a.Element != variable.Whole {
			err = group.Get()
		}
		if err == nil {
			store(&group.Values[0], a.Target, a.Values)
			err = group.Set()
		}
		if err != nil {
			return fmt.Errorf("cannot set %s: %w", a.Label, err)
		}
	}
	return nil
}

func store(to *importer.Value, target variable.Target, values variable.Values) {
	first := max(target.Element, 0)
	for i, text := range values.Texts {
		to.SetBytes(first+i, []byte(text))
	}
	for i, word := range values.Words {
		if variable.IsFloat(target.Type) {
			to.SetFloat(first+i, math.Float64frombits(word))
		} else {
			to.SetUint(first+i, word)
		}
	}
}
