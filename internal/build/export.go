package build

import (
	"errors"
	"go/ast"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/fmugen/fmugen/internal/export"
)

// exportTarget adds a top level to the package if that is a bare TLM target, and reports whether it is.
func (w *workspace) exportTarget(files []*ast.File) (isTarget bool, err error) {
	target, err := export.Find(files, w.export)
	if target == nil {
		return false, err
	}
	env := slices.Concat(os.Environ(), w.env)
	if !w.usesCgo {
		env = append(env, "CGO_ENABLED=0")
	}
	source, notes, err := target.Generate(w.context, export.Toolchain{Folder: w.folder, Flags: w.flags, Env: env}, w.export)
	if err != nil {
		return true, err
	}
	w.constructor, w.notes = export.Constructor, append(w.notes, notes...)
	w.overlay[filepath.Join(w.folder, "fmugen_top.go")] = w.path("top.go")
	return true, errors.Join(os.WriteFile(w.path("top.go"), source, 0o600), w.writeOverlay())
}

// systemIn returns the one system description in a folder without Go files, and otherwise the source itself.
func systemIn(source string) string {
	goFiles, _ := fs.Glob(os.DirFS(source), "*.go")
	if systems, _ := fs.Glob(os.DirFS(source), "*.ssd"); goFiles == nil && len(systems) == 1 {
		return filepath.Join(source, systems[0])
	}
	return source
}
