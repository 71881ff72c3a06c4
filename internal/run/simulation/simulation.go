// Package simulation drives one FMU from its start to its stop, and hands on the rows of results.
package simulation

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/importer"
	"github.com/fmugen/fmugen/internal/run/input"
	"github.com/fmugen/fmugen/internal/run/result"
	"github.com/fmugen/fmugen/internal/run/variable"
)

// Options say what to simulate. A time or tolerance that is NaN is left to the FMU.
type Options struct {
	FMU                          string
	Start, Stop, Step, Tolerance float64
	Settings                     []Setting
	InputName                    string   // Empty if there is no input.
	Input                        string   // The file that has its content.
	Record                       []string // Names and patterns; none means the outputs.
	NoText                       bool     // Strings and binaries are not recorded.
	Events                       bool     // Rows are also written on both sides of each event.
	NoEventMode                  bool
	Realtime                     float64 // Simulated seconds in a second of the wall clock, or 0 for no pacing.
	Verbose                      bool
	Trace, Profile               string
	Probes                       []string
}

// A Setting is a start value as the user typed it.
type Setting struct{ Name, Text string }

// A Sink takes what a simulation gives. Begin comes once the FMU is initialized, before the first row.
type Sink interface {
	Begin(result.Header)
	Row(*result.Row)
	Note(string)
}

type simulation struct {
	Options
	ctx      context.Context
	sink     Sink
	catalog  *variable.Catalog
	instance *importer.Instance
	grid     grid
	inputs   *inputs
	recorder *recorder
	clocks   []*clock
	pacer    pacer

	time      float64
	nextEvent float64 // As the FMU foresees it.
	ended     bool    // The FMU has asked to stop.
}

// Run simulates until the stop time, a failure, or the end of the context.
func Run(ctx context.Context, o Options, sink Sink) error {
	runtime.LockOSThread() // Some FMUs keep data in their thread.
	defer runtime.UnlockOSThread()
	fmu, err := importer.Open(o.FMU)
	if err != nil {
		return err
	}
	defer fmu.Close()
	const shown = 10
	for i, warning := range fmu.Warnings {
		if i == shown {
			sink.Note(fmt.Sprintf("\"fmugen check\" lists %d more faults of the FMU", len(fmu.Warnings)-shown))
			break
		}
		sink.Note(warning)
	}
	s := &simulation{Options: o, ctx: ctx, sink: sink, catalog: variable.NewCatalog(fmu.Description), inputs: &inputs{table: &input.Table{}}}
	defer func() { s.inputs.table.Close() }()
	if err := s.instantiate(fmu); err != nil {
		return err
	}
	if err := s.initialize(); err != nil {
		return err
	}
	if err := s.advance(); err != nil {
		return fmt.Errorf("at %v s: %w", s.time, err)
	}
	if s.ended {
		sink.Note(fmt.Sprintf("the FMU ended the run at %v s", s.time))
	}
	return errors.Join(s.instance.Terminate(), s.inputs.table.Err, ctx.Err())
}

func (s *simulation) instantiate(fmu *importer.FMU) (err error) {
	if s.grid, err = newGrid(s.Options, fmu.Description); err != nil {
		return err
	}
	if rows := (s.grid.stop - s.grid.start) / s.grid.step; rows > 1e7 && math.IsNaN(s.Step) {
		s.sink.Note(fmt.Sprintf("the step that the FMU suggests, %v s, gives %.2g rows; --step sets another", s.grid.step, rows))
	}
	hasClocks := slices.ContainsFunc(s.catalog.Variables, func(v fmi.Variable) bool { return v.Type == fmi.Clock })
	if s.NoEventMode && hasClocks {
		return errors.New("the FMU has clocks, which need Event Mode")
	}
	// Our FMUs give the same bits without Event Mode, so stopping at events that nobody looks at would only cost time.
	pointless := strings.HasPrefix(s.catalog.Tool, "fmugen") && !hasClocks && !s.Events
	useEvents := s.catalog.Capabilities.EventMode && !s.NoEventMode && !pointless
	s.instance, err = fmu.Instantiate(importer.Options{Log: s.log, Verbose: s.Verbose, EventMode: useEvents, EarlyReturn: useEvents})
	if err == nil && s.Events && !s.instance.EventMode() {
		s.sink.Note("without Event Mode the FMU's events cannot be seen, so --events adds no rows")
	}
	return err
}

func (s *simulation) log(m importer.Message) {
	switch {
	case m.Status > importer.OK:
		s.sink.Note(fmt.Sprintf("%v from the FMU: %s", m.Status, m.Text))
	case s.Verbose:
		s.sink.Note(fmt.Sprintf("the FMU logs [%s] %s", m.Category, m.Text))
	}
}

// initialize checks all that the user gave before the FMU computes anything.
func (s *simulation) initialize() error {
	s.time = s.grid.start
	if err := s.configure(); err != nil {
		return err
	}
	settings, settingsError := s.parseSettings(false)
	if err := errors.Join(settingsError, s.prepareInputs(settings), s.prepareRecorder()); err != nil {
		return err
	}
	for _, stage := range []func() error{
		func() error { return s.assign(settings, false) },
		func() error { return s.instance.EnterInitialization(s.grid.start, s.grid.stop, s.grid.tolerance) },
		func() error { return s.assign(settings, true) },
		s.startInputs,
		s.startClocks,
		s.instance.ExitInitialization,
	} {
		if err := stage(); err != nil {
			return err
		}
	}
	s.sink.Begin(result.Header{Model: s.catalog.Name, Start: s.grid.start, Stop: s.grid.stop, Columns: s.recorder.columns})
	return nil
}
