package kernel

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"
)

// matchesPath reports whether the pattern matches the path, or a module or an array that the path lies in.
// Brackets are plain characters, since paths have them.
func matchesPath(pattern, path string) bool {
	p, n, afterStar, resume := 0, 0, -1, 0
	for n < len(path) {
		switch {
		case p == len(pattern) && p > 0 && (path[n] == '.' || path[n] == '['):
			return true
		case p < len(pattern) && pattern[p] == '*':
			p++
			afterStar, resume = p, n
		case p < len(pattern) && pattern[p] == '?':
			_, size := utf8.DecodeRuneInString(path[n:])
			p, n = p+1, n+size
		case p < len(pattern) && pattern[p] == path[n]:
			p, n = p+1, n+1
		case afterStar >= 0:
			_, size := utf8.DecodeRuneInString(path[resume:])
			resume += size
			p, n = afterStar, resume
		default:
			return false
		}
	}
	return strings.Trim(pattern[p:], "*") == ""
}

// nearestPaths returns the few paths that share the most pairs of letters with the pattern.
func nearestPaths(pattern string, paths []string) []string {
	pattern = strings.ToLower(pattern)
	likeness := make(map[string]float64, len(paths))
	for _, path := range paths {
		shared, lower := 0, strings.ToLower(path)
		for i := 0; i < len(pattern); i++ {
			if strings.Contains(lower+"$", (pattern + "$")[i:i+2]) {
				shared++
			}
		}
		likeness[path] = float64(shared) / float64(len(pattern)+len(path))
	}
	paths = slices.Clone(paths)
	slices.SortStableFunc(paths, func(a, b string) int { return cmp.Compare(likeness[b], likeness[a]) })
	return paths[:min(len(paths), 5)]
}
