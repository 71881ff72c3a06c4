package main

import (
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/internal/build"
	"github.com/fmugen/fmugen/internal/export"
	"github.com/fmugen/fmugen/internal/summary"
	"github.com/fmugen/fmugen/wrapper"
)

func describeCommand() *cobra.Command {
	var asJSON, asDOT bool
	var settings export.Settings
	version := fmi.Version(3)
	command := &cobra.Command{
		Use:     "describe SOURCE|FMU",
		Short:   "Show the variables, capabilities and cluster tree of a model or an FMU",
		Example: "  fmugen describe room\n  fmugen describe room.fmu --json\n  fmugen describe room --dot | dot -Tsvg > room.svg",
		Args:    oneArgument("the folder of a Go package, a netlist, an SSP system or an FMU"),
		RunE: func(command *cobra.Command, args []string) (err error) {
			var report *wrapper.Report
			if info, statError := os.Stat(args[0]); statError == nil && !info.IsDir() && filepath.Ext(args[0]) != ".go" && !build.IsNetlist(args[0]) && !build.IsSystem(args[0]) {
				report, err = summary.ReadFMU(args[0])
			} else {
				report, err = build.Describe(command.Context(), args[0], version, settings)
			}
			if err != nil {
				return failed(err)
			}
			printNotes(command, report.Notes)
			write := summary.Text
			if asJSON {
				write = summary.JSON
			} else if asDOT {
				write = summary.DOT
			}
			return failed(write(command.OutOrStdout(), report))
		},
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print the whole description as JSON")
	command.Flags().BoolVar(&asDOT, "dot", false, "print the cluster tree for Graphviz")
	command.Flags().Var(versionFlag{&version}, "fmi", "the version of FMI to describe a SOURCE in: 3 or 2")
	command.MarkFlagsMutuallyExclusive("json", "dot")
	addExportFlags(command, &settings)
	return command
}
