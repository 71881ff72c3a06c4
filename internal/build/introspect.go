package build

import (
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/fmugen/fmugen"
	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/internal/export"
	"github.com/fmugen/fmugen/internal/library"
	"github.com/fmugen/fmugen/wrapper"
)

// Describe returns what the FMU of the source, a folder or a netlist, would say of itself. It needs no C compiler.
func Describe(ctx context.Context, source string, version fmi.Version, settings export.Settings) (*wrapper.Report, error) {
	w, err := open(ctx, source, version, nil, settings)
	if err != nil {
		return nil, err
	}
	defer w.close()
	resources, err := w.resources()
	if err != nil {
		return nil, err
	}
	report, err := w.introspect(resources, w.findParts(resources))
	if err != nil {
		return nil, err
	}
	report.Notes = append(report.Notes, w.advice()...)
	return report, nil
}

// advice is for the model's author. It names their folders, so it stays out of the FMU.
func (w *workspace) advice() []string {
	if IsNetlist(w.source) || IsSystem(w.source) {
		return w.notes
	}
	if w.lentTo == "" {
		return w.hazards.notes
	}
	return append(w.hazards.notes, fmt.Sprintf("the module has no fmugen library, so this command's was used; "+
		"for go test and editors, add it with \"fmugen new --library\" on %s", w.lentTo))
}

// nativeEnv is for the programs that run during the build. The token must not depend on whether this machine has gcc.
func (w *workspace) nativeEnv() []string {
	if w.usesCgo {
		return nil
	}
	return []string{"CGO_ENABLED=0"}
}

// introspect builds and runs a program that elaborates the model.
func (w *workspace) introspect(resources map[string][]byte, parts []part) (*wrapper.Report, error) {
	describer := w.path("describer.exe")
	if _, err := w.goCommand(w.nativeEnv(), "build", "-o", describer, w.ldflags(), describerPackage); err != nil {
		return nil, fmt.Errorf("the model does not compile:\n%w", err)
	}
	if _, err := w.run(nil, describer, w.path("report.json")); err != nil {
		return nil, fmt.Errorf("the model in %s is refused:\n%w", w.source, err)
	}
	data, err := os.ReadFile(w.path("report.json"))
	if err != nil {
		return nil, fmt.Errorf("the model in %s ended the program while it was elaborated; it must not call os.Exit", w.source)
	}
	report := &wrapper.Report{}
	if err := json.Unmarshal(data, report); err != nil {
		return nil, fmt.Errorf("the model's copy of the fmugen library does not suit this command: %w", err)
	}
	w.defineUnits(&report.Description)
	w.reportParts(parts, report)
	d := &report.Description
	d.Name, d.Identifier, d.Tool = w.name, identifier(w.name), "fmugen "+fmugen.Version
	if d.Token, err = tokenOf(describer, resources); err != nil {
		return nil, err
	}
	return report, w.addComments(report)
}

var notInIdentifier = regexp.MustCompile(`[^A-Za-z0-9_]`)

// identifier turns the name of a package or a file, which may have any letters, into a C identifier.
func identifier(name string) string {
	if '0' <= name[0] && name[0] <= '9' {
		name = "_" + name
	}
	return notInIdentifier.ReplaceAllString(name, "_")
}

// tokenOf hashes the describer, which holds all of the model's code, and the resources.
// So the token differs whenever the behaviour may, and is the same on all of an FMU's platforms.
func tokenOf(describer string, resources map[string][]byte) (string, error) {
	program, err := os.ReadFile(describer)
	files := map[string][]byte{"describer": program}
	maps.Copy(files, resources)
	h := library.Digest(files)
	return fmt.Sprintf("{%x-%x-%x-%x-%x}", h[:4], h[4:6], h[6:8], h[8:10], h[10:16]), err
}

// resources returns the files of the model's folder "resources", by their paths in the FMU. Links are followed.
func (w *workspace) resources() (map[string][]byte, error) {
	files := map[string][]byte{}
	folder := os.DirFS(w.folder)
	if info, err := fs.Stat(folder, "resources"); err != nil || !info.IsDir() {
		return files, nil
	}
	var visit fs.WalkDirFunc
	visit = func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, err := fs.Stat(folder, path)
		switch {
		case err != nil:
		case info.IsDir() && strings.Count(path, "/") < 32:
			return fs.WalkDir(folder, path, visit)
		case !info.Mode().IsRegular():
			err = fmt.Errorf("%s is not a regular file, or is a link that leads in a circle", path)
		default:
			files[path], err = fs.ReadFile(folder, path)
		}
		return err
	}
	if err := fs.WalkDir(folder, "resources", visit); err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", filepath.Join(w.source, "resources"), err)
	}
	return files, nil
}
