package expr

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// scales lists the longer suffix first. A is not atto, so that 1A is one ampere.
var scales = []struct {
	suffix   string
	exponent int
}{{"meg", 6}, {"t", 12}, {"g", 9}, {"k", 3}, {"m", -3}, {"u", -6}, {"µ", -6}, {"μ", -6}, {"n", -9}, {"p", -12}, {"f", -15}}

const digits = "0123456789"

func startsWithDigit(text string) bool { return text != "" && '0' <= text[0] && text[0] <= '9' }

// StartsWithNumber reports whether the text starts like 1, -1 or .5.
func StartsWithNumber(text string) bool {
	return startsWithDigit(strings.TrimPrefix(trimSign(text), "."))
}

func trimSign(text string) string {
	if text != "" && (text[0] == '+' || text[0] == '-') {
		return text[1:]
	}
	return text
}

// Number reads a lower-case number such as 4.7kohm from the start of the text.
func Number(text string) (value float64, rest string, err error) {
	rest = strings.TrimLeft(trimSign(text), digits)
	rest = strings.TrimLeft(strings.TrimPrefix(rest, "."), digits)
	mantissa, exponent := text[:len(text)-len(rest)], int64(0)
	if after, found := strings.CutPrefix(rest, "e"); found && startsWithDigit(trimSign(after)) {
		rest = strings.TrimLeft(trimSign(after), digits)
		exponent, _ = strconv.ParseInt(after[:len(after)-len(rest)], 10, 32) // It saturates.
	}
	tail, factor := rest, 1.0
	rest = strings.TrimLeftFunc(tail, unicode.IsLetter)
	if startsWithDigit(rest) {
		word := text[:len(text)-len(strings.TrimLeft(rest, digits))]
		return 0, "", fmt.Errorf("simulators disagree on what %s means; put the scale last, as in 4.7k", word)
	}
	if strings.HasPrefix(tail, "mil") {
		tail, factor = "u", 25.4
	}
	for _, scale := range scales {
		if strings.HasPrefix(tail, scale.suffix) {
			exponent += int64(scale.exponent)
			break
		}
	}
	// One conversion, so that 100n is exactly 1e-7.
	if value, err = strconv.ParseFloat(mantissa+"e"+strconv.FormatInt(exponent, 10), 64); err != nil {
		return 0, "", fmt.Errorf("%.40s is not a number that a float can hold", text[:len(text)-len(rest)])
	}
	return value * factor, rest, nil
}
