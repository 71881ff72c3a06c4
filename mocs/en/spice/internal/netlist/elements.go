package netlist

import (
	"slices"
	"strings"
)

var unsupported = map[byte]string{
	'a': "an XSPICE code model", 'j': "a JFET", 'n': "a compiled device", 'o': "a lossy line", 'p': "a coupled line", 't': "a transmission line",
	'u': "an RC line or a digital device", 'w': "a current-controlled switch", 'y': "a lossy line", 'z': "a MESFET",
}

const supported = "R C L K V I E F G H B D S Q M X"

func (s *scope) addElement(line *cursor) {
	e := &Element{At: line.card.Position, Name: s.prefix + line.word(), Kind: line.card.text[0], Value: 1}
	if line.peek() == "__"+line.card.keyword() { // as KiCad writes it
		line.failf("its symbol has no simulation model; give it one in the schematic, or exclude it from the simulation")
	}
	switch e.Kind {
	case 'r', 'c', 'l':
		s.readPassive(line, e)
	case 'k':
		s.readCoupling(line, e)
	case 'v', 'i':
		s.readSource(line, e)
	case 'e', 'f', 'g', 'h':
		s.readControlled(line, e)
	case 'b':
		s.readBehavioural(line, e)
	case 'd':
		s.readDevice(line, e, 2, "d")
	case 's':
		s.readDevice(line, e, 4, "sw", "vswitch")
	case 'q':
		s.readDevice(line, e, 3, "npn", "pnp")
	case 'm':
		s.readDevice(line, e, 4, "nmos", "pmos")
	default:
		if what, known := unsupported[e.Kind]; known {
			line.failf("it is %s, which is not simulated; the elements are %s", what, supported)
		}
		line.failf("the line is neither an element (%s) nor a directive; start a comment with *", supported)
	}
	e.Settings = append(e.Settings, line.settings()...)
	if first := s.byName[e.Name]; first != nil {
		line.failf("the name is used at %v too; rename one", first.At)
	}
	s.byName[e.Name], s.Elements = e, append(s.Elements, e)
}

func (s *scope) readNodes(line *cursor, e *Element, count int) {
	for range count {
		node := s.connect(line.need("a node"))
		s.nodes[node], e.Nodes = true, append(e.Nodes, node)
	}
}

func (s *scope) readPassive(line *cursor, e *Element) {
	s.readNodes(line, e, 2)
	if !line.atValue(s) { // PSpice puts the model before the value, and ngspice after it.
		s.acceptModel(line, e)
	}
	switch hasValue := line.more() && (!line.atSetting() || line.accept(string(e.Kind))); {
	case !hasValue && e.Model != nil:
		line.failf("a value from the model %s is not simulated; give the value after the nodes", e.Model.Name)
	case !hasValue && line.more():
		line.failf("its value is missing before %s=", line.peek())
	}
	if line.acceptSymbol("="); e.Kind != 'r' || !s.readVaryingResistor(line, e) {
		e.Value = line.value()
		s.acceptModel(line, e)
	}
}

// acceptModel takes the next word if it names a model, and the element has none yet.
func (s *scope) acceptModel(line *cursor, e *Element) {
	if model, err := s.model(line.peek()); model != nil && e.Model == nil && !line.atSetting() {
		line.word()
		line.fail(err)
		e.Model = model
	}
}

func (s *scope) readCoupling(line *cursor, e *Element) {
	var names []string
	for line.peek() != "" && (len(names) < 2 || !line.atValue(s)) {
		names = append(names, s.prefix+line.word())
	}
	if len(names) < 2 || len(names) > maxSignals {
		line.failf("write the line as Kname L1 L2 coupling, with at most %d inductors", maxSignals)
	}
	if e.Value = line.value(); e.Value < -1 || e.Value > 1 {
		line.failf("the coupling is %v; it must be between -1 and 1", e.Value)
	}
	s.afterwards = append(s.afterwards, func() {
		for _, name := range names {
			inductor := s.element(e.At, name)
			if inductor != nil && (inductor.Kind != 'l' || inductor.Value < 0 || slices.Contains(e.Others, inductor)) {
				s.report(e.At.Errorf("%s must couple different inductors of positive value, and %s is not one", e.LocalName(), name))
			}
			e.Others = append(e.Others, inductor)
		}
	})
}

func (s *scope) readDevice(line *cursor, e *Element, nodes int, types ...string) {
	s.readNodes(line, e, nodes-1)
	if model, _ := s.model(line.peek()); model != nil && model.Type == "vdmos" && e.Kind == 'm' { // It has no bulk node.
		line.failf("its model %s at %v is a VDMOS, which is not simulated; use a level-1 NMOS or PMOS", model.Name, model.At)
	}
	s.readNodes(line, e, 1)
	name := line.need("the name of a model")
	model, err := s.model(name)
	if model == nil && e.Kind == 'q' { // That was the substrate.
		if model, err = s.model(line.peek()); model != nil {
			line.word()
			e.Substrate = s.node(name)
		}
	}
	switch line.fail(err); {
	case model == nil:
		line.failf("there is no model %s; define it with .model, or .include its file", name)
	case !slices.Contains(types, model.Type):
		line.failf("its model %s at %v is of type %s, but it needs %s", model.Name, model.At, model.Type, strings.Join(types, " or "))
	}
	if e.Model = model; strings.IndexByte("dq", e.Kind) >= 0 && line.atValue(s) {
		e.Value = line.value()
	}
}
