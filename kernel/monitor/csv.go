package monitor

import (
	"reflect"
	"strconv"
	"strings"

	"github.com/fmugen/fmugen/kernel"
)

// csv has a column for each signal, which repeats its last sample.
type csv struct {
	signals []kernel.Probed
	cells   [][]byte
	current bool // The cells are those of the last row.
}

func newCSV(signals []kernel.Probed) *csv {
	return &csv{signals: signals, cells: make([][]byte, len(signals))}
}

func (c *csv) header(dst []byte) []byte {
	dst = append(dst, `"time"`...)
	for _, signal := range c.signals {
		dst = appendText(append(dst, ','), signal.Paths[0])
	}
	return append(dst, '\n')
}

// appendText quotes a cell, and keeps a spreadsheet from taking it for a formula.
func appendText(dst []byte, text string) []byte {
	dst = append(dst, '"')
	if trimmed := strings.TrimLeft(text, " \t\r\n"); trimmed != "" && strings.IndexByte("=+-@", trimmed[0]) >= 0 {
		dst = append(dst, '\'')
	}
	return append(append(dst, strings.ReplaceAll(strings.ToValidUTF8(text, "\uFFFD"), `"`, `""`)...), '"')
}

func (c *csv) row(dst []byte, row *kernel.Row, _ bool) []byte {
	for i := 0; !c.current && i < len(c.cells); i++ {
		c.cells[i] = appendCell(c.cells[i][:0], c.signals[i].Kind, &row.Samples[i])
	}
	for _, i := range row.Sampled {
		c.cells[i] = appendCell(c.cells[i][:0], c.signals[i].Kind, &row.Samples[i])
	}
	c.current = true
	dst = strconv.AppendFloat(dst, float64(row.Time.Seconds()), 'g', -1, 64)
	for _, cell := range c.cells {
		dst = append(append(dst, ','), cell...)
	}
	return append(dst, '\n')
}

func appendCell(dst []byte, kind reflect.Kind, s *kernel.Sample) []byte {
	switch {
	case !s.Known:
		return dst
	case kind == reflect.String:
		return appendText(dst, s.Text)
	case kind == reflect.Float64 || kind == reflect.Float32:
		return appendReal(dst, kind, s)
	case kind >= reflect.Int && kind <= reflect.Int64:
		return strconv.AppendInt(dst, int64(s.Bits), 10)
	}
	return strconv.AppendUint(dst, s.Bits, 10)
}

func (c *csv) forget() { c.current = false }
