package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fmugen/fmugen/internal/scaffold"
)

func newCommand() *cobra.Command {
	var template string
	var libraryOnly bool
	choices := strings.Join(scaffold.Templates(), ", ")
	command := &cobra.Command{
		Use:     "new DIR",
		Short:   "Make a Go module with a small model and its test",
		Long:    "New makes a Go module with a small model, its test, and a copy of the fmugen library, so that it builds anywhere.",
		Example: "  fmugen new room\n  fmugen new filter --template tdf\n  fmugen new --library .",
		Args:    oneArgument("the folder to make"),
		RunE: func(command *cobra.Command, args []string) error {
			if libraryOnly {
				return failed(scaffold.AddLibrary(args[0]))
			}
			if !slices.Contains(scaffold.Templates(), template) {
				return fmt.Errorf("there is no template %q; choose from %s", template, choices)
			}
			if err := scaffold.New(args[0], template); err != nil {
				return failed(err)
			}
			fmt.Fprintf(command.ErrOrStderr(), "Made %s. Edit model.go there, then run \"fmugen build\" on the folder.\n", args[0])
			return nil
		},
	}
	command.Flags().StringVar(&template, "template", "ode", "the model to start from: "+choices)
	command.Flags().BoolVar(&libraryOnly, "library", false, "only add the library to the existing module in DIR, or replace its copy")
	command.MarkFlagsMutuallyExclusive("template", "library")
	return command
}
