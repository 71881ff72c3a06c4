package ssp_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/ssp"
)

func TestANestedSystemIsFlattened(t *testing.T) {
	edited := func(edit func(string) (string, error)) files {
		f := sample()
		for _, name := range []string{"SystemStructure.ssd", "resources/values.ssv"} {
			f[name], _ = edit(f[name])
		}
		return f
	}
	for _, f := range []files{
		sample(), edited(unicode.UTF8BOM.NewEncoder().String), edited(charmap.Windows1252.NewEncoder().String),
		edited(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String),
	} {
		for _, s := range []*ssp.System{load(t, "SystemStructure.ssd", f), load(t, "a.SSP", files{"a.SSP": f.zipped()})} {
			expect(t, s,
				"/demand > a.u × 3.6 + 0", "a.y > inner.b.u × 9 + 3.6", "inner.b.y > /speed × 2.23694 + 0",
				"/demand input Float64 [10] m/s", "/speed output Float64 [] mph", "/a.y local Float64 [] m/s",
				"inner.b.heat = [293.65]", "a.heat = [41.25]", "a.shift = [2]", "inner.b.label = [Größe & Maß]",
				"/inner.b.heat parameter Float64 [293.65] K", "!a.code =", "!/a.enable")
			if s.Name != "Prüfstand" || s.Experiment.Start != "0.5" || s.Experiment.Stop != "10" || s.Warnings != nil {
				t.Errorf("%s has %+v and the warnings %q", s.Name, s.Experiment, s.Warnings)
			}
		}
	}
}

func TestWhatSystemsMean(t *testing.T) {
	connector := func(name, kind, content string) string {
		return fmt.Sprintf(`<Connectors><Connector name=%q kind=%q>%s</Connector></Connectors>`, name, kind, content)
	}
	mapping := func(kind, source, target string) string {
		return fmt.Sprintf(`<%sMappingTransformation><MapEntry source=%q target=%q/></%[1]sMappingTransformation>`, kind, source, target)
	}
	for name, c := range map[string]struct {
		text  string
		facts []string
	}{
		"no connectors": {pair(connection("b.u", "a.y", "", "")), []string{"a.y > b.u × 3.6 + 0", "/b.y output Float64 [] m/s", "/a.u input Float64 [36] kph", "!/b.u"}},
		"units first":   {pair(connection("a.y", "b.u", "", `<LinearTransformation factor="2" offset="1"/>`)), []string{"a.y > b.u × 7.2 + 1"}},
		"suppressed":    {pair(connection("a.y", "b.u", `suppressUnitConversion="true"`, `<LinearTransformation offset="1"/>`)), []string{"a.y > b.u × 1 + 1"}},
		"mappings": {
			pair(connection("a.count", "b.code", "", mapping("Integer", "300", "-3")), connection("a.done", "b.enable", "", mapping("Boolean", "true", "false")),
				connection("a.gear", "b.shift", "", mapping("Enumeration", "high", "low"))),
			[]string{"a.count > b.code map[300:-3]", "a.done > b.enable map[1:0]", "a.gear > b.shift map[2:1]"},
		},
		"the later binding": {pair(binding("a.heat", `<Real value="1"/>`), binding("a.heat", `<Integer value="2"/>`)), []string{"a.heat = [2]", "!b.heat ="}},
		"a parameter connector": {
			pair(connector("T", "parameter", ""), binding("T", `<Real value="10" unit="degC"/>`), connection(".T", "a.heat", "", "")),
			[]string{"/T parameter Float64 [283.15] K", "/T > a.heat", "!/a.heat"},
		},
		"an inherited type": {pair(connector("in", "input", ""), connection(".in", "a.u", "", "")), []string{"/in input Float64 [36] kph", "/in > a.u"}},
		"arrays": {
			pair(connector("size", "structuralParameter", "<UInt64/>"), binding("size", `<UInt64 value="3"/>`), connection(".size", "b.n", "", ""),
				binding("a.row", `<Float64 value="4 5"/>`), connection("a.grid", "b.row", `startIndices="2"`, ""), connection("b.y", "a.row", `endIndices="2"`, "")),
			[]string{"b.n = [3]", "a.row = [4 5]", "a.grid+3 > b.row", "a.grid+5 > b.row+2", "b.y > a.row+1"},
		},
		"a dictionary": {
			pair(`<SignalDictionaries><SignalDictionary name="bus"><SignalDictionary><DictionaryEntry name="v"><Real unit="mph"/></DictionaryEntry></SignalDictionary></SignalDictionary></SignalDictionaries>`,
				`<Elements><SignalDictionaryReference name="w" dictionary="bus">`+connector("v", "input", "")+`</SignalDictionaryReference>`,
				`<SignalDictionaryReference name="r" dictionary="bus">`+connector("v", "inout", "")+`</SignalDictionaryReference></Elements>`,
				connection("a.y", "w.v", "", ""), connection("b.u", "r.v", "", "")),
			[]string{"a.y > b.u × 3.6 + 0"},
		},
		"references": {
			ssd(`<Elements><System name="s" id="cell"><Elements><Component name="c" source="part.fmu"/></Elements>` + binding("c.heat", `<Real value="1"/>`) + `</System>
				<Component name="again" source="#cell">` + binding("c.heat", `<Real value="2"/>`) + `</Component>
				<Component name="packed" source="sub%20dir/a.ssp"/><Component name="variant" source="sub dir\a.ssp#other.ssd"/></Elements>` +
				connection("packed.speed", "packed.demand", "", "")),
			[]string{"s.c.heat = [1]", "again.c.heat = [2]", "packed.inner.b.y > packed.a.u × 3.6 + 0", "/variant.b.y output Float64 [] m/s"},
		},
		"values inside an FMU": {
			ssd(`<Elements><Component name="a" source="rich.fmu"><ParameterBindings><ParameterBinding source="resources/v.ssv" sourceBase="component"/></ParameterBindings></Component></Elements>`),
			[]string{"a.heat = [5]"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			packed := sample()
			packed["other.ssd"], packed["part.fmu"] = pair(), part()
			rich := files{
				"modelDescription.xml": testdata("part.xml"),
				"resources/v.ssv":      `<ParameterSet version="1.0"><Parameters><Parameter name="heat"><Real value="5"/></Parameter></Parameters></ParameterSet>`,
			}
			expect(t, load(t, "s.ssd", files{"s.ssd": c.text, "sub dir/a.ssp": packed.zipped(), "rich.fmu": rich.zipped()}), c.facts...)
		})
	}
}

func TestAMisspeltParameterGivesAWarning(t *testing.T) {
	s := load(t, "s.ssd", files{"s.ssd": pair("\n", binding("a.haet", `<Real value="1"/>`))})
	if len(s.Warnings) != 1 || !strings.HasPrefix(s.Warnings[0], `s.ssd:2: no variable has the name ["a.haet"]`) {
		t.Errorf("the warnings are %q", s.Warnings)
	}
}

func TestFaultsAreNamed(t *testing.T) {
	component := func(source string) string {
		return ssd(`<Elements><Component name="a" source="` + source + `"/></Elements>`)
	}
	var doubling string // Each system holds the one before it twice.
	for i := 1; i < 25; i++ {
		doubling += fmt.Sprintf(`<System name="s%d" id="%[1]d"><Elements><Component name="l" source="#%d"/><Component name="r" source="#%[2]d"/></Elements></System>`, i, i-1)
	}
	for want, text := range map[string]string{
		"s.ssd:3: the system has no element \"c\"":  pair("\n\n", connection("c.y", "a.u", "", "")),
		"a has no connector \"z\"":                  pair(connection("a.z", "b.u", "", "")),
		"one end must give":                         pair(connection("a.y", "b.y", "", "")),
		"b.u is driven by both a.y and b.y":         pair(connection("a.y", "b.u", "", ""), connection("b.y", "b.u", "", "")),
		"of the type Boolean, cannot be connected":  pair(connection("a.done", "b.u", "", "")),
		"m/s and K measure different things":        pair(binding("a.heat", `<Real value="1" unit="m/s"/>`)),
		"does not suit b.code":                      pair(connection("a.count", "b.code", "", "<LinearTransformation/>")),
		"\"1,5\" is not a number":                   pair(binding("a.heat", `<Real value="1,5"/>`)),
		"200 does not fit into a.code":              pair(binding("a.code", `<Integer value="200"/>`)),
		"\"top\" is not an item":                    pair(binding("a.shift", `<Enumeration value="top"/>`)),
		"3 values are given for a.row, which has 2": pair(binding("a.row", `<Real value="1 2 3"/>`)),
		"6 values at a.grid and 2 at b.row":         pair(connection("a.grid", "b.row", "", "")),
		"indices count from 1":                      pair(connection("a.y", "b.row", `endIndices="0"`, "")),
		"more than 1000000 connectors and values":   pair(binding("a.n", `<UInt64 value="99999999999"/>`)),
		"two elements of the system are called":     pair(`<Elements><System name="a"/></Elements>`),
		"lead in a circle": pair(`<Elements><System name="s"><Connectors><Connector name="i" kind="input"/><Connector name="o" kind="output"/></Connectors>`,
			connection(".i", ".o", "", ""), `</System></Elements>`, connection("s.o", "s.i", "", "")),
		"gone.fmu does not exist":      component("gone.fmu"),
		"is not a relative path":       component("https://example.invalid/a.fmu"),
		"cut.fmu":                      component("cut.fmu"),
		"nested more than 32 deep":     component("s.ssd"),
		"leads out of the archive":     component("climbing.ssp"),
		"more than 2000 components":    ssd(`<Elements><System name="s0" id="0"/>` + doubling + `</Elements>`),
		"nested more than 200 deep":    ssd(strings.Repeat("<a>", 300)),
		"not well-formed XML":          pair()[:100],
		"invalid character entity &a;": `<!DOCTYPE d [<!ENTITY a "x">]>` + ssd("&a;"),
		"nothing to run":               ssd(""),
		"the root element is <html>":   "<html/>",
	} {
		f := files{"s.ssd": text, "cut.fmu": part()[:200], "climbing.ssp": files{"SystemStructure.ssd": component("%2e%2e/part.fmu")}.zipped()}
		if _, err := ssp.Load("s.ssd", f.read); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error should mention %q, but is: %v", want, err)
		}
	}
}

func TestTransformsCompose(t *testing.T) {
	small := rapid.Int64Range(-3, 3)
	rapid.Check(t, func(t *rapid.T) {
		var maps, lines [2]ssp.Transform
		for i := range 2 {
			maps[i].Map = rapid.MapOf(small, small).Draw(t, "map")
			lines[i] = ssp.Transform{Linear: rapid.Bool().Draw(t, "linear"), Factor: float64(small.Draw(t, "factor")), Offset: float64(small.Draw(t, "offset"))}
		}
		x := small.Draw(t, "x")
		if maps[0].Then(maps[1]).Integer(x) != maps[1].Integer(maps[0].Integer(x)) || lines[0].Then(lines[1]).Float(float64(x)) != lines[1].Float(lines[0].Float(float64(x))) {
			t.Fatal("the composition differs from the two in a row")
		}
	})
}

func FuzzLoad(f *testing.F) {
	base := sample()
	f.Add(base["SystemStructure.ssd"], base["resources/values.ssv"], base["resources/names.ssm"])
	f.Add(pair(connection("a.grid", "b.row", `startIndices="2 1" endIndices="1"`, ""), binding("b.n", `<UInt64 value="3"/>`)), "", "")
	f.Add(pair(`<Connectors><Connector name="p" kind="structuralParameter"><Real/><Dimension size="2"/></Connector></Connectors>`,
		binding("p", `<Real value="1 2"/>`), connection(".p", "a.row", "", `<LinearTransformation factor="2"/>`)), "", "")
	f.Add(ssd(`<Elements><Component name="a" source="resources/values.ssv" type="application/x-ssp-package"/></Elements>`), base.zipped(), "")
	f.Fuzz(func(t *testing.T, system, values, names string) {
		s, err := ssp.Load("s.ssd", files{"s.ssd": system, "resources/values.ssv": values, "resources/names.ssm": names}.read)
		if err != nil {
			return
		}
		if problem := unsound(s); problem != "" {
			t.Error(problem)
		}
	})
}

// unsound checks what a master relies on. It panics if a position is out of range.
func unsound(s *ssp.System) (problem string) {
	readers := map[ssp.End]bool{}
	for _, c := range s.Connections {
		if readers[c.To] || math.IsNaN(c.Transform.Float(0)) {
			return fmt.Sprintf("%s has two sources, or gets NaN from %s", nameOf(s, c.To), nameOf(s, c.From))
		}
		readers[c.To] = true
		var types []fmi.Type
		for _, e := range []ssp.End{c.From, c.To} {
			if e.Component != ssp.Outside {
				types = append(types, s.Components[e.Component].Description.Variables[e.Variable].Type)
				continue
			}
			v, length := s.Variables[e.Variable], 1
			for _, d := range v.Dimensions {
				length *= int(d.Length)
			}
			if types = append(types, v.Type); e.Element >= length || v.Start != nil && len(v.Start) != length {
				return fmt.Sprintf("%s is outside its variable, or has a wrong number of start values", nameOf(s, e))
			}
		}
		if !ssp.CanConnect(types[0], types[1]) {
			return fmt.Sprintf("%s and %s have the types %v", nameOf(s, c.From), nameOf(s, c.To), types)
		}
	}
	return ""
}

// Random bytes seldom make a system that gets past the XML, so this draws from the words of one.
func TestAnySystemIsRefusedOrSound(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		pick := func(words ...string) string { return rapid.SampledFrom(words).Draw(t, "word") }
		some := func(most int, make func() string) (text string) {
			for range rapid.IntRange(0, most).Draw(t, "count") {
				text += make()
			}
			return text
		}
		connectors := func() (text string) {
			for _, name := range []string{"p", "q"} {
				text += fmt.Sprintf(`<Connector name=%q kind=%q>%s</Connector>`, name, pick("input", "output", "parameter", "structuralParameter", "inout", "local"),
					pick("", "", `<Real unit="km/h"/>`, "<Integer/>", "<UInt64/>", `<Real/><Dimension size="2"/>`, `<Dimension sizeConnector="p"/>`, "<Enumeration/>"))
			}
			return "<Connectors>" + text + "</Connectors>"
		}
		wiring := func(ends ...string) string {
			return some(2, func() string {
				return connection(pick(ends...), pick(ends...), pick("", "", "", `startIndices="1"`, `endIndices="2"`), pick("", "", `<LinearTransformation factor="0"/>`))
			}) + some(2, func() string {
				return binding(strings.TrimPrefix(pick(ends...), "."), pick(`<Real value="3"/>`, `<Real value="0 INF"/>`, `<Integer value="0"/>`, `<Enumeration value="low"/>`))
			})
		}
		inner := `<System name="s">` + connectors() + `<Elements><Component name="c" source="part.fmu"/></Elements>` + wiring(".p", ".q", "c.u", "c.y", "c.n", "c.row") + `</System>`
		text := pair(connectors(), "<Elements>", inner, "</Elements>", wiring(".p", ".q", "s.p", "s.q", "a.u", "a.y", "a.n", "a.row", "a.heat", "a.shift", "b.gear"))
		if s, err := ssp.Load("s.ssd", files{"s.ssd": text}.read); err == nil && unsound(s) != "" {
			t.Fatal(unsound(s), "\n", text)
		}
	})
}

func ExampleLoad() {
	s, err := ssp.Load("SystemStructure.ssd", sample().read) // or os.ReadFile
	if err != nil {
		panic(err)
	}
	for _, c := range s.Connections {
		if c.From.Component != ssp.Outside && c.To.Component != ssp.Outside {
			fmt.Printf("from %s to %s, 1 becomes %.1f\n", s.Components[c.From.Component].Name, s.Components[c.To.Component].Name, c.Transform.Float(1))
		}
	}
	// Output: from a to inner.b, 1 becomes 12.6
}
