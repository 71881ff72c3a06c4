package variable

import (
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/fmugen/fmugen/fmi"
)

// Values holds the values of some variables, in two lists that each keep the variables' order.
type Values struct {
	Words []uint64 // The bits of a float64, of an int64 or of a uint64.
	Texts []string // Strings, and the bytes of binaries.
}

var truths = map[string]uint64{
	"1": 1, "true": 1, "yes": 1, "on": 1, "y": 1, "wahr": 1, "vrai": 1, "verdadero": 1, "1.0": 1,
	"0": 0, "false": 0, "no": 0, "off": 0, "n": 0, "falsch": 0, "faux": 0, "falso": 0, "0.0": 0,
}

// Parse appends one value of the variable. A float may have a unit, as in "10ms" or "20 degC".
func (c *Catalog) Parse(to *Values, v *fmi.Variable, text string) error {
	switch v.Type {
	case fmi.String:
		if strings.Contains(text, "\x00") {
			return fmt.Errorf("%q holds a zero byte, which a String cannot", text)
		}
		to.Texts = append(to.Texts, text)
		return nil
	case fmi.Binary:
		data, err := hex.DecodeString(strings.TrimPrefix(strings.TrimSpace(text), "0x"))
		if err != nil {
			return fmt.Errorf("%q is not pairs of hexadecimal digits", text)
		}
		to.Texts = append(to.Texts, string(data))
		return nil
	}
	word, err := c.parseWord(v, strings.TrimSpace(text))
	to.Words = append(to.Words, word)
	return err
}

// Split returns the texts of a target's values. Those of an array stand between blanks.
func (c *Catalog) Split(t Target, text string) ([]string, error) {
	if t.Dimensions == nil || t.Element != Whole {
		return []string{text}, nil
	}
	texts := strings.Fields(text)
	if len(texts) != c.Count(t) {
		return nil, fmt.Errorf("%s needs %d values with blanks between them, but has %d", t.Label, c.Count(t), len(texts))
	}
	return texts, nil
}

func (c *Catalog) parseWord(v *fmi.Variable, text string) (uint64, error) {
	switch v.Type {
	case fmi.Float32, fmi.Float64:
		x, err := c.parseFloat(text, v)
		if v.Type == fmi.Float32 && !math.IsInf(x, 0) && math.IsInf(float64(float32(x)), 0) {
			return 0, fmt.Errorf("%s is out of the range of Float32", text)
		}
		return math.Float64bits(x), err
	case fmi.Boolean, fmi.Clock:
		if truth, known := truths[strings.ToLower(text)]; known {
			return truth, nil
		}
		if x, err := strconv.ParseFloat(text, 64); err == nil && (x == 0 || x == 1) {
			return uint64(x), nil
		}
		return 0, fmt.Errorf("%q is not true, false, 1 or 0", text)
	case fmi.Enumeration:
		return c.parseItem(v, text)
	}
	return parseInteger(v.Type, text)
}

func (c *Catalog) parseItem(v *fmi.Variable, text string) (uint64, error) {
	number, err := parseInteger(fmi.Int64, text)
	var names []string
	for _, enumeration := range c.Enumerations {
		if enumeration.Name != v.DeclaredType {
			continue
		}
		for _, equal := range []func(fmi.Item) bool{
			func(item fmi.Item) bool { return err == nil && item.Value == int64(number) },
			func(item fmi.Item) bool { return item.Name == text },
			func(item fmi.Item) bool { return strings.EqualFold(item.Name, text) },
		} {
			for _, item := range enumeration.Items {
				if equal(item) {
					return uint64(item.Value), nil
				}
			}
		}
		for _, item := range enumeration.Items {
			names = append(names, fmt.Sprintf("%s (%d)", item.Name, item.Value))
		}
	}
	if names == nil {
		return number, err
	}
	return 0, fmt.Errorf("%q is none of %s", text, strings.Join(names, ", "))
}

var (
	widths = map[fmi.Type]int{fmi.Int8: 8, fmi.UInt8: 8, fmi.Int16: 16, fmi.UInt16: 16, fmi.Int32: 32, fmi.UInt32: 32, fmi.Int64: 64, fmi.UInt64: 64}
	// A leading zero does not mean octal, and the exponent is kept small.
	wholeNumber = regexp.MustCompile(`^[-+]?(0[xX][[:xdigit:]]{1,40}|0[bB][01]{1,80}|\d{1,40}(\.\d{0,40})?([eE][-+]?\d{1,3})?)$`)
)

func parseInteger(t fmi.Type, text string) (uint64, error) {
	if n, err := strconv.ParseUint(text, 10, widths[t]-1); err == nil {
		return n, nil
	}
	var exact big.Rat
	if wholeNumber.MatchString(text) {
		if _, valid := exact.SetString(text); valid && exact.IsInt() {
			digits := exact.Num().String()
			n, err := strconv.ParseUint(digits, 10, widths[t])
			if !IsUnsigned(t) {
				var signed int64
				signed, err = strconv.ParseInt(digits, 10, widths[t])
				n = uint64(signed)
			}
			if err != nil {
				return 0, fmt.Errorf("%s is out of the range of %v", text, t)
			}
			return n, nil
		}
	}
	return 0, fmt.Errorf("%q is not a whole number", text)
}
