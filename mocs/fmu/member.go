package fmu

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/importer"
	"github.com/fmugen/fmugen/fmi/ssp"
	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/fmu/internal/master"
)

// member is what elaboration knows of one Module.
type member struct {
	*Module
	record *kernel.Module
	step   kernel.Time
	parts  []*master.Part
	faulty bool
	group  *group

	// variables are those of the FMU or the system, which fields can stand for.
	variables []*fmi.Variable
	byName    map[string]*fmi.Variable
	outside   map[*fmi.Variable][]master.Cell // the cells of a system's variables
}

func (m *member) faultf(path, format string, args ...any) {
	m.faulty = true
	m.record.Cluster().Faultf(cmp.Or(path, m.record.Path()), format, args...)
}

// load reads the descriptions, once.
func (m *Module) load() *member {
	if m.member == nil {
		m.member = &member{Module: m, record: kernel.ModuleOf(&m.context), byName: map[string]*fmi.Variable{}}
		m.member.open()
	}
	return m.member
}

func (m *member) open() {
	suggested := unit.Time(0)
	switch {
	case (m.File == "") == (m.System == nil):
		m.faultf("", "give the fmu.Module either a File, such as \"plant.fmu\" for resources/plant.fmu, or a System")
	case m.System != nil:
		suggested = SuggestedStep(m.System)
		for _, c := range m.System.Components {
			m.openPart(c.Name, c.Source, c.FMU)
		}
		for i := range m.System.Variables {
			m.variables = append(m.variables, &m.System.Variables[i].Variable)
		}
	case m.openPart(m.record.Path(), m.File, nil):
		d := m.parts[0].FMU.Description
		suggested = stepOf(d)
		for i := range d.Variables {
			m.variables = append(m.variables, &d.Variables[i])
		}
	}
	for _, v := range slices.Backward(m.variables) {
		for _, name := range append([]string{v.Name}, v.Aliases...) {
			m.byName[name] = v
		}
	}
	step := cmp.Or(m.Step, suggested)
	switch m.step = kernel.TimeOf(step); {
	case m.faulty:
	case step == 0:
		m.faultf("", "it has no step, and its FMU suggests none; give it a Step")
	case !(step >= 1e-12) || m.step == kernel.Forever():
		m.faultf("", "a step of %g s is impossible; give it one of at least 1e-12 s", float64(step))
	case !(m.Tolerance >= 0 && m.Tolerance < 1):
		m.faultf("", "the tolerance %g is not between 0 and 1", m.Tolerance)
	}
}

func (m *member) openPart(name, file string, data []byte) (ok bool) {
	var f *importer.FMU
	var err error
	if data != nil {
		f, err = importer.FromBytes(file, data)
	} else if f, err = openResource(m.context.Resources(), file); errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrInvalid) {
		err = fmt.Errorf("the resources have no %s; put the FMU into the folder \"resources\" beside the model's source, and name it from there", file)
	}
	if err != nil {
		m.faultf("", "%v", err)
		return false
	}
	p := &master.Part{Name: name, File: file, FMU: f, Log: func(message string) { m.context.Logf("%s", message) }}
	if m.System != nil {
		p.Log = func(message string) { m.context.Logf("%s: %s", name, message) }
	}
	m.parts = append(m.parts, p)
	return true
}

// openResource lets an unpacked FMU on disk be loaded where it lies.
func openResource(resources fs.FS, name string) (*importer.FMU, error) {
	if file, err := resources.Open(name); err == nil {
		defer file.Close()
		info, err := file.Stat()
		if onDisk, is := file.(*os.File); is && err == nil && info.IsDir() {
			return importer.Open(onDisk.Name())
		}
	}
	return importer.OpenFS(resources, name)
}

// join adds the parts to the master, with their start values and the connections of a system.
func (m *member) join(to *master.Master) {
	for _, p := range m.parts {
		// A slower FMU that cannot vary its step keeps its own, if that is a multiple of the system's.
		d := p.FMU.Description
		if ratio := float64(stepOf(d) / m.step.Seconds()); m.System != nil && !d.Capabilities.VariableStep && math.Abs(ratio-math.Round(ratio)) < 1e-9 {
			p.Stride = int64(math.Round(ratio))
		}
		to.Add(p)
	}
	if m.System != nil {
		if err := m.joinSystem(to); err != nil {
			m.faultf("", "%v", err)
		}
	}
}

// structuralFirst sorts variables so that each array has its size before it gets values.
func structuralFirst(a, b *fmi.Variable) int {
	rank := func(v *fmi.Variable) int {
		if v != nil && v.Causality == "structuralParameter" {
			return 0
		}
		return 1
	}
	return rank(a) - rank(b)
}

func (m *member) joinSystem(to *master.Master) error {
	for i, p := range m.parts {
		start, variables := m.System.Components[i].Start, p.FMU.Description.Variables
		positions := slices.Sorted(maps.Keys(start))
		slices.SortStableFunc(positions, func(a, b int) int { return structuralFirst(&variables[a], &variables[b]) })
		for _, position := range positions {
			values, err := parseAll(&variables[position], start[position])
			if err = cmp.Or(err, p.Start(&variables[position], values)); err != nil {
				return fmt.Errorf("%s: %w", p.Name, err)
			}
		}
	}
	m.outside = map[*fmi.Variable][]master.Cell{}
	for _, v := range m.variables {
		count := 1
		for _, d := range v.Dimensions {
			count *= int(d.Length)
		}
		values, _ := parseAll(v, v.Start) // An exporter's faulty start value counts as zero.
		for i := range count {
			if m.outside[v] = append(m.outside[v], to.Boundary(v.Name, v.Type)); i < len(values) {
				to.Set(m.outside[v][i], values[i])
			}
		}
	}
	cell := func(e ssp.End) (master.Cell, error) {
		if e.Component == ssp.Outside {
			return m.outside[m.variables[e.Variable]][e.Element], nil
		}
		p := m.parts[e.Component]
		first, _, err := p.Cells(&p.FMU.Description.Variables[e.Variable])
		return first + master.Cell(e.Element), err
	}
	for _, c := range m.System.Connections {
		from, fromError := cell(c.From)
		target, toError := cell(c.To)
		if err := cmp.Or(fromError, toError); err != nil {
			return err
		}
		to.Link(from, target, c.Transform)
	}
	return nil
}

// parseAll takes an empty text for the zero value.
func parseAll(v *fmi.Variable, texts []string) (values []master.Value, err error) {
	values = make([]master.Value, len(texts))
	for i, text := range texts {
		if text != "" {
			var problem error
			if values[i], problem = master.Parse(v.Type, text); problem != nil {
				err = fmt.Errorf("%s: %w", v.Name, problem)
			}
		}
	}
	return values, err
}

// giveStart applies the entries of Start that are, or are not, structural parameters.
func (m *member) giveStart(structural bool) {
	for _, name := range slices.Sorted(maps.Keys(m.Start)) {
		v := m.byName[name]
		if structural != (v != nil && v.Causality == "structuralParameter") {
			continue
		}
		var err error
		switch {
		case v == nil:
			err = errors.New(m.unknown(name))
		case v.Variability == "constant" || v.Type == fmi.Clock || v.Start == nil && v.Causality != "input" && v.Causality != "parameter":
			err = fmt.Errorf("%s takes no start value", name)
		default:
			var values []master.Value
			if values, err = parseAll(v, spell(nil, reflect.ValueOf(m.Start[name]), v.Type)); err == nil {
				err = m.start(v, values)
			}
		}
		if err != nil {
			m.faultf("", "in Start: %v", err)
		}
	}
}

func (m *member) start(v *fmi.Variable, values []master.Value) error {
	if m.System == nil {
		return m.parts[0].Start(v, values)
	}
	if len(values) != 1 && len(values) != len(m.outside[v]) {
		return fmt.Errorf("%d values are given for %s, which has %d", len(values), v.Name, len(m.outside[v]))
	}
	for i, cell := range m.outside[v] {
		m.group.master.Set(cell, values[i%len(values)])
	}
	return nil
}

// spell appends the elements of a Go value as the XML has them.
func spell(texts []string, x reflect.Value, t fmi.Type) []string {
	switch kind := x.Kind(); {
	case kind == reflect.Interface:
		return spell(texts, x.Elem(), t)
	case t == fmi.Binary && (kind == reflect.String || kind == reflect.Slice && x.Type().Elem().Kind() == reflect.Uint8):
		return append(texts, fmt.Sprintf("%x", x))
	case kind == reflect.Slice || kind == reflect.Array:
		for i := range x.Len() {
			texts = spell(texts, x.Index(i), t)
		}
		return texts
	case x.CanFloat(): // Units and enumerations would print their names.
		return append(texts, fmt.Sprint(x.Float()))
	case x.CanInt():
		return append(texts, fmt.Sprint(x.Int()))
	case x.CanUint():
		return append(texts, fmt.Sprint(x.Uint()))
	}
	return append(texts, fmt.Sprint(x))
}
