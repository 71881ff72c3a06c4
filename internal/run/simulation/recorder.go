package simulation

import (
	"errors"
	"fmt"
	"math"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/importer"
	"github.com/fmugen/fmugen/internal/run/result"
	"github.com/fmugen/fmugen/internal/run/variable"
)

type recorder struct {
	columns []result.Column
	sources []source
	group   *importer.Group   // What can be read at any time.
	clocked []*importer.Group // Each has one variable, and keeps its value from tick to tick.
	ticked  map[*fmi.Variable]bool
	row     result.Row
}

// A source is some elements of a value, or else a clock.
type source struct {
	variable.Target
	value *importer.Value
	count int
}

func (s *simulation) chooseTargets() (targets []variable.Target, err error) {
	if s.Record == nil {
		for _, v := range s.defaultVariables() {
			targets = append(targets, variable.Target{Variable: v, Label: v.Name, Element: variable.Whole})
		}
	}
	var problems []error
	for _, pattern := range s.Record {
		matches, err := s.catalog.Match(pattern)
		if err != nil {
			problems = append(problems, fmt.Errorf("--record: %w", err))
		}
		targets = append(targets, matches...)
	}
	return targets, errors.Join(problems...)
}

// defaultVariables are the outputs. Exports of whole Modelica models often have none, and their states say the most.
func (s *simulation) defaultVariables() []*fmi.Variable {
	var outputs, states []*fmi.Variable
	index := fmi.NewIndex(s.catalog.Description)
	for i := range s.catalog.Variables {
		v := &s.catalog.Variables[i]
		if v.Causality == "output" {
			outputs = append(outputs, v)
		}
		if state := index.Key(v.Derivative); v.Derivative != 0 && state != nil {
			states = append(states, state)
		}
	}
	if outputs != nil {
		return outputs
	}
	s.sink.Note("the FMU has no outputs, so its states are written, if it has any; choose other variables with --record")
	return states
}

func (s *simulation) prepareRecorder() error {
	targets, err := s.chooseTargets()
	if err != nil {
		return err
	}
	r := &recorder{ticked: map[*fmi.Variable]bool{}}
	var plain []*fmi.Variable
	named := map[string]bool{"time": true}
	for _, t := range targets {
		from := source{Target: t, count: s.catalog.Count(t)}
		if named[t.Label] || from.count == 0 || s.NoText && variable.IsText(t.Type) {
			continue
		}
		named[t.Label] = true
		if s.isClocked(t.Variable) && t.Type != fmi.Clock {
			group, err := s.instance.Group(t.Variable)
			if err != nil {
				return err
			}
			from.value, r.clocked = &group.Values[0], append(r.clocked, group)
		} else if t.Type != fmi.Clock {
			plain = append(plain, t.Variable)
		}
		column := result.Column{Name: t.Label, Unit: t.Unit, Type: t.Type, Continuous: variable.IsContinuous(t.Variable), Count: from.count}
		if t.Element == variable.Whole {
			column.Shape = s.catalog.Shape(t.Variable)
		}
		r.sources, r.columns = append(r.sources, from), append(r.columns, column)
	}
	if r.group, err = s.instance.Group(plain...); err != nil {
		return err
	}
	next := 0
	for i := range r.sources {
		if from := &r.sources[i]; from.value == nil && from.Type != fmi.Clock {
			from.value = &r.group.Values[next]
			next++
		}
	}
	s.recorder = r
	return nil
}

// record writes a row. A clock is 1 in it if it has ticked since the row before.
func (s *simulation) record() error {
	r := s.recorder
	if err := r.group.Get(); err != nil {
		return err
	}
	words, texts := r.row.Words[:0], r.row.Texts[:0]
	for i := range r.sources {
		from := &r.sources[i]
		for k := range from.count {
			switch element := max(from.Element, 0) + k; {
			case variable.IsFloat(from.Type):
				words = append(words, math.Float64bits(from.value.Float(element)))
			case variable.IsText(from.Type):
				texts = append(texts, string(from.value.Bytes(element)))
			case from.Type != fmi.Clock:
				words = append(words, from.value.Uint(element))
			case r.ticked[from.Variable]:
				words = append(words, 1)
			default:
				words = append(words, 0)
			}
		}
	}
	clear(r.ticked)
	r.row.Time, r.row.Words, r.row.Texts = s.time, words, texts
	s.pace()
	s.sink.Row(&r.row)
	return nil
}
