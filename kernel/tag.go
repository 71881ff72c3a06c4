package kernel

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// tag is a parsed struct tag: `fmi:"name,role,key=value"`.
type tag struct {
	name                        string
	role                        Role // zero if the tag gives none
	tunable, discrete, terminal bool
	unit                        string
	min, max, nominal           float64
	attributes                  map[string]string
}

var roleWords = map[string]Role{
	"parameter": Parameter, "calculated": Calculated, "structural": Structural,
	"input": Input, "output": Output, "local": Local,
}

var attributeKeys = []string{
	"unit", "display", "min", "max", "nominal", "size", "when", "alias",
	"clock", "interval", "shift", "changing", "countdown",
}

// parseTag also returns a usable tag with an error, so that elaboration can go on.
func parseTag(text, fieldName string) (*tag, error) {
	name, words := splitTag(text)
	t := &tag{name: name, min: math.Inf(-1), max: math.Inf(1), attributes: map[string]string{}}
	if t.name == "" {
		t.name = snakeCase(fieldName)
	}
	if strings.ContainsFunc(t.name, unicode.IsControl) {
		return t, fmt.Errorf("the name %q holds a control character; remove it", t.name)
	}
	if key, _, hasValue := strings.Cut(text, "="); hasValue && slices.Contains(attributeKeys, key) {
		t.name = snakeCase(fieldName)
		return t, fmt.Errorf("the tag begins with %s= where the name belongs; put a comma before it", key)
	}
	for _, word := range words {
		if err := t.add(strings.TrimSpace(word)); err != nil {
			return t, err
		}
	}
	if t.tunable && t.role == 0 {
		t.role = Parameter
	}
	switch {
	case t.tunable && t.role != Parameter && t.role != Structural:
		return t, fmt.Errorf("only a parameter can be tunable; remove one of the two words")
	case t.min > t.max:
		return t, fmt.Errorf("min is above max; exchange them")
	}
	return t, nil
}

// splitTag lets a name in single quotes hold commas. A quote inside it is doubled.
func splitTag(text string) (name string, words []string) {
	quoted, isQuoted := strings.CutPrefix(text, "'")
	for i := 0; isQuoted && i < len(quoted); i++ {
		if strings.HasPrefix(quoted[i:], "''") {
			i++
		} else if rest := quoted[i:]; rest == "'" || strings.HasPrefix(rest, "',") {
			return strings.ReplaceAll(quoted[:i], "''", "'"), strings.Split(rest, ",")[1:]
		}
	}
	words = strings.Split(text, ",")
	return words[0], words[1:]
}

func (t *tag) add(word string) error {
	key, value, hasValue := strings.Cut(word, "=")
	flag := map[string]*bool{"tunable": &t.tunable, "discrete": &t.discrete, "terminal": &t.terminal}[word]
	switch {
	case flag != nil:
		*flag = true
	case roleWords[word] != 0 && t.role != 0:
		return fmt.Errorf("the tag gives two roles; remove %q or the other", word)
	case roleWords[word] != 0:
		t.role = roleWords[word]
	case !hasValue || value == "" || !slices.Contains(attributeKeys, key):
		return fmt.Errorf("the tag has the unknown word %q; after the name may come parameter, tunable, calculated, "+
			"structural, input, output, local, discrete, terminal, and KEY=VALUE for %s", word, strings.Join(attributeKeys, ", "))
	case t.attributes[key] != "":
		return fmt.Errorf("the tag gives %s= twice; keep one", key)
	default:
		return t.setAttribute(key, value)
	}
	return nil
}

func (t *tag) setAttribute(key, value string) error {
	if number := map[string]*float64{"min": &t.min, "max": &t.max, "nominal": &t.nominal}[key]; number != nil {
		parsed, err := strconv.ParseFloat(value, 64)
		if err != nil || math.IsNaN(parsed) || math.IsInf(parsed, 0) {
			return fmt.Errorf("%s=%s is not a number; write it like 0.5 or 1e-3", key, value)
		}
		if key == "nominal" && parsed <= 0 {
			return fmt.Errorf("nominal=%s is not above zero; give the value's typical magnitude", value)
		}
		*number = parsed
	}
	if key == "unit" {
		t.unit = value
	}
	t.attributes[key] = value
	return nil
}

// snakeCase turns VMin into v_min, ADCCode into adc_code and X0 into x0.
func snakeCase(name string) string {
	runes := []rune(name)
	var b strings.Builder
	for i, r := range runes {
		if i > 0 && unicode.IsUpper(r) && runes[i-1] != '_' &&
			(!unicode.IsUpper(runes[i-1]) || i+1 < len(runes) && unicode.IsLower(runes[i+1])) {
			b.WriteByte('_')
		}
		b.WriteRune(unicode.ToLower(r))
	}
	return b.String()
}
