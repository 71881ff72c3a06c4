package build

import (
	"cmp"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/fmugen/fmugen/internal/library"
)

func packageFolder(source string) (string, error) {
	info, err := os.Stat(source)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", fmt.Errorf("%s does not exist; give the folder of a Go package, or make one with \"fmugen new\"", source)
	case err != nil:
		return "", err
	case !info.IsDir():
		return "", fmt.Errorf("%s is a file; give the folder of a Go package, such as %s, a system that ends in .ssp or .ssd, or a SPICE netlist that ends in %s",
			source, filepath.Dir(source), strings.Join(netlistExtensions, ", "))
	}
	folder, err := filepath.Abs(source)
	if err != nil {
		return "", err
	}
	// The go command compares the overlay's paths with the real one of its folder.
	return filepath.EvalSymlinks(folder)
}

// findPackage learns the package's name, and sees to it that its module can reach the library.
func (w *workspace) findPackage() error {
	if files, _ := fs.Glob(os.DirFS(w.folder), "*.go"); files == nil {
		return fmt.Errorf("%s holds no Go files; give the folder of the package that has the function New", w.source)
	}
	output, err := w.run(nil, "go", "env", "GOMOD")
	if err != nil {
		return err
	}
	goMod := strings.TrimSpace(string(output))
	if goMod == "" || goMod == os.DevNull {
		return fmt.Errorf("%s is in no Go module; run \"go mod init NAME\" there, or start with \"fmugen new\"", w.source)
	}
	list := func() ([]goPackage, error) { return w.list(nil, "-e", "-deps", ".", library.Module+"/wrapper") }
	packages, err := list()
	if err != nil || slices.ContainsFunc(packages, func(p goPackage) bool { return p.Error != nil || p.DepsErrors != nil }) {
		if err := w.completeModule(goMod); err != nil {
			return err
		}
		if packages, err = list(); err != nil {
			return err
		}
	}
	model := packages[slices.IndexFunc(packages, func(p goPackage) bool { return !p.DepOnly && p.ImportPath != library.Module+"/wrapper" })]
	if model.Error != nil {
		return fmt.Errorf("the model does not compile:\n%s", w.relocate(model.Error.Err))
	}
	w.importPath, w.name, w.hazards = model.ImportPath, cmp.Or(w.name, model.Name), findHazards(packages)
	// The importer needs cgo only to run an FMU, which elaboration does not.
	w.usesCgo = slices.ContainsFunc(packages, func(p goPackage) bool {
		return p.CgoFiles != nil && !p.Standard && p.ImportPath != library.Module+"/fmi/importer"
	})
	w.holdsFMUs = slices.ContainsFunc(packages, func(p goPackage) bool { return p.ImportPath == library.Module+"/mocs/fmu" })
	return w.checkNew(model)
}

// completeModule continues with a copy of go.mod that the go command may add to. The copy uses the
// command's own library, unless the module says where to find one.
func (w *workspace) completeModule(path string) error {
	goMod, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	module, err := modfile.Parse(path, goMod, nil)
	if err != nil || module.Module == nil {
		return errors.Join(fmt.Errorf("%s is not a valid go.mod", path), err)
	}
	goSum := library.Files()["go.sum"]
	if module.Module.Mod.Path != library.Module && !hasUsableReplacement(module, filepath.Dir(path)) {
		folder, err := library.Cached()
		if err != nil {
			return fmt.Errorf("cannot unpack the fmugen library: %w", err)
		}
		if goMod, goSum, err = library.Require(module, folder); err != nil {
			return err
		}
		w.lentTo = filepath.Dir(path)
	}
	own, _ := os.ReadFile(strings.TrimSuffix(path, ".mod") + ".sum") // It may have none.
	w.flags, w.env = append(w.flags, "-mod=mod", "-modfile="+w.path("go.mod")), append(w.env, "GOWORK=off")
	return errors.Join(os.WriteFile(w.path("go.mod"), goMod, 0o600), os.WriteFile(w.path("go.sum"), slices.Concat(own, []byte("\n"), goSum), 0o600))
}

func hasUsableReplacement(module *modfile.File, root string) bool {
	return slices.ContainsFunc(module.Replace, func(r *modfile.Replace) bool {
		folder := r.New.Path
		if !filepath.IsAbs(folder) {
			folder = filepath.Join(root, folder)
		}
		_, err := os.Stat(filepath.Join(folder, "go.mod"))
		return r.Old.Path == library.Module && (r.New.Version != "" || err == nil)
	})
}

const newExample = "\n\n\tfunc New() *Model { return &Model{ /* defaults */ } }"

// checkNew explains what the compiler would report only as an error in generated code.
func (w *workspace) checkNew(p goPackage) error {
	if p.Name == "main" {
		return fmt.Errorf("%s is a package main, which cannot be imported; give the model's package another name", w.source)
	}
	positions := token.NewFileSet()
	var files []*ast.File
	for _, name := range slices.Concat(p.GoFiles, p.CgoFiles) {
		text, err := os.ReadFile(filepath.Join(w.folder, name))
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(positions, filepath.Join(w.source, name), text, 0)
		if err != nil {
			return fmt.Errorf("the model does not compile:\n%w", err)
		}
		files = append(files, file)
	}
	if isTarget, err := w.exportTarget(files); isTarget || err != nil {
		return err
	}
	for _, file := range files {
		for _, declaration := range file.Decls {
			f, isFunction := declaration.(*ast.FuncDecl)
			if !isFunction || f.Recv != nil || f.Name.Name != "New" {
				continue
			}
			if f.Type.Params.NumFields() > 0 || f.Type.TypeParams != nil || f.Type.Results.NumFields() != 1 {
				return fmt.Errorf("%v: New must take no arguments and return only the model:%s", positions.Position(f.Pos()), newExample)
			}
			return nil
		}
	}
	return fmt.Errorf("the package %s in %s has no function New; add one that returns the model with its defaults:%s", p.Name, w.source, newExample)
}
