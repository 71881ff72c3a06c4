// Package testfmu gives tests a small FMU that is written in C, with the faults that they choose. See testdata/lag.c.
package testfmu

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/archive"
	"github.com/fmugen/fmugen/fmi/importer"
)

// WithClock is an edit that adds a periodic input clock to the FMI 3.0 description.
var WithClock = []string{"</ModelVariables>", `<Clock name="clock" valueReference="22" causality="input" intervalVariability="fixed"/></ModelVariables>`}

func testdata(name string) string {
	_, source, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(source), "testdata", name)
}

// Like Simulink's, the binary is not linked with the mathematical library that it uses.
var binary = sync.OnceValues(func() ([]byte, error) {
	folder, err := os.MkdirTemp("", "testfmu-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "lag.so")
	if output, err := exec.Command("cc", "-shared", "-fPIC", "-Wall", "-Wextra", "-Werror", "-o", path, testdata("lag.c")).CombinedOutput(); err != nil {
		return nil, fmt.Errorf("%w\n%s", err, output)
	}
	return os.ReadFile(path)
})

// Description returns the XML. Edits are pairs of an old text, which must occur, and a new one.
func Description(version fmi.Version, faults string, edits ...string) ([]byte, error) {
	data, err := os.ReadFile(testdata(fmt.Sprintf("fmi%d.xml", version)))
	text := strings.Replace(string(data), "FAULTS", "lag "+faults, 1)
	for i := 0; err == nil && i < len(edits); i += 2 {
		if !strings.Contains(text, edits[i]) {
			err = fmt.Errorf("the description has no %q to edit", edits[i])
		}
		text = strings.Replace(text, edits[i], edits[i+1], 1)
	}
	return []byte(text), err
}

// BinaryPath is where the standard puts the binary.
func BinaryPath(version fmi.Version) string {
	if version == 2 && runtime.GOARCH == "amd64" {
		return "binaries/linux64/lag.so"
	}
	return "binaries/" + importer.Platform() + "/lag.so"
}

func files(version fmi.Version, faults string, edits ...string) (map[string][]byte, error) {
	description, err := Description(version, faults, edits...)
	if err != nil {
		return nil, err
	}
	library, err := binary()
	return map[string][]byte{"modelDescription.xml": description, BinaryPath(version): library, "resources/note.txt": []byte("note")}, err
}

// Files returns the content of the archive.
func Files(t testing.TB, version fmi.Version, faults string, edits ...string) map[string][]byte {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("the test FMU is written for Linux")
	}
	content, err := files(version, faults, edits...)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

// Pack writes the files as an FMU, and returns its path.
func Pack(t testing.TB, content map[string][]byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "lag.fmu")
	if err := archive.Write(path, content); err != nil {
		t.Fatal(err)
	}
	return path
}

// ForExample writes an FMU, and returns its path and a function that removes it.
func ForExample(faults string) (path string, remove func()) {
	content, err := files(3, faults)
	path = filepath.Join(os.TempDir(), fmt.Sprintf("lag-%d.fmu", os.Getpid()))
	if err == nil {
		err = archive.Write(path, content)
	}
	if err != nil {
		panic(err)
	}
	return path, func() { os.Remove(path) }
}
