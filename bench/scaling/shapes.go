package main

import (
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
)

// A shape says how sections are connected.
type shape struct {
	name string
	// before returns the section that section i follows, or a negative number.
	before func(i int) int
	// shared leads the model's input to every section, and not to the first alone.
	shared bool
	// exposed gives every section an input, an output and a parameter in the FMU.
	exposed bool
}

func previous(i int) int { return i - 1 }
func none(int) int       { return -1 }

var shapes = []shape{
	{name: "chain", before: previous},
	{name: "fan-out", before: func(i int) int { return min(i-1, 0) }},
	{name: "pairs on one input", before: func(i int) int { return i%2*i - 1 }, shared: true},
	{name: "variables", before: none, exposed: true},
	{name: "chain of variables", before: previous, exposed: true},
}

// closed is a model with one input and one output.
type closed[S any, P section[S]] struct {
	In       kernel.In[unit.Voltage]  `fmi:",input"`
	Out      kernel.Out[unit.Voltage] `fmi:",output"`
	Sections []S
	shape    shape `fmi:"-"`
}

func (m *closed[S, P]) Connect(w *kernel.Wiring) {
	for i := range m.Sections {
		in, out := P(&m.Sections[i]).ports()
		if i == 0 || m.shape.shared {
			kernel.Connect(w, &m.In, in)
		} else {
			kernel.Tie(w, in, 0)
		}
		if i == len(m.Sections)-1 {
			kernel.Connect(w, out, &m.Out)
		}
	}
	join[S, P](w, m.shape, len(m.Sections), func(i int) *S { return &m.Sections[i] })
}

type cell[S any] struct {
	In      kernel.In[unit.Voltage]  `fmi:",input"`
	Out     kernel.Out[unit.Voltage] `fmi:",output"`
	Trim    float64                  `fmi:",parameter"`
	Section S
}

const variablesPerCell = 3

type exposed[S any, P section[S]] struct {
	Cells []cell[S]
	shape shape `fmi:"-"`
}

func (m *exposed[S, P]) Connect(w *kernel.Wiring) {
	for i := range m.Cells {
		c := &m.Cells[i]
		in, out := P(&c.Section).ports()
		kernel.Connect(w, &c.In, in)
		kernel.Connect(w, out, &c.Out)
	}
	join[S, P](w, m.shape, len(m.Cells), func(i int) *S { return &m.Cells[i].Section })
}

func join[S any, P section[S]](w *kernel.Wiring, s shape, count int, at func(int) *S) {
	for i := range count {
		var before *S
		if j := s.before(i); j >= 0 {
			before = at(j)
		}
		P(at(i)).follow(w, before)
	}
}

// A family makes the models of one MoC. The size counts its modules or, if there are more of those, the variables.
type family struct {
	name     string
	newModel func(s shape, size int) any
}

func familyOf[S any, P section[S]](name string, modulesPerSection int) family {
	return family{name, func(s shape, size int) any {
		if s.exposed {
			return &exposed[S, P]{Cells: make([]cell[S], size/max(modulesPerSection, variablesPerCell)), shape: s}
		}
		return &closed[S, P]{Sections: make([]S, size/modulesPerSection), shape: s}
	}}
}

var families = []family{
	familyOf[deSection]("DE", 1),
	familyOf[tdfSection]("TDF", 1),
	familyOf[odeSection]("ODE", 1),
	familyOf[srSection]("SR", 1),
	familyOf[enSection]("EN", elementsPerSection),
}

// mixture has a part of equal size for each family in each shape. If one of them grows faster than linearly, the whole does.
func mixture(families []family, shapes []shape, size int) any {
	model := new(struct{ Parts []any })
	for _, f := range families {
		for _, s := range shapes {
			model.Parts = append(model.Parts, f.newModel(s, size/len(families)/len(shapes)))
		}
	}
	return model
}
