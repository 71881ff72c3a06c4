package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/internal/build"
)

func buildCommand() *cobra.Command {
	var targets []string
	options := build.Options{Version: 3}
	command := &cobra.Command{
		Use:   "build SOURCE",
		Short: "Build an FMU from a Go package, a SPICE netlist or an SSP system",
		Long: "Build makes an FMU from the Go package in the folder SOURCE, whose function New returns the model,\n" +
			"and prints the FMU's path. A folder \"resources\" in SOURCE goes into the FMU.\nSOURCE may also be a SPICE netlist, such as rectifier.cir, or a system of FMUs in an .ssp or .ssd.",
		Example: "  fmugen build room\n  fmugen build room --fmi 2 -o room2.fmu\n  fmugen build room --target x86_64-linux,x86_64-windows\n" +
			"  fmugen build room --pgo room/default.pgo",
		Args: oneArgument("the folder of a Go package, a netlist or an SSP system"),
		RunE: func(command *cobra.Command, args []string) (err error) {
			options.Source = args[0]
			for i := range targets {
				targets[i] = strings.TrimSpace(targets[i])
			}
			if options.Targets, err = build.ParseTargets(targets); err != nil {
				return err
			}
			path, notes, err := build.FMU(command.Context(), options)
			if err != nil {
				return failed(err)
			}
			printNotes(command, notes)
			fmt.Fprintln(command.OutOrStdout(), path)
			return nil
		},
	}
	flags := command.Flags()
	flags.StringVarP(&options.Output, "output", "o", "", "the `FILE` to write, or a folder for it (default: named after the package or the netlist)")
	flags.Var(versionFlag{&options.Version}, "fmi", "the version of FMI: 3 or 2")
	flags.StringSliceVar(&targets, "target", nil, "the `PLATFORMS` to build for, from "+strings.Join(build.TargetNames(), ", ")+" (default this machine's)")
	flags.StringVar(&options.PGO, "pgo", "", "optimize with the CPU profile in `FILE`, which is first recorded from the default experiment if it is missing;\n"+
		"or \"off\" (default: default.pgo in SOURCE, if there is one)")
	addExportFlags(command, &options.Export)
	return command
}

// versionFlag is the value of --fmi.
type versionFlag struct{ *fmi.Version }

func (f versionFlag) String() string { return fmt.Sprint(int(*f.Version)) }
func (versionFlag) Type() string     { return "VERSION" }

func (f versionFlag) Set(text string) error {
	version, known := map[string]fmi.Version{"2": 2, "2.0": 2, "3": 3, "3.0": 3}[text]
	if !known {
		return errors.New("the version must be 3 or 2")
	}
	*f.Version = version
	return nil
}
