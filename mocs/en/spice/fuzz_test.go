package spice

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const sampleLibrary = vendorParts + ".model small d\n.model general npn\n.lib typical\n.subckt opamp a b c\n.ends\n.endl"

func sampleNetlists(t testing.TB) []string {
	names, _ := filepath.Glob("../../../test/netlists/*.cir")
	samples := []string{
		ltspiceExport, kicadExport,
		"*\n.param f(x)={x*2} a=f(1)\nR1 a 0 r={v(a)+1} m=2\nV1 a 0 PWL(0 0 1 1) r=0\n.inc b\n.control\ntran 1 2\n.endc\n*fmi input v1",
	}
	for _, name := range names {
		text, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		if len(text) < 2000 {
			samples = append(samples, string(text))
		}
	}
	return samples
}

var startsWithPlace = regexp.MustCompile(`^(.*:\d+: |a\.cir has no|cannot read a\.cir)`)

// checkLoad demands an error that says where it is, or names that the command can put into line comments of Go.
func checkLoad(t *testing.T, main, included string) {
	n, err := Load("a.cir", func(name string) ([]byte, error) {
		if name == "a.cir" {
			return []byte(main), nil
		}
		return []byte(included), nil
	})
	if err != nil {
		if !startsWithPlace.MatchString(err.Error()) {
			t.Errorf("%q gives the error %q, which does not say where it is", main, err)
		}
		return
	}
	text := n.Title()
	for _, v := range n.Variables() {
		text += v.Name
	}
	if strings.ContainsAny(text, "\r\n\x00\ufeff") || text != strings.ToValidUTF8(text, "") {
		t.Errorf("%q gives %q, which is not one line of text", main, text)
	}
}

func FuzzLoad(f *testing.F) {
	for _, sample := range sampleNetlists(f) {
		f.Add(sample, sampleLibrary)
	}
	f.Fuzz(checkLoad)
}

// Whole words reach further into the reader than the fuzzer's bytes.
func TestNetlistsWithMisplacedWordsAreReadOrRefusedWithALine(t *testing.T) {
	random, word := rand.New(rand.NewPCG(1, 2)), regexp.MustCompile(`(?s)[\w.]+|.`)
	var samples [][]string
	for _, text := range append(sampleNetlists(t), sampleLibrary) {
		samples = append(samples, word.FindAllString(text, -1))
	}
	all := slices.Concat(samples...)
	damage := func(words []string) string {
		words = slices.Clone(words)
		for range random.IntN(3) {
			i, j := random.IntN(len(words)-3), random.IntN(len(all)-3)
			words = slices.Replace(words, i, i+random.IntN(4), all[j:j+random.IntN(4)]...)
		}
		return strings.Join(words, "")
	}
	for range 2000 {
		checkLoad(t, damage(samples[random.IntN(len(samples))]), damage(samples[len(samples)-1]))
	}
}
