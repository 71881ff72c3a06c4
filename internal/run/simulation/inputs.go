package simulation

import (
	"fmt"
	"os"
	"slices"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/importer"
	"github.com/fmugen/fmugen/internal/run/input"
	"github.com/fmugen/fmugen/internal/run/variable"
)

// inputs feeds the table to the FMU. Without a table its feeds are empty.
type inputs struct {
	table                *input.Table
	jumps                *input.Instants
	continuous, discrete *feed
	clocked              []*feed // Each has one variable.
}

// A feed is some columns that are set together.
type feed struct {
	group   *importer.Group
	columns []*input.Column
	places  []*importer.Value
	values  []variable.Values
}

func (s *simulation) prepareInputs(settings []assignment) (err error) {
	if s.InputName != "" {
		if err := s.readTable(settings); err != nil {
			return fmt.Errorf("%s: %w", s.InputName, err)
		}
	}
	in := s.inputs
	var continuous, discrete []*input.Column
	for i, c := range in.table.Columns {
		same := func(other *input.Column) bool { return other.Variable == c.Variable }
		switch {
		case c.Type == fmi.Clock:
		case s.isClocked(c.Variable) && slices.IndexFunc(in.table.Columns, same) == i:
			f, err := s.newFeed(slices.DeleteFunc(slices.Clone(in.table.Columns), func(other *input.Column) bool { return !same(other) }))
			if err != nil {
				return err
			}
			in.clocked = append(in.clocked, f)
		case s.isClocked(c.Variable):
		case variable.IsContinuous(c.Variable):
			continuous = append(continuous, c)
		default:
			discrete = append(discrete, c)
		}
	}
	if in.continuous, err = s.newFeed(continuous); err == nil {
		in.discrete, err = s.newFeed(discrete)
	}
	return err
}

func (s *simulation) readTable(settings []assignment) error {
	file, err := os.Open(s.Input)
	if err != nil {
		return err
	}
	defer file.Close()
	table, notes, err := input.Read(file, s.catalog)
	if err != nil {
		return err
	}
	s.inputs.table, s.inputs.jumps = table, table.Jumps()
	for _, c := range table.Columns {
		if slices.ContainsFunc(settings, func(a assignment) bool {
			return a.Variable == c.Variable && (a.Element == c.Element || c.Element == variable.Whole)
		}) {
			return fmt.Errorf("%s has a column here and a value from --set; leave one out", c.Label)
		}
	}
	if first, last := table.First, table.Last; first < last && (first >= s.grid.stop || last <= s.grid.start) {
		notes = append(notes, fmt.Sprintf("its times, %v s to %v s, lie outside the run, so the inputs are constant", first, last))
	}
	for _, note := range notes {
		s.sink.Note(s.InputName + ": " + note)
	}
	return nil
}

func (s *simulation) newFeed(columns []*input.Column) (f *feed, err error) {
	f = &feed{columns: columns}
	var variables []*fmi.Variable
	places := map[*fmi.Variable]int{}
	for _, c := range columns {
		if _, seen := places[c.Variable]; !seen {
			places[c.Variable], variables = len(variables), append(variables, c.Variable)
		}
	}
	if f.group, err = s.instance.Group(variables...); err != nil {
		return nil, err
	}
	for _, c := range columns {
		values := variable.Values{Words: make([]uint64, s.catalog.Count(c.Target))}
		if variable.IsText(c.Type) {
			values = variable.Values{Texts: make([]string, len(values.Words))}
		}
		f.places, f.values = append(f.places, &f.group.Values[places[c.Variable]]), append(f.values, values)
	}
	return f, nil
}

// startInputs sets the values from before a jump at the start, so that an FMU which begins at rest responds to it.
func (s *simulation) startInputs() error {
	if s.InputName == "" {
		return nil
	}
	s.inputs.jumps.Pass(s.time - s.grid.slack)
	s.inputs.table.MoveBefore(s.time, s.grid.slack)
	for _, f := range append([]*feed{s.inputs.continuous, s.inputs.discrete}, s.inputs.clocked...) {
		// Elements that have no column keep their values.
		if slices.ContainsFunc(f.columns, func(c *input.Column) bool { return c.Element != variable.Whole }) {
			if err := f.group.Get(); err != nil {
				return err
			}
		}
		if err := s.send(f); err != nil {
			return err
		}
	}
	return nil
}

// apply sets the values of the present time, from after any jump.
func (s *simulation) apply(f *feed) error {
	if f.columns == nil {
		return nil
	}
	s.inputs.table.MoveTo(s.time, s.grid.slack)
	return s.send(f)
}

func (s *simulation) send(f *feed) error {
	table := s.inputs.table
	if table.Err != nil {
		return table.Err
	}
	for i, c := range f.columns {
		table.Values(f.values[i], c)
		store(f.places[i], c.Target, f.values[i])
	}
	return f.group.Set()
}

func (s *simulation) applyAll() error {
	if err := s.apply(s.inputs.continuous); err != nil {
		return err
	}
	return s.apply(s.inputs.discrete)
}

// passJumps says whether the time has reached a jump since the last call.
func (s *simulation) passJumps() (reached bool) {
	if reached = s.isDue(s.inputs.jumps.Next()); reached {
		s.inputs.jumps.Pass(s.time + s.grid.slack)
	}
	return reached
}
