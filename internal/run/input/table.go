package input

import (
	"math"
	"slices"
	"sort"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/internal/run/variable"
)

// A Table has at least one row. Its times never fall; a repeated one is a jump.
type Table struct {
	Times   []float64
	Columns []*Column
}

// A Column holds the values of a variable or of one element.
type Column struct {
	variable.Target
	count  int // Values in each row.
	values variable.Values
}

// A Position lies at the fraction Weight of the way from one row to the next.
type Position struct {
	Row    int
	Weight float64
}

// After returns the position of a time, past any jump within slack of it. The first and the last row hold beyond the table.
func (t *Table) After(time, slack float64) Position {
	row := sort.Search(len(t.Times), func(i int) bool { return t.Times[i] > time+slack }) - 1
	if row < 0 || row == len(t.Times)-1 || time-t.Times[row] <= slack {
		return Position{Row: max(row, 0)}
	}
	return Position{row, (time - t.Times[row]) / (t.Times[row+1] - t.Times[row])}
}

// Words writes the column's numbers at a position: interpolated if the variable is continuous, and else held.
func (c *Column) Words(to []uint64, at Position) {
	row := c.values.Words[at.Row*c.count:]
	copy(to, row[:c.count])
	if at.Weight == 0 || !variable.IsContinuous(c.Variable) {
		return
	}
	for i, next := range row[c.count : 2*c.count] {
		if next != row[i] { // A constant stays one to the last bit.
			to[i] = math.Float64bits((1-at.Weight)*math.Float64frombits(row[i]) + at.Weight*math.Float64frombits(next))
		}
	}
}

// Texts writes the column's strings or binaries at a position.
func (c *Column) Texts(to []string, at Position) { copy(to, c.values.Texts[at.Row*c.count:][:c.count]) }

// Ticks returns the times of the rows in which a clock's column is true.
func (t *Table) Ticks(c *Column) (times []float64) {
	for row, time := range t.Times {
		if c.values.Words[row] != 0 {
			times = append(times, time)
		}
	}
	return slices.Compact(times)
}

// Jumps returns the times that are repeated, or at which a value that is held changes.
func (t *Table) Jumps() (times []float64) {
	for row := 1; row < len(t.Times); row++ {
		if t.Times[row] == t.Times[row-1] || slices.ContainsFunc(t.Columns, func(c *Column) bool { return c.steps(row) }) {
			times = append(times, t.Times[row])
		}
	}
	return slices.Compact(times)
}

func (c *Column) steps(row int) bool {
	switch {
	case c.Type == fmi.Clock || variable.IsContinuous(c.Variable):
		return false
	case variable.IsText(c.Type):
		return differsFromLast(c.values.Texts, row, c.count)
	}
	return differsFromLast(c.values.Words, row, c.count)
}

func differsFromLast[T comparable](values []T, row, count int) bool {
	return !slices.Equal(values[(row-1)*count:][:count], values[row*count:][:count])
}
