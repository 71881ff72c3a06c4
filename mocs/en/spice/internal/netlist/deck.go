package netlist

import (
	"strings"

	"github.com/fmugen/fmugen/mocs/en/spice/internal/expr"
)

// A Deck is a netlist that has been read and sorted into subcircuits. It never changes, so simulations can share it.
// The lines of a subcircuit or a model are understood only when it is used, since libraries hold much else.
type Deck struct {
	Title string

	file       string
	top        *block
	directives []card
	globals    map[string]bool
	notes      Notes
}

// block is the top level or a .subckt.
type block struct {
	at              Position
	name            string
	parent          *block
	ports           []string
	elements        []card // and the directives of a subcircuit
	parameters      map[string]definition
	order           []string // of the parameters
	functions       map[string]definition
	models          map[string]card
	subcircuits     map[string]*block
	definitionBytes int
	faults          []error
}

// definition is the expression of a .param or .func.
type definition struct {
	card      card
	rest      string // of the card, from the expression on
	length    int
	arguments []string
}

func newBlock(at Position, parent *block) *block {
	return &block{
		at: at, parent: parent,
		parameters: map[string]definition{}, functions: map[string]definition{}, models: map[string]card{}, subcircuits: map[string]*block{},
	}
}

func (b *block) findSubcircuit(name string) *block {
	for ; b != nil; b = b.parent {
		if found := b.subcircuits[name]; found != nil {
			return found
		}
	}
	return nil
}

// Read reads the named file and what it includes through read, whose argument is a path with slashes.
func Read(name string, read func(name string) ([]byte, error)) (d *Deck, err error) {
	d = &Deck{file: name, top: newBlock(Position{name, 1}, nil), globals: map[string]bool{}}
	r := reader{read: read, notes: &d.notes}
	if d.Title, err = r.readMain(name); err != nil {
		return nil, err
	}
	open := []*block{d.top}
	for _, c := range r.cards {
		b := open[len(open)-1]
		switch keyword := c.keyword(); {
		case keyword == ".subckt" && len(open) > maxNesting:
			return nil, c.Errorf("subcircuits are nested more than %d deep", maxNesting)
		case keyword == ".subckt":
			open = append(open, d.addSubcircuit(b, c))
		case keyword == ".ends" && b == d.top:
			return nil, c.Errorf(".ends has no .subckt")
		case keyword == ".ends":
			open = open[:len(open)-1]
		default:
			d.addCard(b, c)
		}
	}
	if b := open[len(open)-1]; b != d.top {
		return nil, b.at.Errorf("the subcircuit %s has no .ends", b.name)
	}
	if _, err := (&measurer{known: map[*block]extent{}}).measure(d.top); err != nil {
		return nil, err
	}
	return d, nil
}

func (d *Deck) addSubcircuit(parent *block, c card) *block {
	b, line := newBlock(c.Position, parent), &cursor{card: c, rest: c.text}
	line.word()
	b.name = line.need("the subcircuit's name")
	b.ports, b.definitionBytes = line.wordsBeforeSettings(), len(c.text)
	b.addParameters(line)
	b.keepFault(line)
	if first := parent.subcircuits[b.name]; first == nil {
		parent.subcircuits[b.name] = b
	} else if first.at != b.at {
		d.notes.Addf(b.at, "the subcircuit %s is defined again; the definition at %v is used", b.name, first.at)
	}
	return b
}

func (b *block) keepFault(line *cursor) {
	if line.err != nil && len(b.faults) < maxErrors {
		b.faults = append(b.faults, line.err)
	}
}

func (d *Deck) addCard(b *block, c card) {
	line := &cursor{card: c, rest: c.text}
	switch keyword := line.word(); {
	case keyword == ".param" || keyword == ".params":
		b.definitionBytes += len(c.text)
		b.addParameters(line)
	case keyword == ".func":
		b.addFunction(line, line.need("the function's name"))
	case keyword == ".model":
		b.definitionBytes += len(c.text)
		name := line.need("the model's name")
		if first, known := b.models[name]; !known {
			b.models[name] = c
		} else if first.text != c.text {
			d.notes.Addf(c.Position, "the model %s is defined again; the definition at %v is used", name, first.Position)
		}
	case keyword == ".global":
		for line.more() {
			d.globals[line.need("a node")] = true
		}
	case keyword == ".title":
		_, d.Title, _ = strings.Cut(c.original, " ")
	case keyword == fmiKeyword && b != d.top:
		line.failf("put this line outside the subcircuit, and name the source with its path, as in x1.v1")
	case keyword == controlTran, keyword == fmiKeyword, strings.HasPrefix(keyword, ".") && b == d.top:
		d.directives = append(d.directives, c)
	default:
		b.elements = append(b.elements, c)
	}
	b.keepFault(line)
}

func (b *block) addParameters(line *cursor) {
	for line.acceptParams(); line.more(); {
		name := line.need("a parameter's name")
		if strings.HasPrefix(line.rest, "(") {
			b.addFunction(line, name)
			continue
		}
		// LTspice lets .param do without the equals sign.
		if name != expr.LeadingName(name) || !line.acceptSymbol("=") && (line.card.keyword() != ".param" || line.rest == "") {
			line.failf("%.40q is not understood; write name=value, with a name of letters, digits and _", name)
			return
		}
		if _, known := b.parameters[name]; !known {
			b.order = append(b.order, name)
		}
		b.parameters[name] = line.definition()
	}
}

func (b *block) addFunction(line *cursor, name string) {
	list, rest, closed := strings.Cut(line.rest, ")")
	if !line.acceptSymbol("(") || !closed {
		line.failf("write the function as name(a, b) {expression}")
		return
	}
	line.rest = rest
	line.acceptSymbol("=")
	body := line.definition()
	body.arguments = strings.FieldsFunc(list, isSeparator)
	b.functions[name] = body
}

// definition passes over an expression, which ends where the next "name =" begins.
func (c *cursor) definition() definition {
	d := definition{card: c.card, rest: c.rest, length: len(c.rest)}
	for i := 1; i < len(c.rest); i++ {
		if c.rest[i] == '=' && !strings.ContainsAny(c.rest[i-1:i], "<>!=") && !strings.HasPrefix(c.rest[i+1:], "=") {
			before := strings.TrimRight(c.rest[:i], " ")
			if strings.HasSuffix(before, ")") { // The next is a function.
				before = before[:max(0, strings.LastIndexByte(before, '('))]
			}
			d.length = strings.LastIndexAny(before, " ,}'") + 1
			break
		}
	}
	c.rest = c.rest[d.length:]
	return d
}
