// Package result describes the rows of a run, and writes them as CSV.
package result

import (
	"encoding/hex"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/internal/run/variable"
)

// A Header says what the rows of a run hold.
type Header struct {
	Model       string
	Start, Stop float64
	Columns     []Column
}

// A Column is a variable. In a row it has Count values.
type Column struct {
	Name, Unit string
	Type       fmi.Type
	Continuous bool
	Shape      []int
	Count      int
}

// A Row is the values of all columns at one time.
type Row struct {
	Time float64
	variable.Values
}

const bufferSize = 64 << 10

// CSV writes rows in the form that FMPy reads. It never writes a part of a row.
type CSV struct {
	to      io.Writer
	columns []format
	buffer  []byte
}

type format struct {
	Column
	unsigned bool
}

// NewCSV begins with the line of names.
func NewCSV(to io.Writer, columns []Column) *CSV {
	w := &CSV{to: to, buffer: []byte("time")}
	for _, c := range columns {
		w.columns = append(w.columns, format{c, variable.IsUnsigned(c.Type)})
		w.buffer = append(w.buffer, ',')
		if name := variable.Guard(withoutCommas(c.Name)); strings.ContainsAny(name, "\"; \t\r\n") {
			w.buffer = appendQuoted(w.buffer, name)
		} else {
			w.buffer = append(w.buffer, name...)
		}
	}
	w.buffer = append(w.buffer, '\n')
	return w
}

var indices = regexp.MustCompile(`\[[\d, ]+\]`)

// withoutCommas is for FMPy, which splits the header at every comma, quoted or not. A[1,2] becomes A[1][2].
func withoutCommas(name string) string {
	name = indices.ReplaceAllStringFunc(name, strings.NewReplacer(",", "][", " ", "").Replace)
	return strings.ReplaceAll(name, ",", ";")
}

// Write adds a row.
func (w *CSV) Write(row *Row) error {
	line, words, texts := appendFloat(w.buffer, row.Time, 64), row.Words, row.Texts
	for i := range w.columns {
		c := &w.columns[i]
		line = append(line, ',')
		if variable.IsText(c.Type) {
			line, texts = appendTexts(line, c.Type, texts[:c.Count]), texts[c.Count:]
			continue
		}
		for j, word := range words[:c.Count] {
			if j > 0 {
				line = append(line, ' ')
			}
			line = c.appendWord(line, word)
		}
		words = words[c.Count:]
	}
	if w.buffer = append(line, '\n'); len(w.buffer) >= bufferSize {
		return w.Flush()
	}
	return nil
}

// Flush writes the rows that wait.
func (w *CSV) Flush() (err error) {
	if len(w.buffer) > 0 {
		_, err = w.to.Write(w.buffer)
	}
	w.buffer = w.buffer[:0]
	return err
}

func (f *format) appendWord(line []byte, word uint64) []byte {
	switch {
	case f.Type == fmi.Float64:
		return appendFloat(line, math.Float64frombits(word), 64)
	case f.Type == fmi.Float32:
		return appendFloat(line, math.Float64frombits(word), 32)
	case f.unsigned:
		return strconv.AppendUint(line, word, 10)
	}
	return strconv.AppendInt(line, int64(word), 10)
}

// appendFloat writes the shortest digits that read back as the same number.
func appendFloat(line []byte, x float64, bits int) []byte {
	switch size := math.Abs(x); {
	case 1e-4 <= size && size < 1e16:
		return strconv.AppendFloat(line, x, 'f', -1, bits)
	case math.IsInf(x, 1): // To a spreadsheet, +Inf is a formula.
		return append(line, "Inf"...)
	}
	return strconv.AppendFloat(line, x, 'g', -1, bits)
}

func appendTexts(line []byte, t fmi.Type, texts []string) []byte {
	if t == fmi.Binary {
		digits := make([]string, len(texts))
		for i, text := range texts {
			digits[i] = hex.EncodeToString([]byte(text))
		}
		texts = digits
	}
	return appendQuoted(line, variable.Guard(strings.ToValidUTF8(strings.Join(texts, " "), "\uFFFD")))
}

func appendQuoted(line []byte, text string) []byte {
	return append(append(append(line, '"'), strings.ReplaceAll(text, `"`, `""`)...), '"')
}
