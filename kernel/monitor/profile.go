package monitor

import (
	"fmt"
	"maps"
	"slices"

	"github.com/fmugen/fmugen/kernel"
)

// AppendProfile appends the result of [kernel.Sim.Activity] as CSV. Each cluster has a row,
// in which the counts that its solver does not keep are empty.
func AppendProfile(dst []byte, activity []kernel.Activity) []byte {
	all := map[string]int64{}
	for _, a := range activity {
		maps.Copy(all, a.Counts)
	}
	names := slices.Sorted(maps.Keys(all))
	dst = append(dst, `"cluster","moc","seconds"`...)
	for _, name := range names {
		dst = appendText(append(dst, ','), name)
	}
	for _, a := range activity {
		dst = appendText(append(dst, '\n'), a.Path)
		dst = fmt.Appendf(appendText(append(dst, ','), a.MoC), ",%.6f", a.Time.Seconds())
		for _, name := range names {
			dst = append(dst, ',')
			if count, kept := a.Counts[name]; kept {
				dst = fmt.Append(dst, count)
			}
		}
	}
	return append(dst, '\n')
}
