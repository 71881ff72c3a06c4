package summary

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/fmugen/fmugen/fmi"
)

// variableTable returns a heading and one row for each variable.
func variableTable(d *fmi.Description) [][]string {
	names := map[uint32]string{}
	for _, v := range d.Variables {
		names[v.Reference] = v.Name
	}
	rows := [][]string{{"Name", "Causality", "Variability", "Type", "Start", "Unit", "Description"}}
	for _, v := range d.Variables {
		var lengths []string
		for _, dimension := range v.Dimensions {
			if dimension.Reference != 0 {
				lengths = append(lengths, names[dimension.Reference])
			} else {
				lengths = append(lengths, fmt.Sprint(dimension.Length))
			}
		}
		typeName := v.Type.String()
		if lengths != nil {
			typeName += "[" + strings.Join(lengths, ",") + "]"
		}
		rows = append(rows, []string{v.Name, v.Causality, v.Variability, typeName, startOf(v), v.Unit, v.Description})
	}
	return rows
}

func startOf(v fmi.Variable) string {
	const longest = 9
	var words []string
	for _, start := range v.Start[:min(len(v.Start), longest)] {
		if v.Type == fmi.String {
			start = strconv.Quote(start)
		}
		words = append(words, start)
	}
	if len(v.Start) > longest {
		words = append(words, "...")
	}
	return strings.Join(words, " ")
}

// maxShown bounds the modules and slaves that a picture of one cluster names.
const maxShown = 40

func shown[T any](list []T) []T  { return list[:min(len(list), maxShown)] }
func hidden[T any](list []T) int { return max(len(list)-maxShown, 0) }

// moduleNames returns the names that are shown for a cluster.
func moduleNames(modules []string) []string {
	names := append([]string{}, shown(modules)...)
	if n := hidden(modules); n > 0 {
		names = append(names, fmt.Sprintf("and %d more", n))
	}
	return names
}
