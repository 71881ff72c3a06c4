package monitor

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/kernel/internal/marks"
)

// A Trace writes signals to a file, which is complete after [kernel.Sim.Finish] or Close. A rollback cuts the file back.
type Trace struct {
	// File is replaced when the model first runs. Its name ends in .vcd or .csv, which chooses the format.
	File string
	// Probes are patterns as in [kernel.Request]. None means all signals.
	Probes []string
	// Resolution is the unit of time of a VCD file, from 1 fs to 1 s; it is rounded up to a power of 1000. Zero means 1 ps.
	Resolution unit.Time

	format  format
	signals []kernel.Probed
	file    file
	history history
	reached kernel.Time
	stamped kernel.Time // the time of the last row
	blank   bool        // no row has been written since the header or a gap
	all     []int
}

// A format appends the parts of a file.
type format interface {
	header(dst []byte) []byte
	// row writes the samples that are listed. With a repeated time, the last row had the same.
	row(dst []byte, row *kernel.Row, repeated bool) []byte
	// forget drops what the format remembers of earlier rows.
	forget()
}

// Request implements [kernel.Monitor].
func (t *Trace) Request() kernel.Request {
	if len(t.Probes) == 0 {
		return kernel.Request{Patterns: []string{"*"}, Background: true}
	}
	return kernel.Request{Patterns: t.Probes, Background: true}
}

// Start implements [kernel.Monitor].
func (t *Trace) Start(start kernel.Time, signals []kernel.Probed, _ [][]int) (err error) {
	if t.format != nil {
		return fmt.Errorf("the trace %s already belongs to a simulation; make a new one for each", t.File)
	}
	switch strings.ToLower(filepath.Ext(t.File)) {
	case ".vcd":
		t.format, err = newVCD(signals, start, t.Resolution)
	case ".csv":
		t.format = newCSV(signals)
	default:
		err = fmt.Errorf("the trace's file is %q; give a name that ends in .vcd or .csv", t.File)
	}
	if err == nil {
		t.signals, t.reached = signals, start
		t.file.path, err = filepath.Abs(t.File) // The host may change its folder later.
	}
	return err
}

// Observe implements [kernel.Monitor].
func (t *Trace) Observe(row *kernel.Row) error {
	if t.file.length() == 0 {
		t.file.buffer, t.blank = t.format.header(t.file.buffer), true
		t.file.flush()
	}
	if t.reached = row.Time; t.blank {
		row = t.withAllKnown(row)
	}
	if len(row.Sampled) > 0 {
		t.file.buffer = t.format.row(t.file.buffer, row, !t.blank && row.Time == t.stamped)
		t.stamped, t.blank = row.Time, false
	}
	if len(t.file.buffer) >= bufferSize {
		t.file.flush()
	}
	return t.failure()
}

// withAllKnown lists also the signals that hold an older sample.
func (t *Trace) withAllKnown(row *kernel.Row) *kernel.Row {
	t.all = append(t.all[:0], row.Sampled...)
	for i, sample := range row.Samples {
		if sample.Known && !t.signals[i].Continuous {
			t.all = append(t.all, i)
		}
	}
	slices.Sort(t.all)
	return &kernel.Row{Time: row.Time, Sampled: slices.Compact(t.all), Samples: row.Samples}
}

func (t *Trace) failure() error {
	if t.file.err != nil {
		t.file.close()
		return fmt.Errorf("the trace cannot be written: %w", t.file.err)
	}
	return nil
}

// Finish implements [kernel.Monitor].
func (t *Trace) Finish(last *kernel.Row) error {
	if t.blank || t.stamped.Before(last.Time) { // A plot should reach the end of the run.
		t.file.buffer = t.format.row(t.file.buffer, last, false)
	}
	t.file.close()
	return t.failure()
}

// Save implements [kernel.Monitor].
func (t *Trace) Save(dst []byte) []byte {
	w := marks.Writer(dst)
	t.history.save(&w, place{t.file.length(), t.reached})
	w.Value(t.stamped)
	w.Flag(t.blank)
	return w
}

// Restore implements [kernel.Monitor]. If the way to the state has been cut from the file, all signals
// are unknown from where the two part. After a state of another run, the file starts anew.
func (t *Trace) Restore(state []byte) error {
	from := marks.NewReader(state)
	keep, whole := t.history.rewind(from, t.file.length())
	t.file.cutTo(keep.length)
	t.format.forget()
	from.Value(&t.stamped)
	t.reached, t.blank = keep.time, from.Flag() || !whole
	if !whole && keep.length > 0 {
		unknown := kernel.Row{Time: keep.time, Samples: make([]kernel.Sample, len(t.signals))}
		for i := range t.signals {
			unknown.Sampled = append(unknown.Sampled, i)
		}
		t.file.buffer = t.format.row(t.file.buffer, &unknown, false)
		t.format.forget()
	}
	return t.failure()
}
