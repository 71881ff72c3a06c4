// Package build turns a Go package that holds a model, or a SPICE netlist, into an FMU.
package build

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"text/template"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/internal/export"
	"github.com/fmugen/fmugen/internal/library"
	"github.com/fmugen/fmugen/templates"
)

// workspace runs the go command on a model's package. It writes nothing into the user's folders:
// the generated main packages exist there only as an overlay.
type workspace struct {
	context    context.Context
	source     string // as the user gave it
	folder     string // absolute
	scratch    string
	version    fmi.Version
	targets    []Target // nil if the model is only described
	importPath string
	name       string
	hazards    hazards
	usesCgo    bool
	overlay    map[string]string
	lentTo     string // the module's folder, if it uses the command's own library
	flags      []string
	env        []string
	notes      []string // on a netlist or a system

	export      export.Settings
	constructor string // the function that returns the model

	pgo        string // as in Options
	hasProfile bool
	buildNotes []string // on this build, not on the model

	holdsFMUs  bool
	partNames  map[string]string // of a system's FMUs, by their paths in the resources
	components []string          // of a system
	units      []fmi.Unit        // as a system defines them
}

// The generated packages lie below the model's, so that they may import it even if it is internal.
const (
	describerPackage = "./fmugen_describer"
	profilerPackage  = "./fmugen_profiler"
	corePackage      = "./fmugen_core"
)

func open(ctx context.Context, source string, version fmi.Version, targets []Target, settings export.Settings) (w *workspace, err error) {
	w = &workspace{context: ctx, source: systemIn(source), export: settings, constructor: "New",
		version: version, targets: targets, partNames: map[string]string{}, env: []string{"GOOS=", "GOARCH=", "CGO_ENABLED=1"}}
	if _, err := exec.LookPath("go"); err != nil {
		return nil, errors.New("the Go toolchain was not found; install it from https://go.dev/dl/ and put the command go on your PATH")
	}
	if w.scratch, err = os.MkdirTemp("", "fmugen-"); err != nil {
		return nil, err
	}
	if err := w.prepare(); err != nil {
		w.close()
		return nil, err
	}
	return w, nil
}

func (w *workspace) prepare() (err error) {
	if IsNetlist(w.source) {
		err = w.generateNetlistModule()
	} else if IsSystem(w.source) {
		err = w.generateSystemModule()
	} else {
		w.folder, err = packageFolder(w.source)
	}
	if err != nil {
		return err
	}
	w.overlay = map[string]string{
		filepath.Join(w.folder, describerPackage, "main.go"): w.path("describer.go"),
		filepath.Join(w.folder, profilerPackage, "main.go"):  w.path("profiler.go"),
		filepath.Join(w.folder, corePackage, "main.go"):      w.path("core.go"),
	}
	w.flags = []string{"-trimpath", "-buildvcs=false", "-overlay=" + w.path("overlay.json")}
	if err := w.writeOverlay(); err != nil {
		return err
	}
	if err := w.findPackage(); err != nil {
		return err
	}
	if w.export.Given() && w.constructor != export.Constructor {
		return fmt.Errorf("--socket and --field are for a TLM target whose socket is not bound, and %s has none", w.source)
	}
	if IsNetlist(w.source) {
		w.name = netlistName(w.source)
	}
	return errors.Join(w.generate("describer.go", ""), w.generate("profiler.go", ""), w.generate("core.go", ""))
}

// adoptModule makes generated files a module, to which the library will be lent, and that the workspace's source.
func (w *workspace) adoptModule(name string, files map[string][]byte) (err error) {
	files["go.mod"] = []byte("module " + name + "\n")
	if err := library.WriteFiles(w.path(name), files); err != nil {
		return err
	}
	w.env = append(w.env, "GOWORK=off")
	w.folder, err = filepath.EvalSymlinks(w.path(name))
	return err
}

func (w *workspace) writeOverlay() error {
	overlay, err := json.Marshal(map[string]any{"Replace": w.overlay})
	return errors.Join(err, os.WriteFile(w.path("overlay.json"), overlay, 0o600))
}

// ldflags keep this machine out of a binary. Its list of modules would name the folder of a lent library.
func (w *workspace) ldflags() string {
	if w.lentTo != "" {
		return "-ldflags=-s -w -buildid= -X runtime.modinfo="
	}
	return "-ldflags=-s -w -buildid="
}

func (w *workspace) close() { os.RemoveAll(w.scratch) }

func (w *workspace) path(name string) string { return filepath.Join(w.scratch, name) }

func (w *workspace) generate(name, token string) error {
	var text bytes.Buffer
	err := template.Must(template.ParseFS(templates.Files, name+".tmpl")).Execute(&text,
		map[string]any{
			"ImportPath": w.importPath, "New": w.constructor, "Version": int(w.version), "Token": token,
			"Unsavable": w.hazards.unsavable, "Windows": runtime.GOOS == "windows",
		})
	return errors.Join(err, os.WriteFile(w.path(name), text.Bytes(), 0o600))
}

// run returns a program's standard output. Its error is what the program wrote to standard error.
func (w *workspace) run(env []string, program string, args ...string) ([]byte, error) {
	command := exec.CommandContext(w.context, program, args...)
	command.Dir = w.folder
	command.Env = slices.Concat(command.Environ(), w.env, env)
	var complaint bytes.Buffer
	command.Stderr = &complaint
	output, err := command.Output()
	switch {
	case w.context.Err() != nil:
		return nil, w.context.Err()
	case err != nil && complaint.Len() > 0:
		return nil, errors.New(w.relocate(strings.TrimSpace(complaint.String())))
	}
	return output, err
}

func (w *workspace) goCommand(env []string, verb string, args ...string) ([]byte, error) {
	return w.run(env, "go", slices.Concat([]string{verb}, w.flags, args)...)
}

var (
	relativePosition = regexp.MustCompile(`(?m)^\.\.?[/\\][^:\n]*:|^[^/\\:\s]+\.go:`)
	packageHeading   = regexp.MustCompile(`(?m)^# .*\n`)
)

// relocate makes the compiler's positions relative to where the user is.
func (w *workspace) relocate(message string) string {
	return relativePosition.ReplaceAllStringFunc(packageHeading.ReplaceAllString(message, ""), func(position string) string {
		return filepath.Join(w.source, position)
	})
}

// goPackage is a part of what "go list" reports.
type goPackage struct {
	Dir, ImportPath, Name string
	GoFiles, CgoFiles     []string
	Standard, DepOnly     bool
	Root                  string
	Module                *struct {
		Path, Version, Dir string
		Main               bool
	}
	Error      *struct{ Err string }
	DepsErrors []struct{ Err string }
}

func (w *workspace) list(env []string, args ...string) (packages []goPackage, err error) {
	output, err := w.goCommand(env, "list", append([]string{"-json=Dir,ImportPath,Name,GoFiles,CgoFiles,Standard,DepOnly,Root,Module,Error,DepsErrors"}, args...)...)
	for decoder := json.NewDecoder(bytes.NewReader(output)); err == nil && decoder.More(); {
		var p goPackage
		if err = decoder.Decode(&p); err != nil {
			return nil, fmt.Errorf("cannot read the output of go list: %w", err)
		}
		packages = append(packages, p)
	}
	return packages, err
}
