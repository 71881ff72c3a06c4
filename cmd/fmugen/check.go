package main

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/conformance"
	"github.com/fmugen/fmugen/fmi/importer"
	"github.com/fmugen/fmugen/internal/build"
	"github.com/fmugen/fmugen/internal/export"
	"github.com/fmugen/fmugen/internal/run/simulation"
	"github.com/fmugen/fmugen/internal/run/variable"
)

func checkCommand() *cobra.Command {
	var o conformance.Options
	var settings []string
	var asJSON bool
	var target export.Settings
	version, timeout := fmi.Version(3), 60.0
	command := &cobra.Command{
		Use:   "check SOURCE|FMU",
		Short: "Check that a model or any tool's FMU does what the standard and its description say",
		Long: "Check runs an FMU in several ways that must agree, and checks its archive and description. A SOURCE is built first.\n" +
			"The checks are " + strings.Join(conformance.Names(), ", ") + ".\nThe exit code is 1 if one fails.",
		Example: "  fmugen check room\n  fmugen check plant.fmu --stop 10 --step 10ms\n  fmugen check plant.fmu --only rollback,reset --strict",
		Args:    oneArgument("an FMU, the folder of a Go package, a netlist or an SSP system"),
		RunE: func(command *cobra.Command, args []string) error {
			starts, err := splitSettings(settings)
			if err := errors.Join(err, checkNames(o.Only)); err != nil {
				return err
			}
			signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) // After a closed pipe the checks still clean up.
			o.Timeout = time.Duration(min(timeout, 1e9) * float64(time.Second))
			return failed(check(command, args[0], version, target, o, starts, asJSON))
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.Var(numberFlag{&o.Stop, "T", variable.ParseTime}, "stop", "the stop time (default the FMU's, but after 200 steps at most)")
	flags.Var(numberFlag{&o.Step, "T", positive(variable.ParseTime)}, "step", "the communication step (default the FMU's, or a hundredth of the run)")
	flags.StringArrayVar(&settings, "set", nil, "a start value, as `NAME=VALUE`; may be repeated")
	flags.StringSliceVar(&o.Only, "only", nil, "the `CHECKS` to make, joined by commas (default all)")
	flags.BoolVar(&o.Strict, "strict", false, "fail on warnings, and on any bit that differs between runs")
	flags.Uint64Var(&o.Seed, "seed", 0, "the `NUMBER` that chooses inputs, communication points and rollbacks")
	flags.Var(numberFlag{&timeout, "T", positive(variable.ParseTime)}, "timeout", "the longest wait for one call of the FMU (default 60s)")
	flags.BoolVar(&asJSON, "json", false, "print the results as JSON")
	flags.Var(versionFlag{&version}, "fmi", "the version of FMI to build a SOURCE in: 3 or 2")
	addExportFlags(command, &target)
	return command
}

func checkNames(only []string) error {
	for i, name := range only {
		if only[i] = strings.TrimSpace(name); !slices.Contains(conformance.Names(), only[i]) {
			return fmt.Errorf("there is no check %q; there are %s", name, strings.Join(conformance.Names(), ", "))
		}
	}
	return nil
}

func check(command *cobra.Command, path string, version fmi.Version, target export.Settings, o conformance.Options, starts []simulation.Setting, asJSON bool) (err error) {
	if !conformance.IsFMU(path) {
		folder, err := os.MkdirTemp("", "fmugen-")
		if err != nil {
			return err
		}
		defer os.RemoveAll(folder)
		targets, err := build.ParseTargets(nil)
		if err != nil {
			return err
		}
		var notes []string
		path, notes, err = build.FMU(command.Context(), build.Options{Source: path, Output: filepath.Join(folder, "model.fmu"), Version: version, Targets: targets, Export: target})
		if err != nil {
			return err
		}
		printNotes(command, notes)
	}
	if o.Values, err = startValues(path, starts); err != nil {
		return err
	}
	if !asJSON {
		o.Progress = func(r conformance.Result) { printResult(command.OutOrStdout(), r) }
	}
	results, err := conformance.Run(command.Context(), path, o)
	if err == nil && asJSON {
		encoder := json.NewEncoder(command.OutOrStdout())
		encoder.SetIndent("", "  ")
		err = encoder.Encode(results)
	}
	var failures []string
	for _, r := range results {
		if r.Verdict == conformance.Fail {
			failures = append(failures, r.Check)
		}
	}
	if err == nil && failures != nil {
		err = fmt.Errorf("%d of %d checks failed: %s", len(failures), len(results), strings.Join(failures, ", "))
	}
	return err
}

// startValues reads --set as "fmugen run" does, so that a slip is not blamed on the FMU.
func startValues(path string, settings []simulation.Setting) (map[string]string, error) {
	if settings == nil {
		return nil, nil
	}
	fmu, err := importer.Open(path)
	if err != nil {
		return nil, err
	}
	defer fmu.Close()
	catalog, values := variable.NewCatalog(fmu.Description), map[string]string{}
	for _, structural := range []bool{true, false} { // The former give the sizes of arrays.
		for _, setting := range settings {
			target, err := catalog.Find(setting.Name)
			if err == nil && structural == (target.Causality == "structuralParameter") {
				values[target.Name], err = startValue(catalog, target, setting.Text)
			}
			if err != nil {
				return nil, fmt.Errorf("--set %s: %w", setting.Name, err)
			}
		}
	}
	return values, nil
}

func startValue(catalog *variable.Catalog, target variable.Target, text string) (string, error) {
	if target.Element != variable.Whole {
		return "", fmt.Errorf("check sets only whole arrays; give all values of %s", target.Name)
	}
	values, err := catalog.ParseStart(target, text)
	if err != nil {
		return "", err
	}
	if target.Causality == "structuralParameter" && len(values.Words) == 1 {
		catalog.Resize(target.Variable, values.Words[0])
	}
	texts := values.Texts
	for i := 0; target.Type == fmi.Binary && i < len(texts); i++ {
		texts[i] = hex.EncodeToString([]byte(texts[i]))
	}
	for _, word := range values.Words {
		texts = append(texts, variable.FormatWord(target.Type, word))
	}
	return strings.Join(texts, " "), nil
}

func printResult(w io.Writer, r conformance.Result) {
	head := fmt.Sprintf("%s  %-12s  ", r.Verdict, r.Check)
	if r.Verdict == conformance.Fail {
		head = "FAIL" + head[len(conformance.Fail):]
	}
	details := strings.ReplaceAll(strings.Join(r.Details, "\n"), "\n", "\n"+strings.Repeat(" ", len(head)))
	fmt.Fprintln(w, strings.TrimRight(head+details, " "))
}
