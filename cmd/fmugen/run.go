package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/fmugen/fmugen/internal/run"
	"github.com/fmugen/fmugen/internal/run/plot"
	"github.com/fmugen/fmugen/internal/run/simulation"
	"github.com/fmugen/fmugen/internal/run/variable"
)

func runCommand() *cobra.Command {
	var settings []string
	unset := math.NaN()
	o := run.Options{Options: simulation.Options{Start: unset, Stop: unset, Step: unset, Tolerance: unset}}
	command := &cobra.Command{
		Use:   "run SOURCE|FMU",
		Short: "Simulate a model or any tool's FMU, and write the results as CSV and as a plot",
		Long: "Run simulates an FMI 2.0 or 3.0 Co-Simulation FMU, or first builds one from a Go package, a SPICE netlist or an SSP system.\n" +
			"Times read as 0.5, 10ms or 2h. Ctrl-C or a crash of the FMU keeps the rows computed so far.",
		Example: "  fmugen run room --stop 2h --set tau=20min -o room.csv --plot room.html\n" +
			"  fmugen run plant.fmu --input drive.csv --step 10ms\n  fmugen run room --trace room.vcd --probe 'heater.*'",
		Args: func(command *cobra.Command, args []string) error {
			if o.Realtime != 0 && len(args) > 1 {
				if i := slices.IndexFunc(args, func(arg string) bool { _, err := parseNumber(arg); return err == nil }); i >= 0 {
					return fmt.Errorf("the speed needs an equals sign: --realtime=%s", args[i])
				}
			}
			if len(args) > 1 && o.Probes != nil { // As in --probe 'a.*' 'b.*'.
				o.Probes, args = append(o.Probes, args[1:]...), args[:1]
			}
			return oneArgument("an FMU, the folder of a Go package, a netlist or an SSP system")(command, args)
		},
		RunE: func(command *cobra.Command, args []string) error {
			if err := completeRunOptions(&o, settings); err != nil {
				return err
			}
			o.Source, o.Stdin, o.Stdout, o.Stderr = args[0], command.InOrStdin(), command.OutOrStdout(), command.ErrOrStderr()
			signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) // A closed pipe is then an error, and the run cleans up.
			return failed(run.Run(command.Context(), o))
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.Var(numberFlag{&o.Start, "T", variable.ParseTime}, "start", "the start time (default the FMU's, or 0)")
	flags.Var(numberFlag{&o.Stop, "T", variable.ParseTime}, "stop", "the stop time (default the FMU's, or 1 s after the start)")
	flags.Var(numberFlag{&o.Step, "T", positive(variable.ParseTime)}, "step", "the communication step, and the time between rows (default the FMU's)")
	flags.Var(numberFlag{&o.Tolerance, "X", positive(parseNumber)}, "tolerance", "the relative tolerance of the FMU's solver (default the FMU's)")
	flags.StringArrayVar(&settings, "set", nil, "a start value, as `NAME=VALUE`; may be repeated")
	flags.StringVar(&o.InputName, "input", "", "a `CSV` file with the time and the inputs, or - for standard input")
	flags.StringVarP(&o.Output, "output", "o", "", "the `CSV` file for the results (default standard output)")
	flags.StringVar(&o.Plot, "plot", "", "a `FILE` for a plot: .png, .svg or .html")
	flags.StringArrayVar(&o.Record, "record", nil, "the variables to write, by name or `GLOB`; may be repeated (default the outputs)")
	flags.BoolVar(&o.NoText, "no-text", false, "leave out strings and binaries, which FMPy's read_csv does not take")
	flags.BoolVar(&o.Events, "events", false, "also write a row before and after each event")
	flags.BoolVar(&o.NoEventMode, "no-event-mode", false, "use neither Event Mode nor early return, even if the FMU offers them")
	flags.Var(numberFlag{&o.Realtime, "SPEED", positive(parseNumber)}, "realtime", "keep pace with the wall clock, or run SPEED times as fast")
	flags.Lookup("realtime").NoOptDefVal = "1"
	flags.StringVar(&o.Trace, "trace", "", "a `FILE` for the signals inside a model of fmugen: .vcd or .csv")
	flags.StringArrayVar(&o.Probes, "probe", nil, "the signals to trace, by path or `GLOB`; may be repeated (default all)")
	flags.StringVar(&o.Profile, "profile", "", "a `CSV` file for the activity and the time of each cluster")
	flags.BoolVarP(&o.Verbose, "verbose", "v", false, "switch the FMU's log on")
	addExportFlags(command, &o.Export)
	return command
}

func splitSettings(texts []string) (settings []simulation.Setting, err error) {
	for _, setting := range texts {
		name, text, found := strings.Cut(setting, "=")
		if name = strings.TrimSpace(name); !found || name == "" {
			return nil, fmt.Errorf("--set takes NAME=VALUE, but got %q", setting)
		}
		settings = append(settings, simulation.Setting{Name: name, Text: text})
	}
	return settings, nil
}

func completeRunOptions(o *run.Options, settings []string) (err error) {
	if o.Settings, err = splitSettings(settings); err != nil {
		return err
	}
	switch trace := strings.ToLower(filepath.Ext(o.Trace)); {
	case o.Stop < o.Start:
		return errors.New("--stop lies before --start")
	case o.Probes != nil && o.Trace == "":
		return errors.New("--probe needs --trace FILE, to which the signals are written")
	case o.Trace != "" && trace != ".vcd" && trace != ".csv":
		return fmt.Errorf("the name of the trace, %s, must end in .vcd or .csv", o.Trace)
	case plot.CheckName(o.Output) == nil:
		return fmt.Errorf("-o writes CSV; for a picture, use --plot %s", o.Output)
	case isNoCSV(o.Output):
		return fmt.Errorf("-o writes CSV, which %s would not be taken for; end its name in .csv", o.Output)
	case isNoCSV(o.Profile):
		return fmt.Errorf("--profile writes CSV, which %s would not be taken for; end its name in .csv", o.Profile)
	case o.Plot != "":
		return plot.CheckName(o.Plot)
	}
	return nil
}

// isNoCSV knows the names of models and workbooks, which a slip must not destroy.
func isNoCSV(path string) bool {
	endings := strings.Fields(".fmu .ssp .ssd .ssv .ssm .zip .xml .go .mod .cir .net .sp .xlsx .xls .ods .mat")
	return slices.Contains(endings, strings.ToLower(filepath.Ext(path)))
}

// numberFlag is the value of a flag that has no default of its own.
type numberFlag struct {
	value *float64
	kind  string
	parse func(string) (float64, error)
}

func (numberFlag) String() string { return "" }
func (f numberFlag) Type() string { return f.kind }

func (f numberFlag) Set(text string) (err error) {
	*f.value, err = f.parse(text)
	return err
}

func parseNumber(text string) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsInf(x, 0) {
		return 0, errors.New("it is not a number")
	}
	return x, nil
}

func positive(parse func(string) (float64, error)) func(string) (float64, error) {
	return func(text string) (float64, error) {
		x, err := parse(text)
		if err == nil && !(x > 0) {
			err = errors.New("it must be above zero")
		}
		return x, err
	}
}
