package input

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/internal/run/variable"
)

// headerLines is how far down the header may be.
const headerLines = 200

// A heading says what to do with the cells below it.
type heading struct {
	cell
	target  variable.Target // It has no Variable if the cells are not used.
	convert func(float64) float64
}

var seconds = variable.Target{Variable: &fmi.Variable{Type: fmi.Float64, Unit: "s"}, Label: "time", Element: variable.Whole}

// findHeader tries each separator on each of the first lines, and takes the row that names the most variables.
// So a title above it does no harm, whatever its punctuation.
func (p *parser) findHeader(source io.ReaderAt) ([]cell, error) {
	head := rows{source: source}
	for head.source != nil && strings.Count(head.rest, "\n") < headerLines {
		if _, err := head.fill(); err != nil {
			return nil, err
		}
	}
	var best []cell
	text := head.rest
	bestScore, bestLine := 0, 0
	for line := 1; line <= headerLines && text != ""; line++ {
		first, rest, _ := strings.Cut(text, "\n")
		if bestScore >= 4 && startsWithNumber.MatchString(first) {
			if cells, _ := (&rows{rest: first, separator: p.rows.separator}).read(nil); len(cells) == len(best) {
				break // The table has begun, so a later header must not make a title of it.
			}
		}
		for _, separator := range []byte(",;\t| ") {
			r := rows{rest: strings.TrimLeft(text, "#%"), line: line, separator: separator} // NumPy and MATLAB write the header as a comment.
			cells, _ := r.read(nil)
			score := p.score(cells)
			if score > bestScore || score > 0 && score == bestScore && bestLine != line && !p.valuesFollow(line) {
				best, bestScore, bestLine, p.rows = cells, score, line, r
			}
		}
		if bestLine < line && best != nil && p.firstValues == 0 && startsWithNumber.MatchString(first) {
			p.firstValues = line
		}
		if bestScore >= 4 && p.firstValues != 0 && line > max(p.firstValues, bestLine)+10 {
			break // A header with the time and an input is found, and a wide table is slow to search.
		}
		text = rest
	}
	if best == nil {
		return nil, errors.New(`no line names the columns; the header needs "time" and the names of inputs, as in "time,` + p.someInput() + `"`)
	}
	p.rows.source, p.rows.offset = head.source, head.offset
	return best, nil
}

var (
	startsWithNumber = regexp.MustCompile(`^[\s"]*[-+−]?[.,]?\d`)
	isNumber         = regexp.MustCompile(`^[-+]?[\d.,]+$`)
)

// valuesFollow says whether values lie between the best header so far and this line.
func (p *parser) valuesFollow(line int) bool { return p.firstValues != 0 && p.firstValues < line }

// score is higher the more cells are names. A row of blanks and words is a title unless most of them are.
func (p *parser) score(cells []cell) int {
	known, filled := 0, 0
	for _, c := range cells {
		if c.text != "" {
			filled++
		}
		name, _ := p.splitUnit(c.text)
		if _, found, _ := p.catalog.Lookup(name); found || p.isTime(name) {
			known++
		}
	}
	if filled < 2 {
		return 0
	}
	return 2*known - min(known, filled-known)
}

func (p *parser) someInput() string {
	for _, v := range p.catalog.Variables {
		if v.Causality == "input" {
			return v.Name
		}
	}
	return "u"
}

var withUnit = regexp.MustCompile(`^(.+?)\s*(?:\[\s*([^\]]*?)\s*\]|\(\s*(.*?)\s*\)|(?:/|\sin\s)\s*(.+))$`)

// splitUnit takes "u [V]", "u (V)", "u/V" and "u in V" apart, unless the whole is a name.
func (p *parser) splitUnit(text string) (name, unit string) {
	text = variable.Unguard(strings.TrimFunc(text, isBlank))
	if len(text) > 2 && text[0] == '\'' && text[len(text)-1] == '\'' {
		if _, found, _ := p.catalog.Lookup(text); !found {
			text = text[1 : len(text)-1]
		}
	}
	parts := withUnit.FindStringSubmatch(text)
	if _, found, _ := p.catalog.Lookup(text); found || parts == nil {
		return text, ""
	}
	return parts[1], parts[2] + parts[3] + parts[4]
}

func (p *parser) isTime(name string) bool {
	if target, found, err := p.catalog.Lookup(name); found && err == nil && (target.Causality == "independent" || target.Label == name && isSettable(target)) {
		return target.Causality == "independent"
	}
	return strings.EqualFold(name, "time") || name == "t" || slices.Contains([]string{"zeit", "temps", "tiempo"}, strings.ToLower(name))
}

func isSettable(t variable.Target) bool {
	return t.Causality == "input" || t.Causality == "parameter" && t.Variability == "tunable"
}

func (p *parser) readHeader(cells []cell) error {
	p.timeColumn = -1
	var problems []error
	for i, c := range cells {
		h := heading{cell: c}
		name, unit := p.splitUnit(c.text)
		var err error
		switch {
		case name == "":
		case p.isTime(name) && p.timeColumn < 0:
			h.target, p.timeColumn = seconds, i
		case p.isTime(name):
			err = fmt.Errorf("column %d already holds the time", p.timeColumn+1)
		default:
			err = p.bind(&h, name)
		}
		if err == nil {
			err = p.setUnit(&h, unit)
		}
		if err != nil {
			problems = append(problems, c.errorf("%w", err))
		}
		p.headings = append(p.headings, h)
	}
	if p.timeColumn < 0 {
		problems = append(problems, cells[0].errorf(`no column is named "time"`))
	}
	if problems == nil && p.table.Columns == nil {
		return errors.New(strings.Join(append(p.notes, `no column names an input or a tunable parameter; "fmugen describe" lists them`), "\n"))
	}
	return errors.Join(problems[:min(len(problems), 10)]...)
}

func (p *parser) bind(h *heading, name string) error {
	target, err := p.catalog.Find(name)
	switch {
	case errors.Is(err, variable.ErrUnlike): // It is no slip of the pen, but a column of remarks or for another model.
		p.notes = append(p.notes, h.errorf("there is no variable %q, so the column is not used", name).Error())
		return nil
	case err != nil:
		return err
	case strings.HasSuffix(strings.ToLower(target.Causality), "parameter") && !isSettable(target) && target.Causality != "calculatedParameter":
		return fmt.Errorf("%s cannot change during a run; give it with --set", target.Label)
	case !isSettable(target):
		p.notes = append(p.notes, h.errorf("%s is no input, so the column is not used", target.Label).Error())
		return nil
	case target.Type == fmi.Clock && target.IntervalVariability != "triggered":
		return fmt.Errorf("the clock %s ticks at times that the FMU gives", target.Label)
	}
	for _, other := range p.headings {
		if t := other.target; t.Variable == target.Variable && (t.Element == target.Element || min(t.Element, target.Element) == variable.Whole) {
			return fmt.Errorf("column %d already holds %s", other.column, t.Label)
		}
	}
	h.target = target
	p.table.addColumn(target, p.catalog.Count(target))
	return nil
}

func (p *parser) setUnit(h *heading, unit string) (err error) {
	switch {
	case unit == "" || unit == "-" || h.target.Variable == nil:
	case h.target.Unit == "":
		p.notes = append(p.notes, h.errorf("%s has no unit, so its values are not converted from %q", h.target.Label, unit).Error())
	case variable.IsFloat(h.target.Type):
		h.convert, err = p.catalog.Conversion(unit, h.target.Variable)
	case unit != h.target.Unit:
		err = fmt.Errorf("%s is no float, so it is not converted from %q", h.target.Label, unit)
	}
	return err
}

// readUnits takes a row below the header for its units, if there is a unit of time below "time".
func (p *parser) readUnits(cells []cell) (taken bool, err error) {
	unit := func(i int) string { return strings.Trim(cells[i].text, "[]() ") }
	if len(cells) <= p.timeColumn || slices.ContainsFunc(cells, func(c cell) bool { return isNumber.MatchString(c.text) && c.text != "1" }) {
		return false, nil
	}
	if _, err := p.catalog.Conversion(unit(p.timeColumn), seconds.Variable); err != nil && unit(p.timeColumn) != "-" {
		return false, nil
	}
	for i := range min(len(cells), len(p.headings)) {
		if err := p.setUnit(&p.headings[i], unit(i)); err != nil {
			return true, cells[i].errorf("%w", err)
		}
	}
	return true, nil
}
