package summary

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/wrapper"
)

// printable keeps text from another tool's FMU from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// Text writes the variables, the capabilities and the cluster tree for a person to read.
func Text(w io.Writer, r *wrapper.Report) error {
	d := &r.Description
	var text strings.Builder
	fmt.Fprintf(&text, "%s, FMI %d.0 Co-Simulation\n", printable(d.Name), d.Version)
	if d.Description != "" {
		fmt.Fprintln(&text, printable(d.Description))
	}
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range variableTable(d) {
		for i := range row {
			row[i] = printable(row[i])
		}
		fmt.Fprint(table, "\n", strings.Join(row, "\t"))
	}
	table.Flush()
	fmt.Fprintf(&text, "\n\nCapabilities: %s\n", strings.Join(capabilityNames(d.Capabilities), ", "))
	if e := d.Experiment; e.Stop != "" {
		fmt.Fprintln(&text, printable(fmt.Sprintf("Experiment: until %s s", e.Stop)))
	}
	if r.Root.MoC != "" {
		fmt.Fprintln(&text, "\nClusters:")
		writeCluster(&text, r.Root, "  ")
	}
	var trimmed strings.Builder
	for line := range strings.Lines(text.String()) {
		trimmed.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	_, err := io.WriteString(w, trimmed.String())
	return err
}

func capabilityNames(c fmi.Capabilities) (names []string) {
	for _, capability := range []struct {
		has  bool
		name string
	}{
		{c.VariableStep, "variable steps"}, {c.GetAndSetState, "rollback"}, {c.SerializeState, "serialized states"},
		{c.EventMode, "Event Mode"}, {c.EarlyReturn, "early return"}, {c.IntermediateUpdate, "intermediate updates"},
		{c.OutputDerivativeOrder > 0, "output derivatives"}, {c.DirectionalDerivatives, "directional derivatives"},
		{c.AdjointDerivatives, "adjoint derivatives"},
	} {
		if capability.has {
			names = append(names, capability.name)
		}
	}
	if names == nil {
		return []string{"none"}
	}
	return names
}

func writeCluster(w io.Writer, c wrapper.Cluster, indent string) {
	line := c.Title()
	if c.Modules != nil {
		line += ": " + strings.Join(moduleNames(c.Modules), ", ")
	}
	fmt.Fprintln(w, indent+printable(line))
	for _, slave := range c.Slaves {
		writeCluster(w, slave, indent+"  ")
	}
}

// JSON writes the whole description and the cluster tree for a program to read.
func JSON(w io.Writer, r *wrapper.Report) error {
	document := struct {
		*fmi.Description
		Clusters *wrapper.Cluster `json:",omitempty"`
	}{Description: &r.Description}
	if r.Root.MoC != "" {
		document.Clusters = &r.Root
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(document)
}
