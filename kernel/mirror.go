package kernel

import (
	"math"
	"reflect"
)

// Values are the arrays in which a host keeps variables: numbers in the form of [Variable.Bits], and texts.
type Values struct {
	Bits  []uint64
	Texts []string
}

// A Mirror copies variables to and from a host's [Values], much faster than element by element.
// The zero value is empty. Make a new one when a shape changes.
type Mirror struct {
	words   []mirroredCell // the common types, which need no conversion or only one
	int32s  []mirroredCell
	bytes   []mirroredCell // uint8 and bool
	numbers []mirroredElement
	texts   []mirroredElement
}

type mirroredCell struct {
	cell
	mirroredElement
	unheard bool // an input that no process and no output follows, which thus needs no delta cycle
}

type mirroredElement struct {
	variable        *Variable
	index, position int
}

// Add mirrors the elements of v from the position offset on.
func (m *Mirror) Add(v *Variable, offset int) {
	for i := range v.Len() {
		switch element := (mirroredElement{v, i, offset + i}); {
		case v.kind == reflect.String:
			m.texts = append(m.texts, element)
		case v.cells != nil && v.Type.Size() == 8:
			m.words = append(m.words, mirroredCell{v.cells[i], element, v.isUnheard(i)})
		case v.cells != nil && v.kind == reflect.Int32:
			m.int32s = append(m.int32s, mirroredCell{v.cells[i], element, false})
		case v.cells != nil && (v.kind == reflect.Uint8 || v.kind == reflect.Bool):
			m.bytes = append(m.bytes, mirroredCell{v.cells[i], element, false})
		default:
			m.numbers = append(m.numbers, element)
		}
	}
}

func (v *Variable) isUnheard(i int) bool {
	signal := v.cells[i].signal
	return signal != nil && signal.base().changed.scheduler.signals[signal.base().id].silent && !signal.base().net.observed
}

// Read copies the variables' current values.
func (m *Mirror) Read(into *Values) {
	// Loads tend to wait for the stores before them, so all that can come first.
	bits, words, int32s, bytes, others := into.Bits, m.words, m.int32s, m.bytes, len(m.numbers)+len(m.texts)
	for k := range words {
		bits[words[k].position] = *(*uint64)(words[k].current)
	}
	for k := range int32s {
		bits[int32s[k].position] = uint64(*(*int32)(int32s[k].current))
	}
	for k := range bytes {
		bits[bytes[k].position] = uint64(*(*uint8)(bytes[k].current))
	}
	if others > 0 {
		m.readOthers(into)
	}
}

func (m *Mirror) readOthers(into *Values) {
	for _, e := range m.numbers {
		into.Bits[e.position] = e.variable.Bits(e.index)
	}
	for _, e := range m.texts {
		into.Texts[e.position] = e.variable.Text(e.index)
	}
}

// Write sets the variables, as [Variable.SetBits] does.
func (m *Mirror) Write(from *Values) {
	words, others := m.words, len(m.int32s)+len(m.bytes)+len(m.numbers)+len(m.texts)
	for k := range words {
		w := &words[k]
		switch bits, current, next := from.Bits[w.position], (*uint64)(w.current), (*uint64)(w.next); {
		case *next == bits:
		case w.unheard && !math.IsNaN(math.Float64frombits(bits)):
			*current, *next = bits, bits
		default:
			*next = bits
			w.variable.announce(&w.cell)
		}
	}
	if others > 0 {
		m.writeOthers(from)
	}
}

func (m *Mirror) writeOthers(from *Values) {
	for k := range m.int32s {
		if w := &m.int32s[k]; store(w.next, int32(from.Bits[w.position])) {
			w.variable.announce(&w.cell)
		}
	}
	for k := range m.bytes {
		w := &m.bytes[k]
		bits := from.Bits[w.position]
		if w.variable.kind == reflect.Bool {
			bits = min(bits, 1)
		}
		if store(w.next, uint8(bits)) {
			w.variable.announce(&w.cell)
		}
	}
	for _, e := range m.numbers {
		e.variable.SetBits(e.index, from.Bits[e.position])
	}
	for _, e := range m.texts {
		e.variable.SetText(e.index, from.Texts[e.position])
	}
}

// Differs reports whether any variable's current value is not the one in values.
func (m *Mirror) Differs(values *Values) bool {
	for e := range m.elements {
		if e.variable.Bits(e.index) != values.Bits[e.position] {
			return true
		}
	}
	for _, e := range m.texts {
		if e.variable.Text(e.index) != values.Texts[e.position] {
			return true
		}
	}
	return false
}

// Copy copies the mirrored positions from one set of values to another.
func (m *Mirror) Copy(to, from *Values) {
	for e := range m.elements {
		to.Bits[e.position] = from.Bits[e.position]
	}
	for _, e := range m.texts {
		to.Texts[e.position] = from.Texts[e.position]
	}
}

// elements yields all but the texts.
func (m *Mirror) elements(yield func(*mirroredElement) bool) {
	for _, cells := range [][]mirroredCell{m.words, m.int32s, m.bytes} {
		for k := range cells {
			if !yield(&cells[k].mirroredElement) {
				return
			}
		}
	}
	for k := range m.numbers {
		if !yield(&m.numbers[k]) {
			return
		}
	}
}
