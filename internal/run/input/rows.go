package input

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A cell is a field without its quotes or the blanks around it. Columns count cells from 1, as a spreadsheet does.
type cell struct {
	text         string
	line, column int
}

func (c cell) errorf(format string, arguments ...any) error {
	return fmt.Errorf("line %d, column %d: %w", c.line, c.column, fmt.Errorf(format, arguments...))
}

// rows splits text into cells. Unlike encoding/csv it takes blanks around quotes, and runs of blanks as one separator.
type rows struct {
	rest       string
	line       int
	separator  byte
	noComments bool
}

// next appends the cells of the next row that is neither empty nor a comment. It appends none at the end.
func (r *rows) next(cells []cell) ([]cell, error) {
	for r.rest != "" {
		if line, rest, _ := strings.Cut(r.rest, "\n"); !r.noComments && isComment(line) {
			r.rest, r.line = rest, r.line+1
			continue
		}
		row, err := r.read(cells)
		for _, c := range row {
			if c.text != "" {
				return row, err
			}
		}
		if err != nil {
			return nil, err
		}
	}
	return cells, nil
}

// failedCell matches what a spreadsheet leaves of a formula that failed, such as #N/A and #DIV/0!.
var failedCell = regexp.MustCompile(`^#(#*|[\p{Lu}/0]+[!?]?)\s*[,;\t|]`)

func isComment(line string) bool {
	line = strings.TrimSpace(line)
	return strings.HasPrefix(line, "#") && !failedCell.MatchString(line)
}

func (r *rows) read(cells []cell) ([]cell, error) {
	for more := true; more; {
		r.skipBlanks()
		c := cell{line: r.line, column: len(cells) + 1}
		if strings.HasPrefix(r.rest, `"`) {
			if err := r.unquote(&c); err != nil {
				return nil, err
			}
		} else {
			end := 0
			for end < len(r.rest) && !r.endsCell(r.rest[end]) {
				end++
			}
			c.text, r.rest = strings.TrimRightFunc(r.rest[:end], isBlank), r.rest[end:]
		}
		cells = append(cells, c)
		more = r.rest != "" && r.rest[0] != '\n'
		r.rest = r.rest[min(1, len(r.rest)):]
	}
	r.line++
	return cells, nil
}

func (r *rows) endsCell(b byte) bool {
	return b == r.separator || b == '\n' || b == '\t' && r.separator == ' '
}

func (r *rows) skipBlanks() {
	for r.rest != "" {
		first, size := utf8.DecodeRuneInString(r.rest)
		if !isBlank(first) || first == '\n' || first == '\t' && r.separator == '\t' {
			return
		}
		r.rest = r.rest[size:]
	}
}

func (r *rows) unquote(c *cell) error {
	end := 1
	for {
		quote := strings.IndexByte(r.rest[end:], '"')
		if quote < 0 {
			return c.errorf("the quote is never closed")
		}
		if end += quote + 1; !strings.HasPrefix(r.rest[end:], `"`) {
			break
		}
		end++
	}
	c.text, r.rest = strings.ReplaceAll(r.rest[1:end-1], `""`, `"`), r.rest[end:]
	r.line += strings.Count(c.text, "\n")
	if r.separator != ' ' {
		r.skipBlanks()
	}
	if r.rest != "" && !r.endsCell(r.rest[0]) {
		return c.errorf("text follows the closing quote; write a quote within a quoted cell twice")
	}
	return nil
}

func isBlank(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' }
