package variable

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/fmugen/fmugen/fmi"
)

// ParseStart reads a start value as people type it.
func (c *Catalog) ParseStart(t Target, text string) (values Values, err error) {
	takesStart := t.Start != nil || t.Initial == "exact" || t.Causality == "parameter" || t.Causality == "input"
	if !takesStart || t.Variability == "constant" || t.Initial == "calculated" || t.Type == fmi.Clock {
		return values, errors.New("the FMU gives this variable its value; only parameters, inputs and variables with a start value can be set")
	}
	if t.Dimensions != nil && t.Element == Whole && !IsText(t.Type) {
		text = strings.NewReplacer("[", " ", "]", " ", ",", " ", ";", " ").Replace(text)
	}
	texts, err := c.Split(t, text)
	for i := 0; err == nil && i < len(texts); i++ {
		err = c.Parse(&values, t.Variable, texts[i])
	}
	return values, err
}

// FormatWord writes a number as the XML does.
func FormatWord(t fmi.Type, word uint64) string {
	switch {
	case IsFloat(t):
		return strconv.FormatFloat(math.Float64frombits(word), 'g', -1, 64)
	case IsUnsigned(t):
		return strconv.FormatUint(word, 10)
	}
	return strconv.FormatInt(int64(word), 10)
}

// BeyondLimits returns a note if a value breaks the variable's minimum or maximum, which many FMUs do not check.
func BeyondLimits(t Target, values Values) string {
	for _, word := range values.Words {
		text := FormatWord(t.Type, word)
		x, _ := strconv.ParseFloat(text, 64)
		if low, err := strconv.ParseFloat(t.Min, 64); err == nil && x < low {
			return fmt.Sprintf("%s is set to %s, below its minimum of %s", t.Label, text, t.Min)
		}
		if high, err := strconv.ParseFloat(t.Max, 64); err == nil && x > high {
			return fmt.Sprintf("%s is set to %s, above its maximum of %s", t.Label, text, t.Max)
		}
	}
	return ""
}
