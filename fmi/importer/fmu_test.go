package importer_test

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/fmugen/fmugen/fmi/archive"
	"github.com/fmugen/fmugen/fmi/importer"
	"github.com/fmugen/fmugen/fmi/internal/testfmu"
)

var binary = testfmu.BinaryPath(3)

func move(files map[string][]byte, from, to string) {
	files[to] = files[from]
	delete(files, from)
}

func TestEveryWayOfOpeningRuns(t *testing.T) {
	path := testfmu.Pack(t, testfmu.Files(t, 3, ""))
	data := must(os.ReadFile(path))
	folder := must(archive.Unpack(must(archive.FromBytes(data)), nil))
	defer os.RemoveAll(folder)
	for _, fmu := range []*importer.FMU{
		must(importer.Open(folder)), must(importer.FromBytes("lag", data)),
		must(importer.OpenFS(fstest.MapFS{"a/lag.fmu": {Data: data}}, "a/lag.fmu")),
		must(importer.OpenFS(os.DirFS(filepath.Dir(folder)), filepath.Base(folder))),
	} {
		r := start(fmu, importer.Options{})
		must(r.DoStep(0, 1))
		r.expectX(t, math.Exp(-1))
		check(fmu.Close())
		_, err := fmu.Instantiate(importer.Options{})
		expectError(t, err, "closed")
	}
	must(os.Stat(filepath.Join(folder, binary))) // A user's folder is never removed.
}

func TestSloppyArchivesRunWithAWarning(t *testing.T) {
	for warning, spoil := range map[string]func(map[string][]byte){
		"liblag.so": func(f map[string][]byte) { move(f, binary, strings.Replace(binary, "lag", "liblag", 1)) },
		"other.so":  func(f map[string][]byte) { move(f, binary, strings.Replace(binary, "lag", "other", 1)) },
		`folder "top"`: func(f map[string][]byte) {
			move(f, binary, "top/"+binary)
			move(f, "modelDescription.xml", "top/modelDescription.xml")
		},
	} {
		files := testfmu.Files(t, 3, "")
		spoil(files)
		fmu := must(importer.Open(testfmu.Pack(t, files)))
		start(fmu, importer.Options{}).expectX(t, 1)
		if check(fmu.Close()); len(fmu.Warnings) != 1 || !strings.Contains(fmu.Warnings[0], warning) {
			t.Errorf("got the warnings %q, want one with %q", fmu.Warnings, warning)
		}
	}
}

func TestABinaryThatCannotRunGivesAnErrorAndLeavesNothing(t *testing.T) {
	for want, spoil := range map[string]func(map[string][]byte){
		"it has only x86_64-windows": func(f map[string][]byte) { move(f, binary, "binaries/win64/lag.dll") },
		"it has only sources":        func(f map[string][]byte) { move(f, binary, "sources/lag.c") },
		"it has none at all":         func(f map[string][]byte) { delete(f, binary) },
		"cut short":                  func(f map[string][]byte) { f[binary] = f[binary][:len(f[binary])/2] },
		"invalid ELF header":         func(f map[string][]byte) { f[binary] = bytes.Repeat([]byte("text"), 100) },
		"lacks the function fmi3DoStep": func(f map[string][]byte) {
			f[binary] = bytes.ReplaceAll(f[binary], []byte("fmi3DoStep"), []byte("fmi3NoStep"))
		},
		"undefined symbol: pausx": func(f map[string][]byte) { f[binary] = bytes.ReplaceAll(f[binary], []byte("pause"), []byte("pausx")) },
	} {
		files := testfmu.Files(t, 3, "")
		spoil(files)
		fmu, temporary := must(importer.Open(testfmu.Pack(t, files))), t.TempDir()
		t.Setenv("TMPDIR", temporary)
		_, err := fmu.Instantiate(importer.Options{})
		if expectError(t, err, "lag.fmu", want); len(must(os.ReadDir(temporary))) > 0 {
			t.Errorf("%s: files were left behind", want)
		}
		check(fmu.Close())
	}
}
