package modelxml_test

import (
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/fmugen/fmugen/fmi"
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
