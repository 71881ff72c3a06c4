package export

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const maxSize = 1 << 16

// rule is what a tag or a flag says of a field and its parts, as in "input,size=4,unit=V".
type rule struct {
	role       string
	name       string
	size       int
	attributes []string // for the variable's fmi tag
}

// with returns the rule as the text changes it.
func (r rule) with(text string) (rule, error) {
	for word := range strings.SplitSeq(text, ",") {
		word = strings.TrimSpace(word)
		switch key, value, _ := strings.Cut(word, "="); {
		case slices.Contains([]string{"input", "output", "both", "ignore"}, word):
			r.role = word
		case key == "name" && value != "":
			r.name = value
		case key == "size":
			if r.size, _ = strconv.Atoi(value); r.size < 1 || r.size > maxSize {
				return r, fmt.Errorf("%q is not a size from 1 to %d", value, maxSize)
			}
		case slices.Contains([]string{"unit", "min", "max", "nominal"}, key) && value != "":
			overridden := func(earlier string) bool { return strings.HasPrefix(earlier, key+"=") }
			r.attributes = append(slices.DeleteFunc(slices.Clone(r.attributes), overridden), word)
		default:
			return r, fmt.Errorf("%q is unknown; use input, output, both, ignore, or KEY=VALUE for name, size, unit, min, max and nominal", cmp.Or(word, text))
		}
	}
	return r, nil
}

// snakeCase gives the name that the kernel gives a field.
func snakeCase(name string) string {
	return strings.ToLower(wordStart.ReplaceAllString(acronymEnd.ReplaceAllString(name, "${1}_$2"), "${1}_$2"))
}

var (
	acronymEnd = regexp.MustCompile(`(\p{Lu})(\p{Lu}\p{Ll})`)
	wordStart  = regexp.MustCompile(`([^\p{Lu}_])(\p{Lu})`)
)
