package spice

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func FuzzLoad(f *testing.F) {
	samples, _ := filepath.Glob("../../../test/netlists/*.cir")
	for _, name := range samples {
		if text, err := os.ReadFile(name); err == nil && len(text) < 2000 {
			f.Add(string(text), ".model small d\n.model general npn\n.lib typical\n.subckt opamp a b c\n.ends\n.endl")
		}
	}
	f.Add("*\n.param f(x)={x*2} a=f(1)\nR1 a 0 r={v(a)+1} m=2\nV1 a 0 PWL(0 0 1 1) r=0\n.inc b\n.control\ntran 1 2\n.endc", "*fmi input v1")
	f.Add(ltspiceExport, vendorParts)
	f.Add(kicadExport, vendorParts)
	f.Fuzz(func(t *testing.T, main, included string) {
		n, err := Load("a.cir", func(name string) ([]byte, error) {
			if name == "a.cir" {
				return []byte(main), nil
			}
			return []byte(included), nil
		})
		if err != nil {
			if !strings.Contains(err.Error(), ":") && !strings.HasPrefix(err.Error(), "a.cir") {
				t.Errorf("the error %q does not say where it is", err)
			}
			return
		}
		// The command puts these into line comments of Go.
		text := n.Title()
		for _, v := range n.Variables() {
			text += v.Name
		}
		if strings.ContainsAny(text, "\r\n\x00\ufeff") || text != strings.ToValidUTF8(text, "") {
			t.Errorf("%q is not one line of text", text)
		}
	})
}
