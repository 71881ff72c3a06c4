package input

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/fmugen/fmugen/internal/run/variable"
)

// In the spool a row is its time, its words, and each text after its length.
type row struct {
	time float64
	variable.Values
}

var order = binary.LittleEndian

func (t *Table) addRow(time float64, values variable.Values) error {
	if t.length == 0 {
		t.First = time
	}
	t.Last, t.length = time, t.length+1
	t.record = order.AppendUint64(t.record[:0], math.Float64bits(time))
	for _, word := range values.Words {
		t.record = order.AppendUint64(t.record, word)
	}
	for _, text := range values.Texts {
		t.record = append(order.AppendUint64(t.record, uint64(len(text))), text...)
	}
	return t.rows.append(t.record)
}

// A cursor lies between two rows. Before the first the time is -Inf, and after the last +Inf.
type cursor struct {
	table      *Table
	from       *bufio.Reader
	left       int
	last, next row
	bytes      []byte
}

func (t *Table) newCursor() *cursor {
	empty := func() row {
		return row{math.Inf(-1), variable.Values{Words: make([]uint64, t.words), Texts: make([]string, t.texts)}}
	}
	c := &cursor{table: t, from: bufio.NewReader(io.NewSectionReader(&t.rows, 0, math.MaxInt64)), left: t.length, last: empty(), next: empty()}
	c.advance()
	return c
}

func (c *cursor) advance() {
	if c.last, c.next = c.next, c.last; c.left == 0 || c.table.Err != nil {
		c.next.time = math.Inf(1)
		return
	}
	c.left--
	numbers := c.read(8 + 8*len(c.next.Words))
	c.next.time = math.Float64frombits(order.Uint64(numbers))
	for i := range c.next.Words {
		c.next.Words[i] = order.Uint64(numbers[8+8*i:])
	}
	for i := range c.next.Texts {
		c.next.Texts[i] = string(c.read(int(order.Uint64(c.read(8)))))
	}
}

func (c *cursor) read(size int) []byte {
	c.bytes = slices.Grow(c.bytes[:0], size)[:size]
	if _, err := io.ReadFull(c.from, c.bytes); err != nil {
		clear(c.bytes)
		c.table.Err = fmt.Errorf("cannot read the input back from its temporary file: %w", err)
	}
	return c.bytes
}
