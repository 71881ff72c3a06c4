package netlist

import (
	"slices"
	"strings"
)

// model reads a .model on first use. It returns nil if there is none of that name.
func (s *scope) model(name string) (*Model, error) {
	for ; s != nil; s = s.outer {
		c, defined := s.block.models[name]
		if !defined {
			continue
		}
		if s.models == nil {
			s.models = map[string]*Model{}
		}
		if s.models[name] == nil {
			s.models[name] = s.readModel(s.cursor(c))
		}
		return s.models[name], s.models[name].err
	}
	return nil, nil
}

func (s *scope) readModel(line *cursor) *Model {
	line.word()
	m := &Model{At: line.card.Position, Name: line.word()}
	if line.more(); line.acceptSymbol("ako:") {
		s.inherit(line, m)
	} else {
		m.Type = line.need("the model's type")
	}
	m.Settings = append(m.Settings, line.settings()...)
	m.err = line.err
	return m
}

// inherit reads "a kind of" another model, whose settings hold unless they are given again.
func (s *scope) inherit(line *cursor, m *Model) {
	name := line.need("the name of a model")
	if line.fail(s.enter(use{s, "model " + m.Name})); line.err != nil {
		return
	}
	defer s.leave()
	base, err := s.model(name)
	if line.fail(err); base == nil {
		line.failf("there is no model %s; define it with .model, or .include its file", name)
		return
	}
	m.Type, m.Settings = base.Type, slices.Clone(base.Settings)
	if !line.atSetting() && line.more() && !line.accept(m.Type) {
		line.failf("it is a kind of %s, so its type must be %s", name, strings.ToUpper(m.Type))
	}
}
