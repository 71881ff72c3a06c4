package input

import (
	"math"
	"slices"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/internal/run/variable"
)

// A Table has at least one row, and is read from front to back. Its times never fall; a repeated one is a jump.
type Table struct {
	Columns     []*Column
	First, Last float64 // The times of its ends.
	Err         error   // Why rows could not be read back.

	rows         spool
	record       []byte
	length       int
	words, texts int // The values in each row.
	present      *cursor
	weight       float64 // How far the present time lies on the way to the next row.
}

// A Column holds the values of a variable or of one element.
type Column struct {
	variable.Target
	from, to int // Its place among the words or the texts of a row.
}

func (t *Table) addColumn(target variable.Target, count int) {
	used := &t.words
	if variable.IsText(target.Type) {
		used = &t.texts
	}
	t.Columns = append(t.Columns, &Column{target, *used, *used + count})
	*used += count
}

func (t *Table) finish() error {
	if err := t.rows.finish(); err != nil {
		return err
	}
	t.present = t.newCursor()
	t.present.advance()
	return t.Err
}

// Close removes the table's temporary file.
func (t *Table) Close() { t.rows.close() }

// MoveTo goes on to a time, past any jump within slack of it. The first and the last row hold beyond the table.
func (t *Table) MoveTo(time, slack float64) {
	c := t.present
	for c.next.time <= time+slack {
		c.advance()
	}
	if t.weight = 0; time-c.last.time > slack && !math.IsInf(c.next.time, 1) {
		t.weight = (time - c.last.time) / (c.next.time - c.last.time)
	}
}

// MoveBefore is [Table.MoveTo], but stops short of a jump at that time.
func (t *Table) MoveBefore(time, slack float64) {
	c := t.present
	t.MoveTo(math.Nextafter(time-slack, math.Inf(-1)), 0)
	switch {
	case c.last.time >= time-slack || math.IsInf(c.next.time, 1):
		t.weight = 0
	case c.next.time <= time+slack:
		t.weight = 1
	default:
		t.MoveTo(time, slack)
	}
}

// Values writes a column's present values: interpolated if the variable is continuous, and else held.
func (t *Table) Values(to variable.Values, c *Column) {
	last, next := &t.present.last, &t.present.next
	if variable.IsText(c.Type) {
		copy(to.Texts, last.Texts[c.from:c.to])
		return
	}
	copy(to.Words, last.Words[c.from:c.to])
	if t.weight == 0 || !variable.IsContinuous(c.Variable) {
		return
	}
	for i, word := range next.Words[c.from:c.to] {
		if word != to.Words[i] { // A constant stays one to the last bit.
			to.Words[i] = math.Float64bits((1-t.weight)*math.Float64frombits(to.Words[i]) + t.weight*math.Float64frombits(word))
		}
	}
}

// Instants are the times of some rows, in order. Nil has none.
type Instants struct {
	*cursor
	wanted func(last, next *row) bool
}

func (t *Table) instants(wanted func(last, next *row) bool) *Instants {
	if t.length == 0 {
		return nil
	}
	in := &Instants{t.newCursor(), wanted}
	in.Pass(math.Inf(-1))
	return in
}

// Next returns the first time that has not been passed, or +Inf.
func (in *Instants) Next() float64 {
	if in == nil {
		return math.Inf(1)
	}
	return in.next.time
}

// Pass leaves behind all times up to this one.
func (in *Instants) Pass(time float64) {
	for !math.IsInf(in.Next(), 1) && (in.next.time <= time || !in.wanted(&in.last, &in.next)) {
		in.advance()
	}
}

// Ticks returns the times of the rows in which a clock's column is true.
func (t *Table) Ticks(c *Column) *Instants {
	return t.instants(func(_, next *row) bool { return next.Words[c.from] != 0 })
}

// Jumps returns the times that are repeated, or at which a value that is held changes.
func (t *Table) Jumps() *Instants {
	return t.instants(func(last, next *row) bool {
		return !math.IsInf(last.time, -1) && (last.time == next.time || slices.ContainsFunc(t.Columns, func(c *Column) bool { return c.steps(last, next) }))
	})
}

func (c *Column) steps(last, next *row) bool {
	switch {
	case c.Type == fmi.Clock || variable.IsContinuous(c.Variable):
		return false
	case variable.IsText(c.Type):
		return !slices.Equal(last.Texts[c.from:c.to], next.Texts[c.from:c.to])
	}
	return !slices.Equal(last.Words[c.from:c.to], next.Words[c.from:c.to])
}
