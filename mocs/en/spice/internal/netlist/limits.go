package netlist

import "strings"

// MaxBytes is the most that the files of a netlist may hold together. A file counts each time it is included.
const MaxBytes = 32 << 20

const (
	maxIncludes     = 1000
	maxIncludeDepth = 32
	maxNesting      = 64        // of subcircuits, and of parameters and functions that use each other
	maxElements     = 1_000_000 // instances of subcircuits count too
	maxExpandedText = 128 << 20 // bytes of lines, names and function bodies, once expanded
	maxFunctionText = 1 << 20   // bytes of function bodies that one line may expand
	maxPath         = 1000      // bytes in the full name of an instance
	maxSignals      = 100       // in one formula
	maxErrors       = 20
)

// extent is the size of an expanded subcircuit.
type extent struct{ elements, text, depth int }

// measurer refuses recursion and explosive nesting before anything is expanded.
type measurer struct {
	known map[*block]extent
	open  []*block
}

func (m *measurer) measure(b *block) (extent, error) {
	if size, known := m.known[b]; known {
		return size, nil
	}
	m.open = append(m.open, b)
	size := extent{text: b.definitionBytes}
	for _, c := range b.elements {
		inner, err := m.measureInstance(b, c)
		if err != nil {
			return size, err
		}
		size.elements += 1 + inner.elements
		size.text += len(c.text) + inner.text + inner.elements*len(c.keyword())
		size.depth = max(size.depth, inner.depth)
		switch {
		case size.elements > maxElements:
			return size, c.Errorf("with its subcircuits expanded, the netlist has more than %d elements", maxElements)
		case size.text > maxExpandedText:
			return size, c.Errorf("with its subcircuits expanded, the netlist is larger than %d MiB", maxExpandedText>>20)
		}
	}
	m.open, m.known[b] = m.open[:len(m.open)-1], size
	return size, nil
}

func (m *measurer) measureInstance(b *block, c card) (size extent, err error) {
	if c.text[0] != 'x' {
		return size, nil
	}
	line := cursor{rest: c.text}
	words := line.wordsBeforeSettings()
	if len(words) < 2 {
		return size, nil
	}
	inner := b.findSubcircuit(words[len(words)-1])
	if inner == nil { // Expansion reports it, along with the other faults.
		return size, nil
	}
	var names []string
	for _, outer := range m.open {
		if outer == inner || names != nil {
			names = append(names, outer.name)
		}
	}
	if names != nil {
		return size, c.Errorf("the subcircuit %s contains itself: %s -> %[1]s", inner.name, strings.Join(names, " -> "))
	}
	if len(m.open) <= maxNesting {
		size, err = m.measure(inner)
	}
	if size.depth++; err == nil && len(m.open)-1+size.depth > maxNesting {
		err = c.Errorf("subcircuits are nested more than %d deep", maxNesting)
	}
	return size, err
}
