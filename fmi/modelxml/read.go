package modelxml

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/beevik/etree"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/internal/xmltree"
)

// maxWarnings keeps a fault that every variable has from burying the others.
const maxWarnings = 5

// reader keeps the first error, so that the code that uses it reads straight on.
type reader struct {
	version  fmi.Version
	place    string
	err      error
	warnings []string
	repeats  map[string]int            // by the warning's format
	types    map[string]*etree.Element // what holds the attributes of each declared type
}

func (r *reader) failf(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf("%s: %s", r.place, fmt.Sprintf(format, args...))
	}
}

func (r *reader) warnf(format string, args ...any) {
	switch r.repeats[format]++; {
	case r.repeats[format] < maxWarnings:
		r.warnings = append(r.warnings, r.place+": "+fmt.Sprintf(format, args...))
	case r.repeats[format] == maxWarnings:
		r.warnings = append(r.warnings, r.place+": "+fmt.Sprintf(format, args...)+" (further cases are not listed)")
	}
}

// Read parses modelDescription.xml of a Co-Simulation FMU. Variables get the attributes of their declared types.
// What breaks the standard but has a clear meaning is read, and noted in the description's Warnings.
func Read(data []byte) (*fmi.Description, error) {
	root, err := xmltree.Parse(data)
	if err != nil {
		return nil, err
	}
	r := &reader{repeats: map[string]int{}, types: map[string]*etree.Element{}}
	switch version := word(root, "fmiVersion"); {
	case root.Tag != "fmiModelDescription":
		return nil, fmt.Errorf("the root element is <%s>, not <fmiModelDescription>", root.Tag)
	case strings.HasPrefix(version+".", "2."), strings.HasPrefix(version+".", "3."):
		r.version = fmi.Version(version[0] - '0')
	default:
		return nil, fmt.Errorf("fmiVersion is %q; only 2.0 and 3.0 can be read", version)
	}
	coSimulation := root.SelectElement("CoSimulation")
	if coSimulation == nil {
		return nil, errors.New("there is no <CoSimulation>; export the FMU for Co-Simulation")
	}
	d := &fmi.Description{
		Version: r.version, Name: root.SelectAttrValue("modelName", ""), Identifier: word(coSimulation, "modelIdentifier"),
		Token:       root.SelectAttrValue(pick(r.version, "instantiationToken", "guid"), ""),
		Description: root.SelectAttrValue("description", ""), Tool: root.SelectAttrValue("generationTool", ""),
	}
	r.place = "<CoSimulation>"
	for _, c := range capabilities(&d.Capabilities) {
		*c.flag = r.isTrue(coSimulation, pick(r.version, c.fmi3, c.fmi2))
	}
	d.Capabilities.OutputDerivativeOrder = int(r.hint(coSimulation, "maxOutputDerivativeOrder"))
	d.Capabilities.FixedStep = max(0, r.hint(coSimulation, "fixedInternalStepSize"))
	r.definitions(root, d)
	r.experiment(root.SelectElement("DefaultExperiment"), &d.Experiment)
	r.variables(root, d)
	if r.err != nil {
		return nil, r.err
	}
	r.structure(root, d)
	d.Warnings = r.warnings
	return d, nil
}

func word(e *etree.Element, name string) string {
	return strings.TrimSpace(e.SelectAttrValue(name, ""))
}

func (r *reader) isTrue(e *etree.Element, name string) bool {
	value := word(e, name)
	on := strings.EqualFold(value, "true") || value == "1"
	if !slices.Contains([]string{"", "true", "false", "0", "1"}, value) {
		r.warnf("%s=%q is neither true nor false; it is read as %v", name, value, on)
	}
	return on
}

func finite(text string) (float64, bool) {
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil && !math.IsNaN(x) && !math.IsInf(x, 0)
}

// number reads an attribute on which results depend.
func (r *reader) number(e *etree.Element, name string, byDefault float64) float64 {
	if e.SelectAttr(name) == nil {
		return byDefault
	}
	x, ok := finite(word(e, name))
	if !ok {
		r.failf("%s=%q is not a number", name, word(e, name))
	}
	return x
}

// hint reads a number that a run can do without, and returns 0 if there is none.
func (r *reader) hint(e *etree.Element, name string) float64 {
	x, ok := finite(word(e, name))
	if ok {
		return x
	}
	if e.SelectAttr(name) != nil {
		r.warnf("%s=%q is not a finite number, and is ignored", name, word(e, name))
	}
	return 0
}

func (r *reader) experiment(e *etree.Element, into *fmi.Experiment) {
	if e == nil {
		return
	}
	r.place = "<DefaultExperiment>"
	for _, a := range []textAttribute{{"startTime", &into.Start}, {"stopTime", &into.Stop}, {"stepSize", &into.Step}, {"tolerance", &into.Tolerance}} {
		x := r.hint(e, a.name)
		if _, ok := finite(word(e, a.name)); ok && x <= 0 && !strings.HasSuffix(a.name, "Time") {
			r.warnf("%s=%q is not above zero, and is ignored", a.name, word(e, a.name))
		} else if ok {
			*a.value = word(e, a.name)
		}
	}
}

func (r *reader) definitions(root *etree.Element, d *fmi.Description) {
	for _, e := range root.FindElements("UnitDefinitions/Unit") {
		d.Units = append(d.Units, r.unit(e))
	}
	for _, e := range root.FindElements("TypeDefinitions/*") {
		enumeration := fmi.EnumerationType{Name: e.SelectAttrValue("name", "")}
		r.place = fmt.Sprintf("type %q", enumeration.Name)
		if children := e.ChildElements(); r.version == 2 && len(children) > 0 {
			e = children[0]
		}
		r.types[enumeration.Name] = e
		for _, item := range e.SelectElements("Item") {
			value, err := strconv.ParseInt(word(item, "value"), 10, 64)
			if err != nil {
				r.failf("the value of an item is not a whole number")
			}
			enumeration.Items = append(enumeration.Items, fmi.Item{Name: item.SelectAttrValue("name", ""), Value: value})
		}
		if enumeration.Items != nil {
			d.Enumerations = append(d.Enumerations, enumeration)
		}
	}
	for _, e := range root.FindElements("LogCategories/Category") {
		d.LogCategories = append(d.LogCategories, fmi.LogCategory{Name: e.SelectAttrValue("name", ""), Description: e.SelectAttrValue("description", "")})
	}
}

func (r *reader) unit(e *etree.Element) fmi.Unit {
	u := fmi.Unit{Name: e.SelectAttrValue("name", "")}
	r.place = fmt.Sprintf("unit %q", u.Name)
	if base := e.SelectElement("BaseUnit"); base != nil {
		u.Factor, u.Offset = r.number(base, "factor", 1), r.number(base, "offset", 0)
		for i, name := range baseUnits {
			u.Exponents[i] = int(r.number(base, name, 0))
		}
	}
	for _, display := range e.SelectElements("DisplayUnit") {
		u.Displays = append(u.Displays, fmi.DisplayUnit{
			Name: display.SelectAttrValue("name", ""), Factor: r.number(display, "factor", 1), Offset: r.number(display, "offset", 0),
		})
	}
	return u
}
