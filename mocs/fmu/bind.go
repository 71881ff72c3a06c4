package fmu

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/ssp"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/fmu/internal/master"
)

// field is a port, a slice of ports or a parameter of the struct.
type field struct {
	name, path string
	of         reflect.Type
	unit       fmi.Unit
	count      int
	pins       []*kernel.Pin
	parameter  *kernel.Variable
}

// bind ties the struct's fields to variables. Structural parameters come first, since they size the arrays.
func (m *member) bind() {
	m.giveStart(true)
	fields := m.fields()
	for _, structural := range []bool{true, false} {
		if !structural {
			m.giveStart(false)
		}
		for _, f := range fields {
			variables := m.find(f.name)
			if structural != (variables != nil && variables[0].Causality == "structuralParameter") {
				continue
			}
			if problem := m.bindField(f, variables); problem != "" {
				m.faultf(f.path, "%s", problem)
			}
		}
	}
}

func (m *member) fields() (fields []*field) {
	for _, v := range m.record.PlainVariables() {
		if v.Role != kernel.Parameter && v.Role != kernel.Structural {
			m.faultf(v.Name, "a plain field can stand only for a parameter of the FMU; use an fmu.Out port")
			continue
		}
		name := strings.TrimPrefix(v.Name, v.Qualify(""))
		fields = append(fields, &field{name: name, path: v.Name, of: v.Type, unit: unitOf(v.Type, v.Attribute("unit")), count: v.Len(), parameter: v})
	}
	var last *field
	for _, pin := range m.record.Pins() {
		if !isOurs(pin) {
			m.faultf(pin.Path(), "nothing would read or write this port; make it an fmu.In or an fmu.Out")
			continue
		}
		if name, tagged := pin.Field(); last == nil || last.name != name || !strings.HasSuffix(pin.Path(), "]") {
			last = &field{name: name, path: pin.Path(), of: pin.Type(), unit: unitOf(pin.Type(), tagged)}
			fields = append(fields, last)
		}
		last.pins, last.count = append(last.pins, pin), last.count+1
	}
	return fields
}

func isOurs(pin *kernel.Pin) bool {
	_, reads := pin.Port().(input)
	_, writes := pin.Port().(output)
	return reads || writes
}

func plain(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }

// find returns the variable of that name, or else the only one that differs in case and underscores,
// or else the scalars name[1], name[2], ... that stand for an array.
func (m *member) find(name string) []*fmi.Variable {
	if v := m.byName[name]; v != nil {
		return []*fmi.Variable{v}
	}
	var similar, elements []*fmi.Variable
	for _, v := range m.variables {
		if i := strings.LastIndex(v.Name, "["); plain(v.Name) == plain(name) {
			similar = append(similar, v)
		} else if i > 0 && strings.HasSuffix(v.Name, "]") && plain(v.Name[:i]) == plain(name) {
			elements = append(elements, v)
		}
	}
	if len(similar) == 1 {
		return similar
	}
	return elements
}

// unknown lists the variables that the user may have meant, the most similar first.
func (m *member) unknown(name string) string {
	const shown = 12
	var names []string
	for _, v := range m.variables {
		if v.Causality != "local" && v.Causality != "independent" && !strings.HasPrefix(v.Name, "fmugen.") {
			names = append(names, v.Name)
		}
	}
	shared := func(other string) (pairs int) {
		for i, wanted := 2, plain(name); i <= len(wanted); i++ {
			if strings.Contains(plain(other), wanted[i-2:i]) {
				pairs++
			}
		}
		return pairs
	}
	if slices.SortStableFunc(names, func(a, b string) int { return shared(b) - shared(a) }); len(names) > shown {
		names = append(names[:shown], "...")
	}
	return fmt.Sprintf("%s has no variable %q; name one of these: %s", cmp.Or(m.File, "the system"), name, strings.Join(names, ", "))
}

func (f *field) reads() bool {
	return f.pins == nil || f.pins[0].Port().Kind().Direction == kernel.Reads
}

// check compares the type and the causality.
func (f *field) check(v *fmi.Variable) (problem string) {
	isParameter := v.Causality == "parameter" || v.Causality == "structuralParameter"
	switch {
	case !ssp.CanConnect(typeOf(f.of), v.Type):
		return fmt.Sprintf("it holds a %v, but %s is of the type %v; give it a type of that kind", f.of, v.Name, v.Type)
	case f.pins == nil && !isParameter && (v.Start == nil || v.Causality == "input" || v.Variability == "constant"):
		return fmt.Sprintf("it is a parameter, but %s has the causality %s; use a port", v.Name, v.Causality)
	case f.pins == nil && f.parameter.Tunable && (v.Variability != "tunable" || v.Causality != "parameter"):
		return fmt.Sprintf("it is tunable, but %s is not a tunable parameter; tag it as a parameter", v.Name)
	case f.pins == nil:
	case f.reads() && master.IsTimed(v):
		return fmt.Sprintf("the clock %s ticks by itself; remove the port, or make it an fmu.Out to see the ticks", v.Name)
	case f.reads() && isParameter && (v.Variability != "tunable" || v.Causality != "parameter"):
		return fmt.Sprintf("it is an input, but %s is a fixed parameter; use a plain field with the tag parameter", v.Name)
	case f.reads() && !isParameter && v.Causality != "input":
		return fmt.Sprintf("it is an input, but %s has the causality %s; make it an fmu.Out", v.Name, v.Causality)
	case !f.reads() && v.Causality == "input" && !master.IsTimed(v):
		return fmt.Sprintf("it is an output, but %s is an input; make it an fmu.In", v.Name)
	case !f.reads() && isParameter:
		return fmt.Sprintf("it is an output, but %s is a parameter; use a plain field with the tag parameter", v.Name)
	}
	return ""
}

// target is one element of a variable, and the way to it or from it.
type target struct {
	cell      master.Cell
	transform ssp.Transform
	unit      fmi.Unit // of the port's values
}

func (m *member) targets(f *field, v *fmi.Variable) (targets []target, problem string) {
	own, cells := fmi.Unit{}, m.outside[v]
	if m.System == nil {
		first, count, err := m.parts[0].Cells(v)
		if err != nil {
			return nil, err.Error()
		}
		for i := range master.Cell(count) {
			cells = append(cells, first+i)
		}
		own = ssp.UnitOf(m.parts[0].FMU.Description, v)
	} else {
		own = ssp.UnitOf(&fmi.Description{}, v)
	}
	from, to := own, f.unit
	if f.reads() {
		from, to = to, from
	}
	transform, err := ssp.Convert(from, to, v.Relative)
	if err != nil {
		return nil, fmt.Sprintf("its unit does not suit %s: %v; give it the unit %s, or use a float64 without one", v.Name, err, own.Name)
	}
	if f.unit.Name != "" {
		own = f.unit
	}
	for _, cell := range cells {
		targets = append(targets, target{cell, transform, own})
	}
	return targets, ""
}

func (m *member) bindField(f *field, variables []*fmi.Variable) (problem string) {
	if variables == nil {
		return m.unknown(f.name) + " (the tag gives the name, as in `fmi:\"bus.speed\"`)"
	}
	var targets []target
	for _, v := range variables {
		if problem := f.check(v); problem != "" {
			return problem
		}
		more, problem := m.targets(f, v)
		if targets = append(targets, more...); problem != "" {
			return problem
		}
	}
	if len(targets) != f.count {
		return fmt.Sprintf("it has %d elements, but %s has %d; use a slice or an array of that length", f.count, f.name, len(targets))
	}
	g := m.group
	for i, t := range targets {
		cell := g.master.Boundary(f.path, typeOf(f.of))
		if f.pins != nil {
			g.ports = append(g.ports, &port{pin: f.pins[i], cell: cell, unit: t.unit})
		} else {
			g.parameters = append(g.parameters, parameter{f.parameter, i, cell})
			if g.master.Set(cell, valueOf(f.parameter, i)); variables[0].Causality == "structuralParameter" {
				g.master.Set(t.cell, g.master.Get(cell)) // Arrays need it now.
			}
		}
		if !f.reads() {
			g.master.Link(t.cell, cell, t.transform)
		} else if !g.master.Link(cell, t.cell, t.transform) {
			return fmt.Sprintf("another field drives %s too; remove one", f.name)
		}
	}
	return ""
}
