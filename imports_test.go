package fmugen_test

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

const module = "github.com/fmugen/fmugen/"

// layers gives, for the first pattern that a package matches, the packages of this module that it may import.
var layers = [][2]string{
	{`kernel`, `kernel`},
	{`mocs/internal/network/view/viewtest`, `kernel|mocs/(de$|tdf$)`},
	{`mocs/internal/network`, `kernel$|mocs/(internal|de$|tdf$)`},
	{`mocs/internal`, `mocs/internal`},
	{`mocs/de`, `kernel$`},
	{`mocs/(sr|fsm)`, `kernel$|mocs/(internal|de$)`},
	{`mocs/tlm`, `kernel$|mocs/(internal|de$|tlm)`},
	{`mocs/tdf`, `kernel$|mocs/(internal|de|tdf)`},
	{`mocs/ode`, `kernel$|mocs/(internal|de|tdf$)`},
	{`mocs/fmu`, `kernel$|fmi|mocs/(internal|de$|fmu)`},
	{`mocs/en/spice`, `kernel$|mocs/en`},
	{`mocs/(en|lsf|bg|pfn)`, `kernel$|mocs/(internal|de$|tdf$)`},
	{`mocs/sph`, `kernel$|mocs/(internal|de$|tdf$|sph)`},
	{`fmi`, `fmi`},
	{`wrapper`, `kernel$|kernel/monitor$|fmi$`},
	{`cshim`, `wrapper$|fmi$`},
	{`templates`, `$`},
	{`bench/scaling`, `kernel$|mocs/(de|tdf|ode|sr|en)$|wrapper$|fmi/modelxml$`},
	{`bench/probes`, `kernel$|kernel/monitor$|examples/rfid$`},
	{`bench/(native|integrate)`, `kernel$|mocs/ode$|examples/`},
	{`examples|bench|test`, `kernel$|kernel/monitor$|mocs/(de|sr|fsm|tlm|tdf|ode|fmu|en|lsf|bg|pfn|sph)`},
	{`cmd|internal`, `.`},
}

func TestPackagesImportOnlyWhatTheirLayerMay(t *testing.T) {
	output, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(output)) {
		words := strings.Fields(line)
		name, inModule := strings.CutPrefix(words[0], module)
		var allowed *regexp.Regexp
		for i := 0; allowed == nil && i < len(layers); i++ {
			if regexp.MustCompile(`^(` + layers[i][0] + `)(/|$)`).MatchString(name) {
				allowed = regexp.MustCompile(`^(` + layers[i][1] + `)`)
			}
		}
		if allowed == nil {
			if inModule {
				t.Errorf("%s is in no layer", name)
			}
			continue
		}
		for _, imported := range words[1:] {
			if own, isOwn := strings.CutPrefix(imported, module); isOwn && !allowed.MatchString(own) {
				t.Errorf("%s must not import %s", name, own)
			}
		}
	}
}
