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
	files := map[string][]byte{}
	for libraryFile, content := range library.Files() {
		files[libraryFolder+"/"+libraryFile] = content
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
	// A bare name such as "time" would collide with the standard library.
	goMod := &modfile.File{}
	if err := goMod.AddModuleStmt("model/" + name); err != nil {
		return nil, err
	}
	files["go.mod"], files["go.sum"], err = library.Require(goMod, "./"+libraryFolder)
	return files, err
}
