package ssp_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/fmugen/fmugen/fmi/ssp"
)

type files map[string]string

func (f files) read(name string) ([]byte, error) {
	if text, found := f[name]; found {
		return []byte(text), nil
	} else if strings.HasSuffix(name, "part.fmu") {
		return []byte(part()), nil
	}
	return nil, fs.ErrNotExist
}

func (f files) zipped() string {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for _, name := range slices.Sorted(maps.Keys(f)) {
		entry, _ := archive.Create(name)
		fmt.Fprint(entry, f[name])
	}
	archive.Close()
	return data.String()
}

func testdata(name string) string {
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		panic(err)
	}
	return string(data)
}

var part = sync.OnceValue(func() string { return files{"modelDescription.xml": testdata("part.xml")}.zipped() })

func sample() files {
	return files{
		"SystemStructure.ssd": testdata("system.ssd"), "resources/part.fmu": part(),
		"resources/values.ssv": testdata("resources/values.ssv"), "resources/names.ssm": testdata("resources/names.ssm"),
	}
}

func ssd(body string) string {
	return `<SystemStructureDescription version="2.0" name="test"><System name="root">` + body + `</System></SystemStructureDescription>`
}

// pair is a system of the components a and b.
func pair(body ...string) string {
	return ssd(`<Elements><Component name="a" source="part.fmu"/><Component name="b" source="part.fmu"/></Elements>` + strings.Join(body, ""))
}

// connection takes ends such as "a.y", or ".in" for the system's connector.
func connection(start, end, attributes, content string) string {
	startElement, startConnector, _ := strings.Cut(start, ".")
	endElement, endConnector, _ := strings.Cut(end, ".")
	return fmt.Sprintf(`<Connections><Connection startElement=%q startConnector=%q endElement=%q endConnector=%q %s>%s</Connection></Connections>`,
		startElement, startConnector, endElement, endConnector, attributes, content)
}

func binding(name, value string) string {
	return `<ParameterBindings><ParameterBinding><ParameterValues><ParameterSet><Parameters><Parameter name="` + name + `">` + value +
		`</Parameter></Parameters></ParameterSet></ParameterValues></ParameterBinding></ParameterBindings>`
}

func load(t *testing.T, name string, f files) *ssp.System {
	t.Helper()
	s, err := ssp.Load(name, f.read)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func nameOf(s *ssp.System, e ssp.End) string {
	var name string
	if e.Component == ssp.Outside {
		name = "/" + s.Variables[e.Variable].Name
	} else {
		name = s.Components[e.Component].Name + "." + s.Components[e.Component].Description.Variables[e.Variable].Name
	}
	if e.Element > 0 {
		name += fmt.Sprint("+", e.Element)
	}
	return name
}

// facts lists connections, start values and variables, with the system's own variables after a slash.
func facts(s *ssp.System) (list []string) {
	for _, c := range s.Connections {
		fact := nameOf(s, c.From) + " > " + nameOf(s, c.To)
		if t := c.Transform; t.Linear {
			fact += fmt.Sprintf(" × %.6g + %.6g", t.Factor, t.Offset)
		} else if t.Map != nil {
			fact += fmt.Sprint(" ", t.Map)
		}
		list = append(list, fact)
	}
	for i, c := range s.Components {
		for variable, start := range c.Start {
			list = append(list, fmt.Sprint(nameOf(s, ssp.End{Component: i, Variable: variable}), " = ", start))
		}
	}
	for _, v := range s.Variables {
		list = append(list, strings.TrimSpace(fmt.Sprintln("/"+v.Name, v.Causality, v.Type, v.Start, v.Unit)))
	}
	return list
}

// expect takes facts that must hold and, after a "!", the beginnings of those that must not.
func expect(t *testing.T, s *ssp.System, wanted ...string) {
	t.Helper()
	list := facts(s)
	for _, fact := range wanted {
		prefix, isDenied := strings.CutPrefix(fact, "!")
		if isDenied == slices.ContainsFunc(list, func(f string) bool { return f == fact || isDenied && strings.HasPrefix(f, prefix) }) {
			t.Errorf("%q is not so in\n%s", fact, strings.Join(list, "; "))
		}
	}
}
