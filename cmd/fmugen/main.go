// Command fmugen turns a model written in Go into a Co-Simulation FMU.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"time"

	"github.com/spf13/cobra"

	"github.com/fmugen/fmugen"
	"github.com/fmugen/fmugen/internal/run"
)

func main() {
	if len(os.Args) == 2 && os.Args[1] == run.WorkerArgument {
		os.Exit(run.Work())
	}
	ctx, stop := signal.NotifyContext(context.Background(), run.StopSignals()...)
	context.AfterFunc(ctx, func() { time.AfterFunc(5*time.Second, stop) }) // If cleaning up hangs, another Ctrl-C ends it.
	code := execute(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(code)
}

// failure is an error of the work itself. Any other is one of usage.
type failure struct{ error }

func failed(err error) error {
	if err == nil {
		return nil
	}
	return failure{err}
}

func execute(ctx context.Context, args []string, stdout, stderr io.Writer) (exitCode int) {
	root := &cobra.Command{
		Use:           "fmugen",
		Short:         "fmugen turns a model written in Go into a Co-Simulation FMU",
		Example:       "  fmugen new room\n  fmugen describe room\n  fmugen run room --plot room.html\n  fmugen build room",
		Version:       fmugen.Version,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(newCommand(), buildCommand(), describeCommand(), runCommand(), checkCommand())
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	command, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "fmugen: interrupted")
		return 1
	case errors.As(err, &failure{}):
		fmt.Fprintln(stderr, "fmugen:", err)
		return 1
	}
	fmt.Fprintf(stderr, "fmugen: %v\nRun \"%s --help\" for usage.\n", err, command.CommandPath())
	return 2
}

// oneArgument is cobra.ExactArgs(1) with a message that says what is wanted.
func oneArgument(what string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes one argument, %s, but got %d", command.Name(), what, len(args))
		}
		return nil
	}
}

func printNotes(command *cobra.Command, notes []string) {
	for _, note := range notes {
		fmt.Fprintln(command.ErrOrStderr(), "note:", note)
	}
}
