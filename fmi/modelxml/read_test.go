package modelxml_test

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/internal/testfmu"
	"github.com/fmugen/fmugen/fmi/modelxml"
)

// In this FMI 2.0 description the value references are not the positions.
const foreign = `<?xml version="1.0" encoding="ISO-8859-1"?>
<fmiModelDescription fmiVersion="2.0" modelName="Größe" guid="g">
  <CoSimulation modelIdentifier="m" canGetAndSetFMUstate="1"/>
  <ModelVariables>
    <ScalarVariable name="u" valueReference="70" causality="input"><Real start="1.5" unit="°C"/></ScalarVariable>
    <ScalarVariable name="y" valueReference="0" causality="output"><Real/></ScalarVariable>
  </ModelVariables>
  <ModelStructure><Outputs><Unknown index="2" dependencies="1"/></Outputs></ModelStructure>
</fmiModelDescription>`

func TestReadsAForeignDescriptionInAnyEncoding(t *testing.T) {
	want := &fmi.Description{
		Version: 2, Name: "Größe", Identifier: "m", Token: "g", Capabilities: fmi.Capabilities{GetAndSetState: true},
		Variables: []fmi.Variable{
			{Name: "u", Reference: 70, Type: fmi.Float64, Causality: "input", Variability: "continuous", Start: []string{"1.5"}, Unit: "°C"},
			{Name: "y", Type: fmi.Float64, Causality: "output", Variability: "continuous"},
		},
		Outputs: []fmi.Unknown{{Reference: 2, Dependencies: []uint32{1}}},
	}
	for _, e := range []encoding.Encoding{unicode.UTF8, unicode.UTF8BOM, charmap.ISO8859_1, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)} {
		data, _ := e.NewEncoder().Bytes([]byte(foreign))
		if got, err := modelxml.Read(data); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("in %v: got %+v, %v", e, got, err)
		}
	}
}

func TestErrorsNameThePlaceAndTheCause(t *testing.T) {
	for _, c := range [][3]string{
		{`"70"`, `"seventy"`, `variable "u": "seventy" in valueReference is not a whole number`},
		{`<Real/>`, ``, `variable "y": it has no type`},
		{`"2.0"`, `"1.0"`, "only 2.0 and 3.0"},
		{`<CoSimulation`, `<ModelExchange`, "no <CoSimulation>"},
		{`</ModelVariables>`, ``, "line 9"},
		{foreign, ``, "XML"},
	} {
		if _, err := modelxml.Read([]byte(strings.Replace(foreign, c[0], c[1], 1))); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("got %v, want %q", err, c[2])
		}
	}
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	want := &fmi.Description{
		Version: 3, Name: "<m>", Identifier: "m", Token: "t",
		Capabilities: fmi.Capabilities{EventMode: true, OutputDerivativeOrder: 1},
		Units:        []fmi.Unit{{Name: "K", Exponents: fmi.Exponents{4: 1}, Factor: 1, Displays: []fmi.DisplayUnit{{Name: "degC", Factor: 1, Offset: -273.15}}}},
		Enumerations: []fmi.EnumerationType{{Name: "E", Items: []fmi.Item{{Name: "a", Value: -1 << 62}}}},
		Variables: []fmi.Variable{
			{Name: "s", Reference: 1, Type: fmi.String, Causality: "input", Variability: "discrete", Start: []string{"", " a\r\n\t\"b"},
				Dimensions: []fmi.Dimension{{Length: 2}, {Reference: 2}}, Aliases: []string{"t"}, Clocks: []uint32{2, 3}},
		},
		Outputs: []fmi.Unknown{{Reference: 1}}, InitialUnknowns: []fmi.Unknown{{Reference: 1, OnAll: true}},
	}
	data, err := modelxml.Write(want)
	if got, readError := modelxml.Read(data); err != nil || readError != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v, %v from\n%s", got, err, readError, data)
	}
	want.Variables[0].Start[0] = "\x00"
	if _, err := modelxml.Write(want); err == nil {
		t.Error("a NUL was written into XML")
	}
}

func TestSloppyDescriptionsAreReadWithAWarning(t *testing.T) {
	for _, c := range []struct {
		old, sloppy, warning string
		holds                func(d *fmi.Description) bool
	}{
		{`state="1"`, `state="True"`, "neither true nor false", func(d *fmi.Description) bool { return d.Capabilities.GetAndSetState }},
		{`"input"`, `"Input"`, `is read as "input"`, func(d *fmi.Description) bool { return d.Variables[0].Causality == "input" }},
		{`"output"`, `"internal"`, "not in the standard", func(d *fmi.Description) bool { return d.Variables[1].Causality == "local" }},
		{`"70"`, `"-1"`, "negative", func(d *fmi.Description) bool { return d.Variables[0].Reference == 1<<32-1 }},
		{`"output"><Real/>`, `"output" variability="continuous"><Integer/>`, "only floats", func(d *fmi.Description) bool { return d.Variables[1].Variability == "discrete" }},
		{`<Real/>`, `<Real declaredType="T"/>`, `"T" is not defined`, func(d *fmi.Description) bool { return d.Variables[1].Type == fmi.Float64 }},
		{`name="y"`, `name="u"`, "an earlier variable", func(d *fmi.Description) bool { return fmi.NewIndex(d).Name("u").Reference == 70 }},
		{`index="2"`, `index="3"`, `no variable has the index "3"`, func(d *fmi.Description) bool { return d.Outputs == nil }},
		{`dependencies="1"`, `dependencies="1 0"`, "depend on all", func(d *fmi.Description) bool { return d.Outputs[0].OnAll }},
		{`<ModelV`, `<DefaultExperiment stopTime="INF" startTime="0"/><ModelV`, "stopTime", func(d *fmi.Description) bool { return d.Experiment == fmi.Experiment{Start: "0"} }},
		{`<ModelV`, `<DefaultExperiment stepSize="0"/><ModelV`, "not above zero", func(d *fmi.Description) bool { return d.Experiment.Step == "" }},
	} {
		d, err := modelxml.Read([]byte(strings.Replace(foreign, c.old, c.sloppy, 1)))
		if err != nil || len(d.Warnings) != 1 || !strings.Contains(d.Warnings[0], c.warning) || !c.holds(d) {
			t.Errorf("with %s got %+v, %v", c.sloppy, d, err)
		}
	}
}

func TestLimits(t *testing.T) {
	for want, text := range map[string]string{
		"line 3: elements are nested deeper than the limit of 200": strings.Replace(foreign, "<CoSim", strings.Repeat("<a>", 1e5)+"<CoSim", 1),
		"invalid character entity &a;":                             `<!DOCTYPE x [<!ENTITY a "aaaa">]><fmiModelDescription fmiVersion="&a;"/>`,
		"unexpected EOF":                                           foreign[:len(foreign)/2],
		"second root":                                              foreign + "<a/>",
	} {
		if _, err := modelxml.Read([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestDeclaredTypesAndAliasesResolve(t *testing.T) {
	for _, version := range []fmi.Version{2, 3} {
		data, _ := testfmu.Description(version, "", `declaredType="Voltage"`, `declaredType="Voltage" min="-1"`)
		d, err := modelxml.Read(data)
		if err != nil || d.Warnings != nil {
			t.Fatal(err, d)
		}
		index := fmi.NewIndex(d)
		u, x, z := index.Name("u"), index.Name("x"), index.Name("z")
		if u.Unit != "V" || u.Min != "-1" || x.Initial != "exact" {
			t.Errorf("FMI %d: u is %+v, and x %+v", version, u, x)
		}
		// In FMI 2.0, z names an alias of u, and three inputs of other types share u's value reference.
		for _, inputs := range [][]*fmi.Variable{index.Feedthrough(z), index.InitialFeedthrough(z), index.Feedthrough(index.Name("inner.u"))} {
			if len(inputs) != 1 || inputs[0] != u {
				t.Errorf("FMI %d: got the inputs %v, want u", version, inputs)
			}
		}
		if index.Feedthrough(x) != nil || index.InitialFeedthrough(x) != nil || len(index.Feedthrough(index.Name("resources"))) < 4 {
			t.Errorf("FMI %d: x must depend on no input, and what is not listed on all", version)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(foreign))
	for _, version := range []fmi.Version{2, 3} {
		data, _ := testfmu.Description(version, "")
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := modelxml.Read(data)
		if err != nil {
			return
		}
		index := fmi.NewIndex(d)
		for _, u := range slices.Concat(d.Outputs, d.Derivatives, d.InitialUnknowns) {
			for _, key := range append(u.Dependencies, u.Reference) {
				if index.Key(key) == nil {
					t.Fatalf("no variable has the key %d", key)
				}
			}
			for _, input := range index.Feedthrough(index.Key(u.Reference)) {
				if input.Causality != "input" {
					t.Fatalf("%q is no input", input.Name)
				}
			}
		}
	})
}

func ExampleRead() {
	d, err := modelxml.Read([]byte(foreign))
	if err != nil {
		panic(err)
	}
	index := fmi.NewIndex(d)
	fmt.Println("y depends on", index.Feedthrough(index.Name("y"))[0].Name)
	// Output: y depends on u
}
