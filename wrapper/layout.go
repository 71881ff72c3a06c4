package wrapper

import (
	"slices"

	"github.com/fmugen/fmugen/kernel"
)

// maxElements keeps mistaken structural parameters from exhausting the host's memory.
const maxElements = 1 << 24

// values holds one value for each element of each variable.
type values = kernel.Values

func clone(v values) values { return values{Bits: slices.Clone(v.Bits), Texts: slices.Clone(v.Texts)} }

// span is a variable's place in bits or in texts.
type span struct{ offset, count int }

// layout places the variables for one choice of the structural parameters. Scalars come first, so they never move.
type layout struct {
	spans       []span
	shapes      [][]int
	bits, texts int
	entries     []Entry
}

func product(shape []int) int {
	n := 1
	for _, length := range shape {
		n = min(n*length, maxElements+1)
	}
	return n
}

func (c *catalog) newLayout(shapeOf func(*variable) []int) *layout {
	l := &layout{spans: make([]span, len(c.variables)), shapes: make([][]int, len(c.variables))}
	for _, arrays := range []bool{false, true} {
		for i, v := range c.variables {
			if len(v.shape) > 0 != arrays {
				continue
			}
			size := &l.bits
			if v.isText() {
				size = &l.texts
			}
			l.shapes[i] = shapeOf(v)
			l.spans[i] = span{*size, product(l.shapes[i])}
			*size += l.spans[i].count
		}
	}
	for i := range c.references {
		l.entries = append(l.entries, c.entry(&c.references[i], l))
	}
	return l
}

// layoutFor returns the layout for the structural parameters among the scalars in bits.
func (c *catalog) layoutFor(bits []uint64) (*layout, error) {
	shapeOf := func(v *variable) []int {
		shape := slices.Clone(v.shape)
		for d, size := range v.sizes {
			if size != nil {
				shape[d] = int(min(bits[c.layout.spans[size.index].offset], maxElements+1))
			}
		}
		return shape
	}
	isDefault, total := true, 0
	for _, v := range c.variables {
		if !c.hasStructural {
			break
		}
		shape := shapeOf(v)
		isDefault = isDefault && slices.Equal(shape, v.shape)
		if total += product(shape); !isDefault && total > maxElements {
			return nil, v.faultf("with the shape %v the arrays would have more than %d elements; choose smaller sizes", shape, maxElements)
		}
	}
	if isDefault {
		return c.layout, nil
	}
	return c.newLayout(shapeOf), nil
}

func (l *layout) newValues() values {
	return values{Bits: make([]uint64, l.bits), Texts: make([]string, l.texts)}
}

func (l *layout) span(r *reference) span {
	s := l.spans[r.index]
	if r.element != wholeVariable {
		return span{s.offset + r.element, 1}
	}
	return s
}

// carry copies the elements of v that have a place in both layouts, as the kernel does when it resizes.
func carry(v *variable, to values, toLayout *layout, from values, fromLayout *layout) {
	toShape, fromShape := toLayout.shapes[v.index], fromLayout.shapes[v.index]
	target, source := toLayout.spans[v.index], fromLayout.spans[v.index]
elements:
	for i := range target.count {
		j, stride := 0, 1
		for d, rest := len(toShape)-1, i; d >= 0; d, rest = d-1, rest/toShape[d] {
			if rest%toShape[d] >= fromShape[d] {
				continue elements
			}
			j, stride = j+rest%toShape[d]*stride, stride*fromShape[d]
		}
		if v.isText() {
			to.Texts[target.offset+i] = from.Texts[source.offset+j]
		} else {
			to.Bits[target.offset+i] = from.Bits[source.offset+j]
		}
	}
}

// mirror ties the chosen variables of a running simulation to their places. The time and the rates are not among them.
func (c *catalog) mirror(live []*kernel.Variable, l *layout, chosen func(*variable) bool) (m kernel.Mirror) {
	for i, source := range live {
		if source != nil && chosen(c.variables[i+1]) {
			m.Add(source, l.spans[i+1].offset)
		}
	}
	return m
}

func (c *catalog) readAll(live []*kernel.Variable, l *layout, into *values) {
	all := c.mirror(live, l, func(*variable) bool { return true })
	all.Read(into)
}
