package modelxml

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/beevik/etree"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/fmugen/fmugen/fmi"
)

// reader keeps the first error, so that the code that uses it reads straight on.
type reader struct {
	version fmi.Version
	place   string
	err     error
}

func (r *reader) failf(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf("%s: %s", r.place, fmt.Sprintf(format, args...))
	}
}

// Read parses modelDescription.xml of a Co-Simulation FMU. Indices of FMI 2.0 become value references.
func Read(data []byte) (*fmi.Description, error) {
	root, err := parse(data)
	if err != nil {
		return nil, err
	}
	r := &reader{}
	switch version := strings.TrimSpace(root.SelectAttrValue("fmiVersion", "")); {
	case root.Tag != "fmiModelDescription":
		return nil, fmt.Errorf("the root element is <%s>, not <fmiModelDescription>", root.Tag)
	case strings.HasPrefix(version, "2."), strings.HasPrefix(version, "3."):
		r.version = fmi.Version(version[0] - '0')
	default:
		return nil, fmt.Errorf("fmiVersion is %q; only 2.0 and 3.0 can be read", version)
	}
	coSimulation := root.SelectElement("CoSimulation")
	if coSimulation == nil {
		return nil, errors.New("there is no <CoSimulation>; export the FMU for Co-Simulation")
	}
	d := &fmi.Description{
		Version: r.version, Name: root.SelectAttrValue("modelName", ""), Identifier: coSimulation.SelectAttrValue("modelIdentifier", ""),
		Token:       root.SelectAttrValue(pick(r.version, "instantiationToken", "guid"), ""),
		Description: root.SelectAttrValue("description", ""), Tool: root.SelectAttrValue("generationTool", ""),
	}
	r.place = "<CoSimulation>"
	for _, c := range capabilities(&d.Capabilities) {
		*c.flag = isTrue(coSimulation, pick(r.version, c.fmi3, c.fmi2))
	}
	d.Capabilities.OutputDerivativeOrder = int(r.number(coSimulation, "maxOutputDerivativeOrder", 0))
	r.definitions(root, d)
	for _, e := range root.FindElements("ModelVariables/*") {
		d.Variables = append(d.Variables, r.variable(e))
	}
	r.structure(root, d)
	return d, r.err
}

// parse goes by the bytes, not by the declared encoding, which editors and tools often get wrong.
func parse(data []byte) (*etree.Element, error) {
	data, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	if err == nil && !utf8.Valid(data) {
		data, err = charmap.Windows1252.NewDecoder().Bytes(data)
	}
	document := etree.NewDocument()
	document.ReadSettings.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	document.ReadSettings.ValidateInput = true // Its errors give the line.
	if err == nil {
		err = document.ReadFromBytes(bytes.Trim(data, " \t\r\n\x1a"))
	}
	if err != nil {
		return nil, fmt.Errorf("it is not well-formed XML: %w", err)
	}
	if document.Root() == nil {
		return nil, errors.New("it holds no XML element")
	}
	return document.Root(), nil
}

func isTrue(e *etree.Element, name string) bool {
	value := strings.TrimSpace(e.SelectAttrValue(name, ""))
	return value == "true" || value == "1"
}

func (r *reader) number(e *etree.Element, name string, byDefault float64) float64 {
	attribute := e.SelectAttr(name)
	if attribute == nil {
		return byDefault
	}
	x, err := strconv.ParseFloat(strings.TrimSpace(attribute.Value), 64)
	if err != nil {
		r.failf("%s=%q is not a number", name, attribute.Value)
	}
	return x
}

func (r *reader) references(e *etree.Element, name string) (list []uint32) {
	for word := range strings.FieldsSeq(e.SelectAttrValue(name, "")) {
		n, err := strconv.ParseUint(word, 10, 32)
		if err != nil {
			r.failf("%q in %s is not a whole number", word, name)
		}
		list = append(list, uint32(n))
	}
	return list
}

func (r *reader) reference(e *etree.Element, name string) uint32 {
	return append(r.references(e, name), 0)[0]
}

func (r *reader) definitions(root *etree.Element, d *fmi.Description) {
	for _, e := range root.FindElements("UnitDefinitions/Unit") {
		d.Units = append(d.Units, r.unit(e))
	}
	for _, e := range root.FindElements("TypeDefinitions/*") {
		enumeration := fmi.EnumerationType{Name: e.SelectAttrValue("name", "")}
		r.place = fmt.Sprintf("type %q", enumeration.Name)
		for _, item := range e.FindElements(".//Item") {
			value, err := strconv.ParseInt(strings.TrimSpace(item.SelectAttrValue("value", "")), 10, 64)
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
	if e := root.SelectElement("DefaultExperiment"); e != nil {
		d.Experiment = fmi.Experiment{
			Start: e.SelectAttrValue("startTime", ""), Stop: e.SelectAttrValue("stopTime", ""),
			Step: e.SelectAttrValue("stepSize", ""), Tolerance: e.SelectAttrValue("tolerance", ""),
		}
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

func (r *reader) structure(root *etree.Element, d *fmi.Description) {
	r.place = "<ModelStructure>"
	resolve := func(n *uint32) {
		if r.version == 3 {
			return
		}
		if *n < 1 || int(*n) > len(d.Variables) {
			r.failf("there is no variable with the index %d", *n)
			return
		}
		*n = d.Variables[*n-1].Reference
	}
	for i := range d.Variables {
		if d.Variables[i].Derivative != 0 {
			resolve(&d.Variables[i].Derivative)
		}
	}
	for _, l := range unknownLists(d) {
		for _, e := range root.FindElements("ModelStructure/" + pick(r.version, l.fmi3, l.fmi2+"/Unknown")) {
			u := fmi.Unknown{
				Reference:    r.reference(e, pick(r.version, "valueReference", "index")),
				Dependencies: r.references(e, "dependencies"), OnAll: e.SelectAttr("dependencies") == nil,
			}
			resolve(&u.Reference)
			for i := range u.Dependencies {
				resolve(&u.Dependencies[i])
			}
			*l.unknowns = append(*l.unknowns, u)
		}
	}
}
