package variable

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// converted matches words that spreadsheets turn into truth values or dates.
var converted = regexp.MustCompile(`(?i)^((true|false|wahr|falsch|vrai|faux)\s*$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/. ]*\d)`)

// A spreadsheet that expects semicolons or tabs heeds no quote after a comma, so to it a cell may begin within a text.
var (
	innerFormula        = regexp.MustCompile(`([;\t\r\n])('*[ "]*[-+=@])`)
	guardedInnerFormula = regexp.MustCompile(`([;\t\r\n])'('*[ "]*[-+=@])`)
)

// Guard puts an apostrophe before a text that a spreadsheet could take for a formula, a number, a date or a truth value.
func Guard(text string) string {
	if strings.ContainsAny(text, ";\t\r\n") {
		text = innerFormula.ReplaceAllString(text, "$1'$2")
	}
	if needsGuard(text) {
		return "'" + text
	}
	return text
}

// Unguard undoes [Guard].
func Unguard(text string) string {
	if rest, guarded := strings.CutPrefix(text, "'"); guarded && needsGuard(rest) {
		text = rest
	}
	if strings.Contains(text, "'") {
		text = guardedInnerFormula.ReplaceAllString(text, "$1$2")
	}
	return text
}

func needsGuard(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	return text != "" && first != '_' && (!unicode.IsLetter(first) || converted.MatchString(text))
}
