package build

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/fmi/archive"
	"github.com/fmugen/fmugen/fmi/modelxml"
	"github.com/fmugen/fmugen/internal/export"
	"github.com/fmugen/fmugen/internal/library"
	"github.com/fmugen/fmugen/internal/summary"
	"github.com/fmugen/fmugen/wrapper"
)

// Options say which FMU to build.
type Options struct {
	Source  string // the folder of a Go package, a netlist or an SSP system
	Output  string // a file or a folder; empty means the current folder
	Version fmi.Version
	Targets []Target
	Export  export.Settings // for a bare TLM target
	// PGO is the file of a CPU profile, which is recorded if it is missing, or "off". Empty means the package's default.pgo, if any.
	PGO string
}

// FMU builds the model, and returns the path of the FMU and notes for the user on what it lacks.
func FMU(ctx context.Context, o Options) (path string, notes []string, err error) {
	w, err := open(ctx, o.Source, o.Version, o.Targets, o.Export)
	if err != nil {
		return "", nil, err
	}
	defer w.close()
	w.pgo = o.PGO
	if path, err = outputPath(o.Output, w.name); err != nil {
		return "", nil, err
	}
	files, notes, err := w.build()
	if err != nil {
		return "", nil, err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return "", nil, err
	}
	return path, slices.Concat(notes, w.advice(), w.buildNotes), archive.Write(path, files)
}

// build returns the content of the FMU, and the notes that are in it.
func (w *workspace) build() (files map[string][]byte, notes []string, err error) {
	files, err = w.resources()
	parts := w.findParts(files)
	problems := []error{err, checkPlatforms(parts, w.targets)}
	compilers := make([]compiler, len(w.targets))
	for i, target := range w.targets {
		compilers[i], err = findCompiler(target)
		problems = append(problems, err)
	}
	if err := errors.Join(problems...); err != nil {
		return nil, nil, err
	}
	report, err := w.introspect(files, parts)
	if err != nil {
		return nil, nil, err
	}
	if err := errors.Join(addDocuments(files, report), unpackOurs(parts, files), w.prepareProfile(&report.Description)); err != nil {
		return nil, nil, err
	}
	return files, report.Notes, w.addBinaries(files, &report.Description, compilers)
}

func outputPath(output, name string) (string, error) {
	output = cmp.Or(output, ".")
	info, err := os.Stat(output)
	switch {
	case err == nil && info.IsDir(), os.IsPathSeparator(output[len(output)-1]):
		return filepath.Join(output, name+".fmu"), nil
	case err == nil && !strings.EqualFold(filepath.Ext(output), ".fmu"):
		return "", fmt.Errorf("%s exists and is not an FMU, so it is left alone; give a name that ends in .fmu", output)
	}
	return output, nil
}

func addDocuments(files map[string][]byte, report *wrapper.Report) error {
	d := &report.Description
	var errs [4]error
	files["modelDescription.xml"], errs[0] = modelxml.Write(d)
	files["documentation/index.html"], errs[1] = summary.HTML(report)
	files[summary.ClustersFile], errs[2] = json.Marshal(report.Root)
	if d.Terminals != nil {
		files["terminalsAndIcons/terminalsAndIcons.xml"], errs[3] = modelxml.WriteTerminals(d)
	}
	return errors.Join(errs[:]...)
}

func (w *workspace) addBinaries(files map[string][]byte, d *fmi.Description, compilers []compiler) error {
	if err := w.generate("core.go", d.Token); err != nil {
		return err
	}
	terms := licences{}
	for _, c := range compilers {
		linked, err := w.list(c.goEnv(), "-deps", corePackage)
		if err != nil {
			return fmt.Errorf("the model does not compile for %s:\n%w", c.name, err)
		}
		cshim := linked[slices.IndexFunc(linked, func(p goPackage) bool { return p.ImportPath == library.Module+"/cshim" })]
		coreName, core, front, err := w.buildLibraries(c, cshim.Dir)
		if err != nil {
			return err
		}
		folder := "binaries/" + c.name + "/"
		if d.Version == 2 {
			folder = "binaries/" + c.fmi2 + "/"
		}
		files[folder+coreName], files[folder+d.Identifier+c.extension()] = core, front
		terms.addPackages(linked)
		if c.os == "windows" {
			terms.addFile("The mingw-w64 start-up code in the Windows binaries", c.licence)
		}
	}
	if w.holdsFMUs {
		terms["The FMUs in the folder resources"] = []byte("Each is under its own terms, which are in it or are to be had from its authors.\n")
	}
	files["documentation/licenses/license.txt"] = terms.text()
	return nil
}
