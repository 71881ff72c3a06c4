package input

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

// A notation is what a file's numbers tell about its decimal mark.
type notation struct {
	point, comma bool // A number can only be read with this decimal mark.
	grouped      bool // A number marks its thousands.
	separator    byte
}

var (
	// In 1.234 and 1,234 the mark may be the decimal mark or one of thousands.
	twoFaced      = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	pointDecimals = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((,\d{3})+|([ '’\x{a0}\x{202f}]\d{3})+)(\.\d*)?$`)
	commaDecimals = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((\.\d{3})+|([ '’\x{a0}\x{202f}]\d{3})+)(,\d*)?$`)
	exponent      = regexp.MustCompile(`^[eE][-+−–]?\d+`)
	groupMarks    = strings.NewReplacer(" ", "", "'", "", "’", "", "\u00a0", "", "\u202f", "")
)

// classify returns a number's decimal mark, which is 0 if it has none and '?' if it alone does not tell.
func classify(text string) (mark byte, grouped bool) {
	last := strings.LastIndexAny(text, ".,")
	if last >= 0 {
		mark = text[last]
	}
	if strings.Count(text, ".")+strings.Count(text, ",") < 2 && !strings.ContainsAny(text, " '’\u00a0\u202f") {
		if last == len(text)-4 && twoFaced.MatchString(text) {
			return '?', false
		}
		return mark, false
	}
	switch point, comma := pointDecimals.MatchString(text), commaDecimals.MatchString(text); {
	case point && comma:
		return 0, true
	case point:
		return '.', true
	case comma:
		return ',', true
	}
	return mark, false
}

// cutNumber parts a number from a unit or a name, whose marks and blanks say nothing about the number.
func cutNumber(text string) (number, rest string) {
	end := strings.IndexFunc(text, func(r rune) bool { return unicode.IsLetter(r) || r == '°' || r == '%' })
	if end < 0 {
		return withPlainMinus(text), ""
	}
	end += len(exponent.FindString(text[end:]))
	number = strings.TrimRightFunc(text[:end], isBlank)
	return withPlainMinus(number), text[len(number):]
}

func (n *notation) learn(text string) {
	text, _ = cutNumber(text)
	mark, grouped := classify(text)
	n.point, n.comma = n.point || mark == '.', n.comma || mark == ','
	n.grouped = n.grouped || grouped && strings.Count(text, ".")+strings.Count(text, ",") > 1
}

// plain returns a number with a decimal point and no marks of thousands.
func (n *notation) plain(text string) (string, error) {
	text, rest := cutNumber(text)
	mark, grouped := classify(text)
	if mark == '?' {
		own := text[len(text)-4]
		if mark = n.decimalMark(); mark != own && (mark == 0 || !n.grouped) {
			return "", fmt.Errorf("%s is ambiguous: write %s if the mark is for thousands, or %s0 if it is the decimal mark",
				text, strings.Replace(text, string(own), "", 1), text)
		}
		grouped = mark != own
	}
	if grouped {
		text = groupMarks.Replace(strings.ReplaceAll(text, map[byte]string{'.': ",", ',': "."}[mark], ""))
	}
	if mark == ',' && strings.Count(text, ",") == 1 {
		text = strings.Replace(text, ",", ".", 1)
	}
	return text + rest, nil
}

// decimalMark is 0 if the file does not tell.
func (n *notation) decimalMark() byte {
	switch {
	case n.point && n.comma:
		return 0
	case n.comma, !n.point && n.separator == ';':
		return ','
	}
	return '.'
}

func withPlainMinus(text string) string {
	for _, dash := range []string{"−", "–"} {
		text = strings.ReplaceAll(text, dash, "-")
	}
	return text
}
