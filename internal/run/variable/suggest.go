package variable

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// longestName bounds the quadratic work of comparing two names.
const longestName = 200

// ErrUnlike ends the error for a name that is not even similar to a variable's.
var ErrUnlike = errors.New(`"fmugen describe" lists them`)

// suggestion ends the error for an unknown name.
func (c *Catalog) suggestion(name string) error {
	wanted := []rune(fold(name))
	var nearest []string
	most := 1 + (len(wanted)-1)/4
	least := most
	for known := range c.byName {
		folded := fold(known)
		if max(len(wanted), len(folded)) > longestName {
			continue
		}
		d := distance(wanted, []rune(folded))
		if len(wanted) > 2 && (strings.HasSuffix(folded, "."+string(wanted)) || strings.HasPrefix(folded, string(wanted))) {
			d = min(d, 2, most) // A path was left out, or the name was cut short.
		}
		if d < least {
			least, nearest = d, nil
		}
		if d == least {
			nearest = append(nearest, known)
		}
	}
	if nearest == nil {
		return ErrUnlike
	}
	slices.Sort(nearest)
	return fmt.Errorf("did you mean %s?", quotedList(nearest[:min(len(nearest), 4)]))
}

// distance counts the insertions, deletions, changes and swaps of neighbours that turn a into b.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			if row[j+1] = 1 + min(old[j], old[j+1], row[j]); a[i] == b[j] {
				row[j+1] = old[j]
			} else if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}

func quotedList(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = strconv.Quote(name)
	}
	return strings.Join(quoted, " or ")
}
