// Package scaffold makes a new Go module with a small working model.
package scaffold

import (
	"bytes"
	"errors"
	"fmt"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"text/template"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"

	"github.com/fmugen/fmugen/internal/library"
	"github.com/fmugen/fmugen/templates"
)

// libraryFolder is where the module keeps its own copy of the library, so that it builds anywhere.
const libraryFolder = "third_party/fmugen"

// Templates returns the names of the models to start from.
func Templates() (names []string) {
	entries, _ := templates.Files.ReadDir("new")
	for _, entry := range entries {
		if entry.IsDir() {
			names = append(names, entry.Name())
		}
	}
	return names
}

// New fills the folder. It may exist already, but no file in it is replaced.
func New(folder, templateName string) error {
	absolute, err := filepath.Abs(folder)
	if err != nil {
		return err
	}
	files, err := moduleFiles(packageName(filepath.Base(absolute)), templateName)
	if err != nil {
		return err
	}
	entries, err := os.ReadDir(folder)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot make a model in %s: %w", folder, err)
	}
	for _, entry := range entries {
		if name := entry.Name(); files[name] != nil || name == path.Dir(libraryFolder) || path.Ext(name) == ".go" {
			return fmt.Errorf("%s already holds %s, and nothing was changed; choose a new or empty folder", folder, name)
		}
	}
	return library.WriteFiles(folder, files)
}

var notInName = regexp.MustCompile(`^[^a-z]+|[^a-z0-9]+`)

// packageName derives from the folder's name one that serves for the package, the module and the FMU.
func packageName(folder string) string {
	name := notInName.ReplaceAllString(strings.ToLower(folder), "")
	if name == "" || token.IsKeyword(name) || slices.Contains([]string{"main", "init", "documentation"}, name) || module.CheckImportPath(name) != nil {
		return name + "model"
	}
	return name
}

func moduleFiles(name, templateName string) (map[string][]byte, error) {
	goMod := &modfile.File{}
	if err := goMod.AddModuleStmt("model/" + name); err != nil { // A bare "time" would collide with the standard library.
		return nil, err
	}
	files, err := libraryFiles(goMod)
	if err != nil {
		return nil, err
	}
	texts, err := template.ParseFS(templates.Files, "new/*.tmpl", "new/"+templateName+"/*.tmpl")
	if err != nil {
		return nil, err
	}
	for _, text := range texts.Templates() {
		var content bytes.Buffer
		if err := text.Execute(&content, map[string]string{"Name": name, "Library": libraryFolder}); err != nil {
			return nil, err
		}
		files[strings.TrimSuffix(text.Name(), ".tmpl")] = content.Bytes()
	}
	return files, nil
}

// AddLibrary gives the module in folder a copy of this command's library, in place of any earlier one.
func AddLibrary(folder string) error {
	path := filepath.Join(folder, "go.mod")
	data, err := os.ReadFile(path)
	if err != nil {
		return fmt.Errorf("%s is not the root of a Go module: %w", folder, err)
	}
	goMod, err := modfile.Parse(path, data, nil)
	if err != nil {
		return err
	}
	target := filepath.Join(folder, libraryFolder)
	old, _ := os.ReadFile(filepath.Join(target, "go.mod"))
	if _, err := os.Lstat(target); err == nil && modfile.ModulePath(old) != library.Module || modfile.ModulePath(data) == library.Module {
		return fmt.Errorf("%s is not a place for a copy of the library, and nothing was changed", target)
	}
	files, err := libraryFiles(goMod)
	if err != nil {
		return err
	}
	sums, _ := os.ReadFile(filepath.Join(folder, "go.sum")) // It may have none.
	lines := slices.Sorted(strings.Lines(strings.TrimLeft(strings.TrimSpace(string(sums))+"\n", "\n") + string(files["go.sum"])))
	files["go.sum"] = []byte(strings.Join(slices.Compact(lines), ""))
	if err := os.RemoveAll(target); err != nil {
		return err
	}
	return library.WriteFiles(folder, files)
}

// libraryFiles returns the copy of the library, and the go.mod and go.sum of a module that uses it.
func libraryFiles(goMod *modfile.File) (files map[string][]byte, err error) {
	files = map[string][]byte{}
	for name, content := range library.Files() {
		files[libraryFolder+"/"+name] = content
	}
	files["go.mod"], files["go.sum"], err = library.Require(goMod, "./"+libraryFolder)
	return files, err
}
