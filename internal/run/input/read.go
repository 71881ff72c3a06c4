// Package input reads the values of an FMU's inputs over time from CSV, as people and spreadsheets save it.
package input

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/internal/run/variable"
)

type parser struct {
	catalog     *variable.Catalog
	rows        rows
	firstValues int // The line of the first values below a possible header.
	headings    []heading
	timeColumn  int
	notation    notation
	guessed     bool // The encoding is a guess, and the user has not been told.
	table       *Table
	time, row   variable.Values // Those of the row being read.
	notes       []string
}

// Read checks a whole file. It returns the table, which must be closed, and notes on what it passed over or guessed.
func Read(from io.Reader, catalog *variable.Catalog) (*Table, []string, error) {
	var text spool
	defer text.close()
	guessed, err := decode(&text, from)
	if err != nil {
		return nil, nil, err
	}
	p := &parser{catalog: catalog, guessed: guessed, table: &Table{}}
	header, err := p.findHeader(&text)
	if err == nil {
		err = p.readHeader(header)
	}
	if err == nil {
		err = p.readBody()
	}
	if err != nil {
		p.table.Close()
		return nil, nil, err
	}
	return p.table, p.notes, nil
}

func (p *parser) readBody() error {
	below := p.rows
	first, err := p.next(&below, nil)
	if err != nil {
		return err
	}
	if taken, err := p.readUnits(first); err != nil {
		return err
	} else if taken {
		p.rows = below
	}
	p.notation.separator = p.rows.separator
	if err := p.eachRow(p.learnNotation); err != nil {
		return err
	}
	if err := p.eachRow(p.readRow); err != nil {
		return err
	}
	if p.table.length == 0 {
		return fmt.Errorf("line %d: no values follow the header", p.headings[0].line)
	}
	return p.table.finish()
}

func (p *parser) eachRow(visit func([]cell) error) (err error) {
	var cells []cell
	for r := p.rows; ; {
		if cells, err = p.next(&r, cells[:0]); err != nil || len(cells) == 0 {
			return err
		}
		if len(cells) > p.timeColumn && cells[p.timeColumn].text == p.headings[p.timeColumn].text && p.repeatsHeader(cells) {
			continue // Two files were joined.
		}
		if err := visit(cells); err != nil {
			return err
		}
	}
}

func (p *parser) repeatsHeader(cells []cell) bool {
	for i, c := range cells {
		if i >= len(p.headings) || c.text != p.headings[i].text {
			return false
		}
	}
	return true
}

func (p *parser) learnNotation(cells []cell) error {
	for i, h := range p.headings[:min(len(cells), len(p.headings))] {
		if h.target.Variable != nil && !variable.IsText(h.target.Type) {
			texts, _ := p.catalog.Split(h.target, cells[i].text)
			for _, text := range texts {
				p.notation.learn(text)
			}
		}
	}
	return nil
}

func (p *parser) readRow(cells []cell) error {
	for i, c := range cells {
		// An unnamed first column is the row numbers of pandas or R.
		if c.text != "" && (i >= len(p.headings) || i > 0 && p.headings[i].text == "") {
			if p.rows.separator == ',' {
				return c.errorf("%q has no name above it; with decimal commas, put semicolons between the columns", c.text)
			}
			return c.errorf("%q has no name above it", c.text)
		}
	}
	p.time.Words, p.row.Words, p.row.Texts = p.time.Words[:0], p.row.Words[:0], p.row.Texts[:0]
	for i, h := range p.headings {
		if h.target.Variable == nil {
			continue
		}
		c, to := cell{"", cells[0].line, i + 1}, &p.row
		if i < len(cells) {
			c = cells[i]
		}
		if i == p.timeColumn {
			to = &p.time
		}
		if err := p.readCell(to, h, c); err != nil {
			return c.errorf("%s: %w", h.target.Label, err)
		}
	}
	now := math.Float64frombits(p.time.Words[0])
	if p.table.length > 0 && now < p.table.Last {
		return cells[p.timeColumn].errorf("the time goes back from %v to %v; sort the rows by time", p.table.Last, now)
	}
	return p.table.addRow(now, p.row)
}

func (p *parser) readCell(to *variable.Values, h heading, c cell) error {
	t := h.target
	if variable.IsText(t.Type) {
		c.text = variable.Unguard(c.text)
		if p.guessed && len(c.text) != utf8.RuneCountInString(c.text) {
			p.guessed = false
			p.notes = append(p.notes, c.errorf("the file is not UTF-8, so Windows-1252 is assumed, which gives %q", c.text).Error())
		}
	} else if c.text = strings.TrimFunc(c.text, isBlank); c.text == "" && t.Type == fmi.Clock {
		c.text = "0"
	} else if c.text == "" {
		return errors.New("the value is missing; each row needs one in each column")
	}
	texts, err := p.catalog.Split(t, c.text)
	for i := 0; err == nil && i < len(texts); i++ {
		err = p.readValue(to, h, texts[i])
	}
	return err
}

func (p *parser) readValue(to *variable.Values, h heading, text string) (err error) {
	v := h.target.Variable
	if !variable.IsText(v.Type) {
		if text, err = p.notation.plain(text); err != nil {
			return err
		}
	}
	if err := p.catalog.Parse(to, v, text); err != nil || !variable.IsFloat(v.Type) {
		return err
	}
	last := &to.Words[len(to.Words)-1]
	x := math.Float64frombits(*last)
	if h.convert != nil {
		if _, err := strconv.ParseFloat(text, 64); err == nil { // Otherwise the cell has a unit, which outranks the header's.
			x = h.convert(x)
		}
	}
	if math.IsNaN(x) || math.IsInf(x, 0) && variable.IsContinuous(v) {
		return fmt.Errorf("%s is not a finite number", text)
	}
	*last = math.Float64bits(x)
	return nil
}
