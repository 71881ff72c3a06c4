package monitor

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

// vcd is the value change dump of IEEE 1364, with GTKWave's type for strings.
type vcd struct {
	signals []kernel.Probed
	codes   []string
	origin  kernel.Time // VCD has no negative times.
	scale   int         // A unit of time is 1000^scale femtoseconds.
	// A unit has so many femtoseconds, and a second so many units.
	femtoseconds, perSecond int64
}

var scaleNames = [...]string{"fs", "ps", "ns", "us", "ms", "s"}

func newVCD(signals []kernel.Probed, start kernel.Time, resolution unit.Time) (*vcd, error) {
	if resolution = cmp.Or(resolution, 1e-12); !(resolution > 0 && resolution <= 1) {
		return nil, fmt.Errorf("the trace's resolution is %g s; give one from 1e-15 to 1", float64(resolution))
	}
	v := &vcd{signals: signals, femtoseconds: 1, perSecond: 1e15}
	for ; float64(v.femtoseconds)*1.001e-15 < float64(resolution); v.scale++ {
		v.femtoseconds, v.perSecond = v.femtoseconds*1000, v.perSecond/1000
	}
	if start.Before(kernel.Time{}) {
		v.origin = start
	}
	for i := range signals {
		v.codes = append(v.codes, codeOf(i))
	}
	return v, nil
}

// codeOf uses only letters, since # and $ start other things and trip some readers.
func codeOf(n int) string {
	const letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
	if n < len(letters) {
		return letters[n : n+1]
	}
	return codeOf(n/len(letters)-1) + codeOf(n%len(letters))
}

type declaration struct {
	parts  []string // the scopes, then the name
	signal int
}

func (v *vcd) header(dst []byte) []byte {
	dst = fmt.Appendf(dst, "$version fmugen $end\n$timescale 1 %s $end\n", scaleNames[v.scale])
	if v.origin != (kernel.Time{}) {
		dst = fmt.Appendf(dst, "$comment Time 0 is %v. $end\n", v.origin)
	}
	var declarations []declaration
	for i, signal := range v.signals {
		for _, path := range signal.Paths {
			declarations = append(declarations, declaration{append([]string{"model"}, splitPath(path)...), i})
		}
	}
	scopesOf := func(d declaration) []string { return d.parts[:len(d.parts)-1] }
	slices.SortStableFunc(declarations, func(a, b declaration) int { return slices.Compare(scopesOf(a), scopesOf(b)) })
	var open []string
	for _, d := range declarations {
		scopes := scopesOf(d)
		for ; len(open) > len(scopes) || !slices.Equal(open, scopes[:len(open)]); open = open[:len(open)-1] {
			dst = append(dst, "$upscope $end\n"...)
		}
		for _, scope := range scopes[len(open):] {
			dst = fmt.Appendf(dst, "$scope module %s $end\n", identifier(scope))
		}
		open = scopes
		dst = fmt.Appendf(dst, "$var %s %s %s $end\n", typeOf(v.signals[d.signal].Kind), v.codes[d.signal], identifier(d.parts[len(scopes)]))
	}
	return append(dst, strings.Repeat("$upscope $end\n", len(open))+"$enddefinitions $end\n"...)
}

// splitPath splits at the dots that are not within parentheses, as that of v(x1.out) is.
func splitPath(path string) (parts []string) {
	depth, start := 0, 0
	for i, c := range path {
		switch {
		case c == '(':
			depth++
		case c == ')':
			depth--
		case c == '.' && depth == 0 && i > start && i+1 < len(path):
			parts, start = append(parts, path[start:i]), i+1
		}
	}
	return append(parts, path[start:])
}

// identifier escapes a name as Verilog does, unless it is a plain word.
func identifier(name string) string {
	for i, c := range name {
		if c != '_' && (c|0x20 < 'a' || c|0x20 > 'z') && (i == 0 || c < '0' || c > '9') {
			return string(appendEscaped([]byte{'\\'}, name))
		}
	}
	return name
}

// appendEscaped writes in octal each byte that could end a word or start a keyword.
func appendEscaped(dst []byte, text string) []byte {
	for i := range len(text) {
		if c := text[i]; c <= ' ' || c > '~' || c == '\\' || c == '$' {
			dst = append(dst, '\\', '0'+c>>6, '0'+c>>3&7, '0'+c&7)
		} else {
			dst = append(dst, c)
		}
	}
	return dst
}

func widthOf(kind reflect.Kind) int {
	switch kind {
	case reflect.Int8, reflect.Uint8:
		return 8
	case reflect.Int16, reflect.Uint16:
		return 16
	case reflect.Int32, reflect.Uint32:
		return 32
	}
	return 64
}

func typeOf(kind reflect.Kind) string {
	switch {
	case kind == reflect.Bool:
		return "wire 1"
	case kind == reflect.String:
		return "string 1"
	case kind == reflect.Float32 || kind == reflect.Float64:
		return "real 64"
	case kind <= reflect.Int64:
		return "integer " + strconv.Itoa(widthOf(kind))
	}
	return "reg " + strconv.Itoa(widthOf(kind))
}

func (v *vcd) row(dst []byte, row *kernel.Row, repeated bool) []byte {
	if !repeated {
		dst = v.appendTime(dst, row.Time)
	}
	for _, i := range row.Sampled {
		if kind, s := v.signals[i].Kind, &row.Samples[i]; kind == reflect.Float64 && s.Known && len(v.codes[i]) == 1 { // The usual case, with fewer calls.
			dst = append(appendFloat(append(dst, 'r'), math.Float64frombits(s.Bits)), ' ', v.codes[i][0], '\n')
		} else {
			dst = append(append(appendValue(dst, kind, s), v.codes[i]...), '\n')
		}
	}
	return dst
}

func appendValue(dst []byte, kind reflect.Kind, s *kernel.Sample) []byte {
	switch isFloat := kind == reflect.Float64 || kind == reflect.Float32; {
	case isFloat && s.Known:
		dst = appendReal(append(dst, 'r'), kind, s)
	case isFloat:
		dst = append(dst, "rNaN"...)
	case kind == reflect.Bool && s.Known:
		return append(dst, '0'+byte(s.Bits))
	case kind == reflect.Bool:
		return append(dst, 'x')
	case kind == reflect.String && s.Known:
		dst = appendEscaped(append(dst, 's'), s.Text)
	case kind == reflect.String:
		dst = append(dst, "sx"...)
	case s.Known:
		dst = strconv.AppendUint(append(dst, 'b'), s.Bits&(math.MaxUint64>>(64-widthOf(kind))), 2)
	default:
		dst = append(dst, "bx"...)
	}
	return append(dst, ' ')
}

// appendTime rounds to the nearest unit.
func (v *vcd) appendTime(dst []byte, at kernel.Time) []byte {
	if v.origin != (kernel.Time{}) {
		at = at.Sub(v.origin)
	}
	seconds, femtoseconds := at.Split()
	units := (femtoseconds + v.femtoseconds/2) / v.femtoseconds
	if dst = append(dst, '#'); seconds < 9000 {
		return append(appendWhole(dst, uint64(seconds*v.perSecond+units)), '\n')
	}
	// The count may not fit into an integer, so its digits are written in two parts.
	dst = strconv.AppendInt(dst, seconds+units/v.perSecond, 10)
	one := len(dst)
	return append(slices.Delete(strconv.AppendInt(dst, v.perSecond+units%v.perSecond, 10), one, one+1), '\n')
}

func (*vcd) forget() {}
