// Package run is the work of "fmugen run". The FMU runs in a second process, the worker, which hands over each row as it is computed.
// This one writes the rows, so they are kept whatever happens to the worker.
package run

import (
	"bufio"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/fmugen/fmugen/internal/build"
	"github.com/fmugen/fmugen/internal/export"
	"github.com/fmugen/fmugen/internal/run/ring"
	"github.com/fmugen/fmugen/internal/run/simulation"
)

// Options are the arguments of the command.
type Options struct {
	simulation.Options
	Source       string
	Output, Plot string
	Export       export.Settings

	Stdin          io.Reader
	Stdout, Stderr io.Writer
}

// Run builds the source unless it is an FMU, simulates it, and writes the results.
func Run(ctx context.Context, o Options) error {
	if err := o.checkFiles(); err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "fmugen-run-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if scratch, err = filepath.Abs(scratch); err != nil {
		return err
	}
	if err := o.copyInput(ctx, scratch); err != nil {
		return err
	}
	out := &output{Options: &o, console: newConsole(o.Stderr, o.Stdout, o.Output == "")}
	if o.FMU = o.Source; !isFMU(o.Source) {
		var notes []string
		targets, err := build.ParseTargets(nil)
		if err == nil {
			o.FMU, notes, err = build.FMU(ctx, build.Options{Source: o.Source, Output: scratch, Version: 3, Targets: targets, Export: o.Export})
		}
		if err != nil {
			return err
		}
		for _, note := range notes {
			out.console.note(note)
		}
	}
	earlier := backUp(out.console, o.Output, o.Plot, o.Trace, o.Profile)
	err = out.finish(supervise(ctx, scratch, out))
	for _, b := range earlier {
		b.settle(out.console, err != nil)
	}
	return err
}

func isFMU(source string) bool {
	if info, err := os.Stat(source); err == nil && info.IsDir() {
		_, err := os.Stat(filepath.Join(source, "modelDescription.xml"))
		return err == nil
	}
	extension := strings.ToLower(filepath.Ext(source))
	return extension == ".fmu" || extension == ".zip"
}

// copyInput gives the worker a file, also where the input is a pipe. Ctrl-C does not wait for the pipe.
func (o *Options) copyInput(ctx context.Context, scratch string) error {
	name := o.InputName
	switch name {
	case "":
		return nil
	case "-":
		o.InputName = "standard input"
	}
	o.Input = filepath.Join(scratch, "input")
	to, err := os.Create(o.Input)
	if err != nil {
		return err
	}
	copied := make(chan error, 1)
	go func() {
		if name != "-" {
			copied <- copyFile(to, name)
			return
		}
		_, err := io.Copy(to, o.Stdin)
		copied <- err
	}()
	select {
	case err = <-copied:
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err = errors.Join(err, to.Close()); err != nil {
		return fmt.Errorf("--input: %w", err)
	}
	return nil
}

func supervise(ctx context.Context, scratch string, out *output) error {
	j := job{filepath.Join(scratch, "rows"), out.Options.Options}
	results, err := ring.Create(j.Ring)
	if err != nil {
		return err
	}
	defer results.Close()
	self, err := os.Executable()
	if err != nil {
		return err
	}
	ctx, stopWorker := context.WithCancel(ctx)
	defer stopWorker()
	worker := exec.CommandContext(ctx, self, WorkerArgument)
	// What the worker unpacks is then removed with the scratch folder, also after a crash.
	worker.Env = append(os.Environ(), "TMPDIR="+scratch, "TMP="+scratch)
	worker.Stdout, worker.Stderr = out.console, out.console
	stdin, err := worker.StdinPipe()
	if err != nil {
		return err
	}
	worker.Cancel, worker.WaitDelay = stdin.Close, grace+time.Second
	if err := worker.Start(); err != nil {
		return fmt.Errorf("cannot start a process for the FMU: %w", err)
	}
	_ = gob.NewEncoder(stdin).Encode(j) // If the worker is gone, its exit says why.
	ended := make(chan struct{})
	go func() {
		_ = worker.Wait() // Its state is read below.
		close(ended)
	}()
	rows := results.Reader(ended, out.idle)
	err = out.receive(&receiver{from: bufio.NewReaderSize(rows, 64<<10)})
	stopWorker()
	_, _ = io.Copy(io.Discard, results.Reader(ended, func() error { return nil })) // A full ring must not hold up the worker.
	<-ended
	if errors.Is(err, io.EOF) {
		return crash(worker.ProcessState)
	}
	return err
}

func crash(state *os.ProcessState) error {
	if cause, bySignal := strings.CutPrefix(state.String(), "signal: "); bySignal {
		return fmt.Errorf("the FMU crashed (%s)", cause)
	}
	return fmt.Errorf("the FMU ended its process (%v)", state)
}
