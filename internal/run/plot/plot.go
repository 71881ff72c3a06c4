// Package plot draws the rows of a run as PNG, SVG or an HTML page, in memory that does not grow with their number.
package plot

import (
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"unicode"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/internal/run/result"
	"github.com/fmugen/fmugen/internal/run/variable"
)

const (
	maxPanels     = 32
	maxLines      = 10      // In one panel; each has a colour.
	pointsInAll   = 1 << 19 // They are shared among the lines.
	pointsPerLine = 1 << 14 // At least. It gives 1,024 columns or more.
)

var colours = [maxLines]string{"#1f77b4", "#d95f02", "#1b9e77", "#d62728", "#7570b3", "#8c564b", "#e7298a", "#666666", "#a6a61d", "#17becf"}

// A Plot has a panel for each variable, above a common axis of time.
type Plot struct {
	title       string
	panels      []*panel
	start, stop float64
	rows        int
}

type panel struct {
	title  string
	column result.Column
	offset int // Of its first value in a row's words.
	lines  []*line
}

// CheckName says whether the name of a file tells a format.
func CheckName(path string) error {
	switch format(path) {
	case "png", "svg", "html", "htm":
		return nil
	}
	return fmt.Errorf("the name of the plot, %s, must end in .png, .svg or .html", path)
}

func format(path string) string { return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")) }

// New returns an empty plot of the numeric columns, and notes on those that do not fit.
func New(header result.Header) (p *Plot, notes []string) {
	p = &Plot{title: printable(header.Model), start: header.Start, stop: header.Start}
	var lines []*line
	offset, numeric := 0, 0
	for _, c := range header.Columns {
		if variable.IsText(c.Type) {
			continue
		}
		if numeric++; numeric <= maxPanels {
			p.panels = append(p.panels, newPanel(c, offset))
			lines = append(lines, p.panels[numeric-1].lines...)
			if c.Count > maxLines {
				notes = append(notes, fmt.Sprintf("the plot shows %d of the %d elements of %s; choose others with --record", maxLines, c.Count, c.Name))
			}
		}
		offset += c.Count
	}
	if numeric > maxPanels {
		notes = append(notes, fmt.Sprintf("the plot shows the first %d of %d variables; choose others with --record", maxPanels, numeric))
	}
	if numeric == 0 {
		notes = append(notes, "the plot is empty, since no variable that is recorded is a number")
	}
	for _, l := range lines {
		l.limit = max(pointsPerLine, min(pointsInAll/len(lines), pointsInAll/4))
	}
	return p, notes
}

func newPanel(c result.Column, offset int) *panel {
	p := &panel{title: printable(c.Name), column: c, offset: offset}
	if c.Unit != "" {
		p.title += " [" + printable(c.Unit) + "]"
	}
	for element := range min(c.Count, maxLines) {
		indices := make([]string, len(c.Shape))
		for i := len(c.Shape) - 1; i >= 0; i-- {
			indices[i], element = strconv.Itoa(element%c.Shape[i]+1), element/c.Shape[i]
		}
		l := &line{}
		if len(indices) > 0 {
			l.name = "[" + strings.Join(indices, ",") + "]"
		}
		p.lines = append(p.lines, l)
	}
	return p
}

// printable drops what XML cannot hold or a title cannot show.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, text)
}

// Add takes in a row.
func (p *Plot) Add(row *result.Row) {
	p.stop = row.Time
	p.rows++
	for _, panel := range p.panels {
		for i, l := range panel.lines {
			l.add(row.Time, number(panel.column.Type, row.Words[panel.offset+i]))
		}
	}
}

func number(t fmi.Type, word uint64) float64 {
	switch {
	case variable.IsFloat(t):
		return math.Float64frombits(word)
	case variable.IsUnsigned(t):
		return float64(word)
	}
	return float64(int64(word))
}

// Write draws the plot in the format that the file's name tells.
func (p *Plot) Write(to io.Writer, path string) error {
	if f := format(path); f == "png" || f == "svg" {
		return p.writePicture(to, f)
	}
	return p.writePage(to)
}
