package modelxml

import (
	"regexp"
	"slices"

	"github.com/fmugen/fmugen/fmi"
)

const (
	namePart = `[A-Za-z_]\w*(\[\d+(,\d+)*\])?`
	namePath = namePart + `(\.` + namePart + `)*`
)

var structuredName = regexp.MustCompile(`^(` + namePath + `|der\(` + namePath + `\))$`)

// namingConvention is "structured" if all names fit that grammar, which lets importers show them as a tree.
func namingConvention(variables []fmi.Variable) string {
	isFlat := func(name string) bool { return !structuredName.MatchString(name) }
	for _, v := range variables {
		if isFlat(v.Name) || slices.ContainsFunc(v.Aliases, isFlat) {
			return "flat"
		}
	}
	return "structured"
}
