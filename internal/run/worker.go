package run

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/fmugen/fmugen/internal/run/ring"
	"github.com/fmugen/fmugen/internal/run/simulation"
)

// WorkerArgument makes the command the process that an FMU runs in. Its main function must then call [Work].
const WorkerArgument = "__run-worker"

// grace is how long a worker has to finish its step and terminate the FMU, once it is told to stop.
const grace = 3 * time.Second

// A job is what the worker reads from its standard input. The end of that input tells it to stop, so it never outlives the command.
type job struct {
	Ring    string
	Options simulation.Options
}

// StopSignals returns the signals that end a run in good order. Under nohup, a hang-up is none of them.
func StopSignals() []os.Signal {
	if signal.Ignored(syscall.SIGHUP) {
		return []os.Signal{os.Interrupt, syscall.SIGTERM}
	}
	return []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP}
}

// Work does the job, and returns the exit code.
func Work() int {
	ctx, stop := signal.NotifyContext(context.Background(), StopSignals()...)
	defer stop()
	var j job
	var results *ring.Ring
	err := gob.NewDecoder(os.Stdin).Decode(&j)
	if err == nil {
		results, err = ring.Open(j.Ring)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "fmugen: the worker cannot start:", err)
		return 1
	}
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		stop()
		time.Sleep(grace)
		os.Exit(1)
	}()
	prepareProcess()
	s := &sender{to: results}
	if err = simulation.Run(ctx, j.Options, s); errors.Is(err, context.Canceled) {
		err = errors.New("the FMU's process was told to stop")
	}
	s.end(err)
	flushProcess()
	return 0
}
