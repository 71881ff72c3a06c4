package netlist

import (
	"slices"
	"strings"
)

// readOutputs reads .save, .print and .probe.
func (s *scope) readOutputs(line *cursor) {
	if analysis := line.peek(); line.card.keyword() == ".print" && slices.Contains(otherAnalyses, analysis) {
		s.Notes.Addf(line.card.Position, ".print %s gives no outputs; the circuit is simulated in time", analysis)
		return
	}
	for line.accept("tran"); line.more(); {
		at, start := line.position(), line.rest
		kind, names := line.savedSignal()
		switch all := slices.Equal(names, []string{"*"}); {
		case kind == "time":
		case kind == "v" && all:
			s.savesAll = true
		case kind == "i" && all:
			s.afterwards = append(s.afterwards, func() { s.addTopCurrents(at) })
		case kind == "v" || kind == "i":
			signal, err := s.signal(kind, names)
			line.fail(err)
			s.afterwards = append(s.afterwards, func() {
				s.resolveSignal(at, &signal)
				s.addOutput(Output{kind + "(" + strings.Join(names, ",") + ")", signal})
			})
		default: // Schematic editors ask for powers and the inner values of devices by themselves.
			s.Notes.Addf(at, "%.40s is no output; only v(node), v(node,node) and i(element) are", start[:len(start)-len(line.rest)])
		}
	}
}

// savedSignal brings the spellings of a signal into the form kind(names), where * stands for all.
func (c *cursor) savedSignal() (kind string, names []string) {
	word := c.need("a signal")
	switch {
	case word == "time" || word == "allp":
		return word, nil
	case word == "all" || word == "allv":
		return "v", []string{"*"}
	case word == "alli":
		return "i", []string{"*"}
	case strings.HasSuffix(word, "#branch"):
		return "i", []string{strings.TrimSuffix(word, "#branch")}
	case strings.HasPrefix(word, "@") && strings.HasSuffix(word, "[i]"):
		return "i", []string{word[1 : len(word)-len("[i]")]}
	case strings.HasPrefix(word, "@"):
		return word, nil
	case !c.acceptSymbol("("):
		return "v", []string{word}
	}
	inside, rest, closed := strings.Cut(c.rest, ")")
	if c.rest = rest; !closed {
		c.failf(") is missing after %.40s(", word)
	}
	names = strings.FieldsFunc(inside, isSeparator)
	if len(names) == 2 && names[0] == "alias" && names[1] == "*" { // as PSpice writes it
		return word, names[1:]
	}
	return word, names
}

func (x *expansion) addOutput(o Output) {
	if !x.saved[o.Name] {
		x.saved[o.Name], x.Outputs = true, append(x.Outputs, o)
	}
}

func (x *expansion) addTopCurrents(at Position) {
	if x.savesCurrents {
		return
	}
	x.savesCurrents = true
	for _, c := range x.deck.top.elements {
		switch name := c.keyword(); name[0] {
		case 'k':
		case 'q', 'm', 'x':
			x.Notes.Addf(at, "the currents of transistors and subcircuits are no outputs; put a source of 0 V in series to get one")
		default:
			signal := Signal{throughName: name}
			x.resolveSignal(at, &signal)
			x.addOutput(Output{"i(" + name + ")", signal})
		}
	}
}

// addTopNodes adds the voltages if the netlist asks for all of them, or for nothing.
func (x *expansion) addTopNodes() {
	if x.Outputs != nil && !x.savesAll {
		return
	}
	for _, node := range x.topNodes {
		if x.HasNode(node) {
			x.addOutput(Output{"v(" + node + ")", Signal{Plus: node, Minus: Ground}})
		}
	}
}
