package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fmugen/fmugen/internal/export"
)

// addExportFlags adds the flags for a SOURCE that is a bare TLM target.
func addExportFlags(command *cobra.Command, s *export.Settings) {
	command.Flags().StringVar(&s.Socket, "socket", "", "the TLM target to export, as `TYPE` or TYPE.FIELD, if the package has several")
	command.Flags().StringArrayVar(&s.Fields, "field", nil, "the role of a field of a TLM target's payload, as `NAME=input`, output, both or ignore; may be repeated")
	command.PreRunE = func(_ *cobra.Command, args []string) error {
		for _, field := range s.Fields {
			if name, rule, _ := strings.Cut(field, "="); name == "" || rule == "" {
				return fmt.Errorf("--field takes NAME=ROLE, but got %q", field)
			}
		}
		if info, err := os.Stat(args[0]); s.Given() && err == nil && !info.IsDir() {
			return fmt.Errorf("--socket and --field are for the folder of a TLM target, but %s is a file", args[0])
		}
		return nil
	}
}
