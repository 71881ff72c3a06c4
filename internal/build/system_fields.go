package build

import (
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/ssp"
)

// These keep the generated code to a size that compiles in seconds.
const (
	maxSystemVariables = 5000
	maxSystemStarts    = 20_000
)

type systemField struct{ Name, Type, Tag, Comment string }

func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, text)
}

// declare gives each of the system's variables a field, and a name that no other has.
func (p *systemPackage) declare(w *workspace, s *ssp.System) error {
	taken := map[string]bool{"time": true, "master.step": true, "master.tolerance": true}
	for i := range s.Variables {
		v := &s.Variables[i]
		// A component's own switches for monitoring keep their values, as does a parameter that is NaN, which a model may not have.
		if strings.Contains(v.Name, ".fmugen.") || v.Type != fmi.String && slices.ContainsFunc(v.Start, func(text string) bool { return strings.EqualFold(text, "NaN") }) {
			continue
		}
		name := printable(v.Name)
		if strings.HasPrefix(name, "fmugen.") {
			name = "_" + name
		}
		for taken[name] || v.Dimensions != nil && strings.HasSuffix(name, "]") {
			name += "_"
		}
		if name != v.Name {
			w.notes = append(w.notes, fmt.Sprintf("%s: the variable %q is called %s, since its name is taken or not allowed", w.source, v.Name, name))
		}
		v.Name, taken[name] = name, true
		p.addField(v)
		if v.Definition.Factor != 0 {
			w.units = append(w.units, v.Definition)
		}
		v.Description = ""
	}
	if len(p.Fields) > maxSystemVariables || len(p.Starts) > maxSystemStarts {
		return fmt.Errorf("%s has %d variables with %d start values, and an FMU from a system may have %d with %d",
			w.source, len(p.Fields), len(p.Starts), maxSystemVariables, maxSystemStarts)
	}
	return nil
}

// defineUnits gives units the meaning that they have in the system, since a tag carries only their names.
func (w *workspace) defineUnits(d *fmi.Description) {
	for i, u := range d.Units {
		k := slices.IndexFunc(w.units, func(own fmi.Unit) bool { return own.Name == u.Name })
		// An exporter that writes an empty BaseUnit does not mean to redefine a known name.
		if k >= 0 && (u.Factor == 0 || w.units[k].Exponents != fmi.Exponents{}) {
			d.Units[i] = w.units[k]
		}
	}
}

func (p *systemPackage) addField(v *ssp.Variable) {
	f := systemField{Name: fmt.Sprint("V", len(p.Fields)), Type: p.goType(v), Comment: printable(v.Description)}
	isFloat := v.Type == fmi.Float32 || v.Type == fmi.Float64
	for element, text := range v.Start {
		statement := "s.%s%s.Init(%s)"
		if v.Causality == "parameter" {
			statement = "s.%s%s = %s"
		}
		if value := literal(v.Type, text); value != "" {
			p.Starts = append(p.Starts, fmt.Sprintf(statement, f.Name, indices(v.Dimensions, element), value))
		}
	}
	words := []string{"'" + strings.ReplaceAll(v.Name, "'", "''") + "'", v.Causality}
	switch {
	case v.Causality == "parameter" && v.Variability == "tunable":
		words[1] = "tunable"
	case v.Causality == "input":
		f.Type = "fmu.In[" + f.Type + "]"
	case v.Causality != "parameter":
		f.Type = "fmu.Out[" + f.Type + "]"
	}
	if isFloat && v.Variability == "discrete" {
		words = append(words, "discrete")
	}
	if isFloat && v.Unit != "" && v.Unit == strings.TrimSpace(printable(v.Unit)) && !strings.ContainsAny(v.Unit, ",'") {
		words = append(words, "unit="+v.Unit)
	}
	for _, d := range slices.Backward(v.Dimensions) {
		f.Type = fmt.Sprintf("[%d]%s", d.Length, f.Type)
	}
	f.Tag = fmt.Sprintf("fmi:%q", strings.Join(words, ","))
	p.Fields = append(p.Fields, f)
}

func (p *systemPackage) goType(v *ssp.Variable) string {
	if name, found := map[fmi.Type]string{fmi.Boolean: "bool", fmi.Binary: "kernel.Binary", fmi.Clock: "kernel.Ticks"}[v.Type]; found {
		return name
	} else if v.Type != fmi.Enumeration {
		return strings.ToLower(v.Type.String())
	}
	items := map[int64]string{}
	for _, item := range v.Items {
		items[item.Value] = printable(item.Name)
	}
	isNoItem := func(text string) bool {
		n, err := strconv.ParseInt(text, 10, 64)
		_, found := items[n]
		return err != nil || !found
	}
	if len(items) == 0 || slices.ContainsFunc(v.Start, isNoItem) || v.Start == nil && (v.Causality == "input" || v.Causality == "parameter") {
		return "int64"
	}
	code := fmt.Sprintf("%#v", items)
	if !slices.Contains(p.Enumerations, code) {
		p.Enumerations = append(p.Enumerations, code)
	}
	return fmt.Sprint("Enumeration", slices.Index(p.Enumerations, code))
}

// indices returns the place of an element in nested arrays, as in [1][0].
func indices(dimensions []fmi.Dimension, element int) (code string) {
	for _, d := range slices.Backward(dimensions) {
		code, element = fmt.Sprintf("[%d]%s", element%int(d.Length), code), element/int(d.Length)
	}
	return code
}

// literal returns a start value as Go code, which never holds the text itself. It is empty for zero and for a faulty value.
func literal(t fmi.Type, text string) string {
	trimmed := strings.TrimSpace(text)
	switch bits := 8 << ((t - fmi.Int8) / 2 % 4); t {
	case fmi.String:
		return strconv.Quote(text)
	case fmi.Binary:
		data, _ := hex.DecodeString(trimmed)
		return strconv.Quote(string(data))
	case fmi.Boolean:
		if truth, _ := strconv.ParseBool(trimmed); truth {
			return "true"
		}
	case fmi.Float32, fmi.Float64:
		if x, _ := strconv.ParseFloat(trimmed, 64); math.Float64bits(x) != 0 {
			return fmt.Sprintf("%s(float(%#x))", strings.ToLower(t.String()), math.Float64bits(x))
		}
	case fmi.UInt8, fmi.UInt16, fmi.UInt32, fmi.UInt64:
		if n, err := strconv.ParseUint(trimmed, 10, bits); err == nil && n != 0 {
			return fmt.Sprint(n)
		}
	case fmi.Enumeration:
		bits = 64
		fallthrough
	case fmi.Int8, fmi.Int16, fmi.Int32, fmi.Int64:
		if n, err := strconv.ParseInt(trimmed, 10, bits); err == nil && n != 0 {
			return fmt.Sprint(n)
		}
	}
	return ""
}
