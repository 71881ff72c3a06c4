package run

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"
	"syscall"

	"github.com/fmugen/fmugen/internal/run/plot"
	"github.com/fmugen/fmugen/internal/run/result"
	"github.com/fmugen/fmugen/internal/run/variable"
)

// output takes the worker's messages to the CSV, the plot and the console.
// It touches no file before the FMU is initialized, so a wrong argument leaves earlier results alone.
type output struct {
	*Options
	console *console
	header  result.Header
	file    *os.File
	csv     *result.CSV
	plot    *plot.Plot
	rows    int
	time    float64
	broken  bool // Rows could not be written.
}

// receive returns the simulation's outcome, or io.EOF if the worker ended without one.
func (o *output) receive(r *receiver) error {
	for {
		kind, err := r.next()
		switch {
		case err != nil:
		case kind == rowMessage && o.csv != nil:
			err = o.addRow(r)
		case kind == headerMessage && o.csv == nil:
			err = o.begin(r)
		case kind == noteMessage:
			err = o.flush()
			o.console.note(string(r.content))
		case kind == endMessage && len(r.content) == 0:
			return nil
		case kind == endMessage:
			err = errors.New(string(r.content))
		default:
			err = errGarbled
		}
		if err != nil {
			return err
		}
	}
}

func (o *output) begin(r *receiver) (err error) {
	if o.header, err = r.header(); err != nil {
		return err
	}
	to := o.Stdout
	if o.Output != "" {
		if o.file, err = os.Create(o.Output); err != nil {
			return err
		}
		to = o.file
	}
	o.csv = result.NewCSV(to, o.header.Columns)
	if o.Output != "" && o.Record == nil && slices.ContainsFunc(o.header.Columns, func(c result.Column) bool { return variable.IsText(c.Type) }) {
		o.console.note("the results hold strings or binaries, which FMPy's read_csv does not take; --no-text leaves them out")
	}
	if o.Plot != "" {
		var notes []string
		o.plot, notes = plot.New(o.header)
		for _, note := range notes {
			o.console.note(note)
		}
	}
	return nil
}

func (o *output) addRow(r *receiver) error {
	row, err := r.readRow()
	if err != nil {
		return err
	}
	if o.plot != nil {
		o.plot.Add(row)
	}
	if o.rows, o.time = o.rows+1, row.Time; o.rows%256 == 0 {
		o.console.progress(o.header.Start, o.time, o.header.Stop)
	}
	return o.written(o.csv.Write(row))
}

// idle runs whenever no row is waiting, so that a slow run can be followed row by row.
func (o *output) idle() error {
	if o.rows > 0 {
		o.console.progress(o.header.Start, o.time, o.header.Stop)
	}
	return o.flush()
}

func (o *output) flush() error {
	if o.csv == nil {
		return nil
	}
	return o.written(o.csv.Flush())
}

func (o *output) written(err error) error {
	if err == nil {
		return nil
	}
	o.broken = true
	return fmt.Errorf("cannot write the results: %w", err)
}

// finish completes the files, whatever the outcome was.
func (o *output) finish(outcome error) error {
	problems := []error{outcome, o.flush()}
	o.console.clear()
	if o.file != nil {
		problems = append(problems, o.written(o.file.Close()))
	}
	if o.plot != nil {
		var content bytes.Buffer
		err := o.plot.Write(&content, o.Plot)
		if err == nil {
			err = os.WriteFile(o.Plot, content.Bytes(), 0o666)
		}
		problems = append(problems, err)
	}
	if outcome != nil && o.rows > 0 && !o.broken {
		o.console.note(fmt.Sprintf("the results up to %v s are kept; the run was to end at %v s", o.time, o.header.Stop))
	}
	err := errors.Join(problems...)
	if errors.Is(err, syscall.EPIPE) && o.Plot == "" && o.Trace == "" && o.Profile == "" {
		return nil // The reader, such as head, has all that it wants.
	}
	return err
}
