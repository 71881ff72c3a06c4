package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/fmugen/fmugen/fmi"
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
// A copy reads on independently.
type rows struct {
	rest      string      // Whole lines.
	source    io.ReaderAt // More of them follow there from the offset, unless it is nil.
	offset    int64
	line      int
	separator byte
}

// fill adds lines to the rest, and says whether there were any.
func (r *rows) fill() (bool, error) {
	for size := max(blockSize, len(r.rest)); r.source != nil; size *= 2 {
		block := make([]byte, size)
		n, err := r.source.ReadAt(block, r.offset)
		if errors.Is(err, io.EOF) {
			r.source = nil
		} else if err != nil {
			return false, err
		} else {
			n = bytes.LastIndexByte(block, '\n') + 1
		}
		if n > 0 {
			r.rest, r.offset = r.rest+string(block[:n]), r.offset+int64(n)
			return true, nil
		}
	}
	return false, nil
}

// next appends the cells of the next row that is neither empty nor a comment. It appends none at the end.
func (p *parser) next(r *rows, cells []cell) ([]cell, error) {
	for {
		if r.rest == "" {
			if more, err := r.fill(); !more {
				return cells, err
			}
		}
		line, rest, _ := strings.Cut(r.rest, "\n")
		if comment, err := p.isComment(line, r.line); err != nil {
			return nil, err
		} else if comment {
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
}

// failedCell matches what a spreadsheet leaves of a formula that failed, such as #N/A and #DIV/0!.
var failedCell = regexp.MustCompile(`^#(#*|\p{Lu}[\p{Lu}/0]*[!?]?)\s*[,;\t|]`)

// isComment must not pass over a row whose first cell happens to begin with #.
func (p *parser) isComment(line string, number int) (bool, error) {
	leftmost := p.headings[0]
	holdsText := leftmost.target.Variable != nil && leftmost.target.Type == fmi.String
	if line = strings.TrimSpace(line); holdsText || !strings.HasPrefix(line, "#") || failedCell.MatchString(line) {
		return false, nil
	}
	cells, _ := (&rows{rest: strings.TrimLeft(line, "# "), line: number, separator: p.rows.separator}).read(nil)
	if p.timeColumn == 0 || len(cells) <= p.timeColumn || !startsWithNumber.MatchString(cells[p.timeColumn].text) {
		return true, nil
	}
	holdsRemarks := leftmost.target.Variable == nil && leftmost.text != ""
	if !holdsRemarks && startsWithNumber.MatchString(cells[0].text) {
		return true, nil // A row was switched off.
	}
	return false, cells[0].errorf("this may be a comment or a row of values; delete the line, or its #")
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
			if more, err := r.fill(); err != nil {
				return err
			} else if more {
				continue
			}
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
