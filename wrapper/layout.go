package wrapper

import (
	"slices"

	"github.com/fmugen/fmugen/kernel"
)

// maxElements keeps mistaken structural parameters from exhausting the host's memory.
const maxElements = 1 << 24

// values holds one value for each element of each variable. Numbers are in the form of [kernel.Variable.Bits].
type values struct {
	bits  []uint64
	texts []string
}

func (v values) clone() values { return values{slices.Clone(v.bits), slices.Clone(v.texts)} }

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

func (l *layout) newValues() values { return values{make([]uint64, l.bits), make([]string, l.texts)} }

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
			to.texts[target.offset+i] = from.texts[source.offset+j]
		} else {
			to.bits[target.offset+i] = from.bits[source.offset+j]
		}
	}
}

// binding ties a variable of a running simulation to its place.
type binding struct {
	*kernel.Variable
	span
	isText bool
}

// bind returns the bindings of the chosen variables, apart from the time and the rates.
func (c *catalog) bind(sim *kernel.Sim, l *layout, chosen func(*variable) bool) (bindings []binding) {
	for i, source := range sim.Variables() {
		if v := c.variables[i+1]; chosen(v) {
			bindings = append(bindings, binding{source, l.spans[i+1], v.isText()})
		}
	}
	return bindings
}

func (c *catalog) readAll(sim *kernel.Sim, l *layout, into values) {
	read(c.bind(sim, l, func(*variable) bool { return true }), into)
}

func read(bindings []binding, into values) {
	for k := range bindings {
		b := &bindings[k]
		for i := range b.count {
			if b.isText {
				into.texts[b.offset+i] = b.Text(i)
			} else {
				into.bits[b.offset+i] = b.Bits(i)
			}
		}
	}
}

func write(bindings []binding, from values) {
	for k := range bindings {
		b := &bindings[k]
		for i := range b.count {
			if b.isText {
				b.SetText(i, from.texts[b.offset+i])
			} else {
				b.SetBits(i, from.bits[b.offset+i])
			}
		}
	}
}

func differ(bindings []binding, from values) bool {
	for k := range bindings {
		b := &bindings[k]
		for i := range b.count {
			if b.isText && b.Text(i) != from.texts[b.offset+i] || !b.isText && b.Bits(i) != from.bits[b.offset+i] {
				return true
			}
		}
	}
	return false
}
