package variable

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// converted matches words that spreadsheets turn into truth values or dates.
var converted = regexp.MustCompile(`(?i)^((true|false|wahr|falsch|vrai|faux)\s*$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/. ]*\d)`)

// Guard puts an apostrophe before a text that a spreadsheet could take for a formula, a number, a date or a truth value.
func Guard(text string) string {
	if needsGuard(text) {
		return "'" + text
	}
	return text
}

// Unguard undoes [Guard].
func Unguard(text string) string {
	if rest, guarded := strings.CutPrefix(text, "'"); guarded && needsGuard(rest) {
		return rest
	}
	return text
}

func needsGuard(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	return text != "" && first != '_' && (!unicode.IsLetter(first) || converted.MatchString(text))
}
